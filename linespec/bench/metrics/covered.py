"""The coverage of the frequencies' 95% confidence intervals, matched one to one with the true frequencies.

A false line has an interval, and so lowers the coverage. A missed line has none: see `missed_lines`.
"""

import numpy as np

from linespec import Estimate, Problem
from linespec.lines import distance

from ._matching import hits

DISPLAY = "share of 95% intervals that cover"
HALF_WIDTH = 1.959964  # of an interval, in standard errors


def score(problem: Problem, estimate: Estimate) -> float | None:
    """Only in one dimension, and in noise: without noise the errors are rounding errors."""
    truth, errors = problem.omegas, estimate.standard_errors
    if truth is None or truth.ndim > 1 or errors is None:
        return None
    if not (truth.size and errors.size and problem.noise_variance):
        return None
    inside = distance(truth, estimate.omegas) <= HALF_WIDTH * 2 * np.pi * errors
    return hits(1.0 * ~inside, 1) / len(errors)
