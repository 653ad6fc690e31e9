"""Frequency slices of an earthquake along an optical fibre.

From every fourth channel of `daspy/core/example.pkl`: three windows of 256 time samples, from sample 2,800.
"""

from pathlib import Path

import numpy as np

from ._sources import shipped

FIELD = "seismic"
CREDIT = "University of Science and Technology of China (daspy-toolbox 1.2.7)"
LICENCE = "MIT"
SHAPE = (24, 125)
HIDING = {"pattern": "random", "hidden": 0.5}


def load(files: dict[str, Path]) -> np.ndarray:
    return shipped("seismic_das")
