"""Seasons written out for other programs and other offices."""
