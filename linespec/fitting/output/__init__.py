"""A result as a table, as JSON, as a completed series and as a picture."""
