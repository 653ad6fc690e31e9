"""Methods that run outside Python: in another program, or elsewhere with their answers in a file."""
