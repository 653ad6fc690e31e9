"""Hashes of the code that a result depends on, for files and for functions defined in a notebook."""
