"""The share of the scored samples that lie inside the 95% band around the estimated signal.

The band is that of a Gaussian error with the standard deviation `signal_std`: an interval for a real signal,
and a disc for a complex one.
"""

import numpy as np

from linespec import Estimate, Problem

DISPLAY = "share of samples in the 95% band"
REAL_RADIUS = 1.959964  # in standard deviations
COMPLEX_RADIUS = np.sqrt(-np.log(0.05))  # the squared error has an exponential distribution


def score(problem: Problem, estimate: Estimate) -> float | None:
    if estimate.signal_std is None:
        return None
    radius = COMPLEX_RADIUS if problem.values.imag.any() else REAL_RADIUS
    inside = abs(estimate.signal - problem.signal) <= radius * estimate.signal_std
    return float(inside[problem.scored].mean())
