"""Estimates as headlines, tables and charts, in terms that any screen or page can draw."""
