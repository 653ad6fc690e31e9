"""The error of the completed signal."""

import functools

import numpy as np

from linespec.contract import Estimate
from linespec.problem import Problem


@functools.lru_cache(maxsize=1)  # several metrics ask for it in turn
def relative_error(problem: Problem, estimate: Estimate) -> float:
    """The norm of the error over that of the truth, on the scored entries. NaN if the truth is zero."""
    scored = problem.scored
    size = np.linalg.norm(problem.signal[scored])
    return float(np.linalg.norm(estimate.signal[scored] - problem.signal[scored]) / size) if size else np.nan
