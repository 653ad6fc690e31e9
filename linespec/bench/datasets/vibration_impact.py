"""The ring-down after one hammer blow.

Consecutive frames of `Time_chan_2` in `data/case1.mat`, from sample 16 on.
"""

from pathlib import Path

import numpy as np

from ._sources import shipped

FIELD = "machines"
CREDIT = "Joseph C. Slater and Raphael Timbó (vibration-toolbox 0.6.10)"
LICENCE = "MIT"
SHAPE = (15, 256)
HIDING = {"pattern": "blocks", "hidden": 0.3, "length": 16}


def load(files: dict[str, Path]) -> np.ndarray:
    return shipped("vibration_impact")
