"""The season file: its change log, and the plain tables kept from it."""
