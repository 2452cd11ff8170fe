"""Asking a season for its estimates, and the brief that picks one answer for each run."""
