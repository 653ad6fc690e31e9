"""The built-in sets of measured records, one to a file. `linespec.plugins.dataset` has the contract."""
