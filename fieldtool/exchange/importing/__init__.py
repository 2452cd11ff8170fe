"""Records from a file, put into a season."""
