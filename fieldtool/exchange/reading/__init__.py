"""A file, as people save it, read into the records of a form."""
