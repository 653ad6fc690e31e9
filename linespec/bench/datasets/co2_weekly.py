"""Weekly CO2 at Mauna Loa, with its trend.

All disjoint windows of three years in which no week is missing.
"""

from pathlib import Path

import numpy as np

from ._sources import shipped

FIELD = "earth and sky"
CREDIT = "Keeling and Whorf (as shipped in statsmodels 0.15.0)"
LICENCE = "public domain"
SHAPE = (11, 156)
HIDING = {"pattern": "blocks", "hidden": 0.25, "length": 8}
REMOVE_MEAN = True


def load(files: dict[str, Path]) -> np.ndarray:
    return shipped("co2_weekly")
