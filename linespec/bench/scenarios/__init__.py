"""The built-in scenarios, one file each. `linespec.problem` describes what a scenario is."""
