"""What `linespec fit` does with a record: find its baseline and lines, then print, write and plot them."""
