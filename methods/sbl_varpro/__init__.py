"""A sparse Bayesian spectrum, refined off the grid by variable projection. This project's own method.

It fits y[n] = sum_k c_k exp(-(d_k + 1j omega_k) n) + noise to the samples. Each line, each decay, each
outlier and the colour of the noise stay only if chance would seldom give their gain.

    settings      every tuned constant, with its reason
    samples       the record and its frequency grid
    noise         coloured noise, and the noise floor
    model         lines, fitted under one set of assumptions
    selection     which of two fits to prefer
    moves, search the local search
    initialise    its starts, most of which come from `spectrum`
    posterior     the standard errors and the signal, by `gibbs` and `spectrum`
    explanation   all of these in turn

M. E. Tipping, "Sparse Bayesian learning and the relevance vector machine", JMLR 1, 2001.
G. H. Golub and V. Pereyra, SIAM J. Numer. Anal. 10(2), 1973, for variable projection.
"""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Interval

from linespec.contract import Estimate, shape_of
from linespec.lines import places

from . import posterior
from .explanation import Explanation as Explanation
from .explanation import explain as explain

DISPLAY = "SBL-VarPro"
ORIGIN = "own"
REFERENCES = ("tipping2001", "golub1973")
CHANNELS = True
DIMENSIONS = 2
MAX_LENGTH = 1_048_576
MAX_ENTRIES = 1_048_576


def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int | tuple[int, ...],
    *,
    order: int | None = None,
    damped: bool | None = None,
    effort: Annotated[float, Interval(ge=1, le=10_000)] = 1,
) -> Estimate:
    """Find the lines, and fill the gaps. Real samples give conjugate pairs and a real signal.

    Parameters
    ----------
    order : int, optional
        The number of complex lines. The signal is then their sum. By default a test decides.
    damped : bool, optional
        Whether the lines decay. By default the evidence decides for each.
    effort : float
        About how many times as long to search for an exact fit that is hard to find.
    """
    found = explain(values, indices, order=order, damped=damped, effort=effort)
    fit, shape = found.fit, shape_of(length)
    if order is None:
        signal = posterior.mean_signal(fit, places(shape))
    else:
        signal = posterior.evaluate(fit.model.samples, fit.lines, fit.amplitudes, places(shape))
    signal = found.scale * signal.reshape(*shape, *values.shape[1:]).astype(complex)
    return replace(found.estimate, signal=signal)
