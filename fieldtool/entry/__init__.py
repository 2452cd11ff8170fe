"""Typing records: what a form on screen does, apart from how it is drawn."""
