"""Straight lines between neighbouring samples: the control that every method should beat.

Before the first sample and after the last, it holds the nearest value.
"""

import numpy as np

from linespec.contract import Estimate, at_unit_power
from linespec.methods._filled import with_lines

DISPLAY = "Linear interpolation"
ORIGIN = "published"
EVIDENCE = "description"


@at_unit_power
def estimate(values: np.ndarray, indices: np.ndarray, length: int) -> Estimate:
    return with_lines(np.interp(np.arange(length), indices, values), values, indices)
