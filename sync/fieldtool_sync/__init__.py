"""Exchange of changes between season files and a central store: bundles, server and client.

Internal: scripts use the commands. The bundle format and the server's routes are kept stable.
"""
