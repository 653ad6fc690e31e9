"""The RSNR of an estimate whose squared error is the Cramér-Rao bound."""

import numpy as np

from linespec import Estimate, Problem

from ._bound import cramer_rao

DISPLAY = "Cramér-Rao bound on the RSNR (dB)"


def score(problem: Problem, estimate: Estimate) -> float | None:
    bound = cramer_rao(problem)
    if bound is None:
        return None
    energy = np.sum(abs(problem.signal[problem.scored]) ** 2)
    return 10 * np.log10(energy / bound.energy)
