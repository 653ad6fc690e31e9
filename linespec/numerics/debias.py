"""Undo the shrinkage of a penalised estimate by a least-squares fit of its amplitudes."""

from dataclasses import replace

import numpy as np

from linespec import lines
from linespec.contract import Estimate


def debiased(found: Estimate, values: np.ndarray, indices: np.ndarray) -> Estimate:
    """Keep an estimate's frequencies, and fit their amplitudes to the samples.

    Parameters
    ----------
    found : Estimate
        Undamped lines in one dimension.
    values, indices : ndarray, shape (M,)
        The samples and their places.

    Returns
    -------
    Estimate
        Its signal is the sum of the refitted lines. All else is as in `found`.
    """
    fitted = lines.from_omegas(values, indices, len(found.signal), found.omegas)
    return replace(found, signal=fitted.signal, amplitudes=fitted.amplitudes)
