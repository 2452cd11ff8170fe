"""The central store: many projects and years, in SQLite or PostgreSQL."""
