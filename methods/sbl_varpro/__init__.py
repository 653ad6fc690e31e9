"""A sparse Bayesian spectrum, refined off the grid by variable projection. This project's own method.

It fits y = sum_k c_k exp(-(d_k + 1j omega_k) n) + noise to the samples. Each line, each decay, each outlier
and the colour of the noise stay only if chance would seldom give their gain. `starts` finds first fits,
`search` improves them by `moves` of the lines and of the other `parts`, and `evidence` judges them. Where
lines stay in doubt, `averaging` takes the signal's mean over their posterior.

The spectrum is that of Tipping, "Sparse Bayesian learning and the relevance vector machine", JMLR 1 (2001).
Variable projection is due to Golub and Pereyra, SIAM J. Numer. Anal. 10 (1973).
"""

from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Interval

from linespec.contract import Estimate

from .explanation import Explanation as Explanation
from .explanation import explain as explain

DISPLAY = "SBL-VarPro"
ORIGIN = "own"
REFERENCES = ("tipping2001", "golub1973")
CHANNELS = True
DIMENSIONS = 2
MAX_LENGTH = MAX_ENTRIES = 500_000  # with this many samples, the bound on memory in `Search` leaves 10 lines


def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int | tuple[int, ...],
    *,
    order: int | None = None,
    damped: bool | None = None,
    effort: Annotated[float, Interval(ge=1, le=10_000)] = 1,
) -> Estimate:
    """Find the lines, and their number unless `order` gives it. Real samples give conjugate pairs.

    Args:
        damped: whether the lines decay. By default the evidence decides for each.
        effort: about how many times as long to search for an exact fit that is hard to find.
    """
    shape = length if isinstance(length, tuple) else (length,)
    everywhere = np.indices(shape).reshape(len(shape), -1).T
    found = explain(values, indices, order=order, damped=damped, effort=effort, at=everywhere).estimate
    return replace(found, signal=found.signal.reshape(*shape, *values.shape[1:]))
