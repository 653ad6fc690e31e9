"""Iterative soft thresholding, the usual reconstruction of non-uniformly sampled NMR data.

Each iteration takes the zero-padded spectrum of the residual at the samples, and moves the part of each bin
that is above a threshold into the answer. The threshold falls geometrically from the highest peak. The
samples themselves are kept.

S. G. Hyberts et al., "Application of iterative soft thresholding for fast reconstruction of NMR data
non-uniformly sampled with multidimensional Poisson Gap scheduling", J. Biomol. NMR 52(4), 2012.
"""

from typing import Annotated

import numpy as np
from annotated_types import Interval
from scipy import fft

from linespec.contract import Count, Estimate, at_unit_power
from linespec.methods._filled import with_lines

DISPLAY = "IST"
ORIGIN = "published"
REFERENCES = ("hyberts2012",)
EVIDENCE = "description"
SEARCH = {"max_iter": (50, 800, "log"), "ratio": [0.95, 0.98, 0.99], "oversampling": [1, 2, 4]}


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    max_iter: Count = 400,
    ratio: Annotated[float, Interval(gt=0, lt=1)] = 0.98,
    oversampling: Count = 2,
) -> Estimate:
    """`ratio` is that of each threshold to the one before. The spectrum has `oversampling` N bins."""
    residual = np.zeros(oversampling * length, complex)
    residual[indices] = values
    spectrum = np.zeros_like(residual)
    threshold = abs(fft.fft(residual)).max()
    for _ in range(max_iter):
        threshold *= ratio
        bins = fft.fft(residual)
        above = abs(bins) > threshold
        spectrum[above] += bins[above] * (1 - threshold / abs(bins[above]))
        signal = fft.ifft(spectrum)[:length]
        residual[indices] = values - signal[indices]
    signal[indices] = values
    return with_lines(signal, values, indices, iterations=max_iter)
