"""The tests that `linespec check` runs on a plug-in."""
