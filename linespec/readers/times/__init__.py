"""From a column of numbers or dates to the time axis of a record."""
