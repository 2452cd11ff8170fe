"""Screens that bring files in and send them out."""
