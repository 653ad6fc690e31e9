"""One module for each subcommand of `linespec`."""
