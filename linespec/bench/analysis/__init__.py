"""From the rows of a study to its tables. `tables.make` is the entry point."""
