"""Check the published rows against today's code: `linespec prove` and `linespec verify`."""
