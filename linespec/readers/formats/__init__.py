"""From the bytes of a file to a table of columns. `files` recognises the format."""
