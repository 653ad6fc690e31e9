"""What the columns of a table hold: times, values, errors or a sample rate."""
