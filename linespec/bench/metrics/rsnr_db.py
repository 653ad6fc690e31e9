"""The reconstruction SNR in decibels, limited to the 320 dB either way of double precision."""

import numpy as np

from linespec import Estimate, Problem

from ._error import relative_error

DISPLAY = "RSNR (dB)"
BETTER = "higher"


def score(problem: Problem, estimate: Estimate) -> float | None:
    return -20 * np.log10(np.clip(relative_error(problem, estimate), 1e-16, 1e16))
