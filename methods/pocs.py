"""Projection onto convex sets, the usual Fourier interpolation of seismic traces. Radar calls it IMAT.

Each iteration sets the bins of the zero-padded spectrum that are below a threshold to zero, and puts the
samples back. The threshold falls geometrically, from just under the highest peak of the zero-filled samples.

R. Abma and N. Kabir, "3D interpolation of irregular data with a POCS algorithm", Geophysics 71(6), 2006.
"""

from typing import Annotated

import numpy as np
from annotated_types import Interval
from scipy import fft

from linespec.contract import Count, Estimate, at_unit_power
from linespec.methods._filled import with_lines

DISPLAY = "POCS"
ORIGIN = "published"
REFERENCES = ("abma2006",)
EVIDENCE = "description"
SEARCH = {"last_threshold": (1e-4, 0.3, "log"), "max_iter": [30, 100, 300], "oversampling": [1, 2, 4]}

FIRST_THRESHOLD = 0.99  # relative to the highest peak


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    max_iter: Count = 100,
    last_threshold: Annotated[float, Interval(gt=0, lt=1)] = 0.01,
    oversampling: Count = 2,
) -> Estimate:
    """`last_threshold` is relative to the highest peak. The spectrum has `oversampling` N bins."""
    signal = np.zeros(oversampling * length, complex)
    signal[indices] = values
    peak = abs(fft.fft(signal)).max()
    for threshold in peak * np.geomspace(FIRST_THRESHOLD, last_threshold, max_iter):
        bins = fft.fft(signal)
        bins[abs(bins) <= threshold] = 0
        signal = fft.ifft(bins)
        signal[indices] = values
    return with_lines(signal[:length], values, indices, iterations=max_iter)
