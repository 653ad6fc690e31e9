"""The built-in metrics, one file each.

Those named in `rows.columns.TYPES` are computed for every row, and the others where a study lists them.
"""
