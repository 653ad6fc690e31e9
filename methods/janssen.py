"""Janssen's autoregressive interpolation, the usual way to fill gaps in audio.

It alternates two steps, from zeros in the gaps. Burg's method fits a prediction-error filter a to the filled
signal x. Then the missing samples are chosen to minimise |a * x|^2, with x taken as zero outside the record.

A. J. E. M. Janssen, R. N. J. Veldhuis and L. B. Vries, "Adaptive interpolation of discrete-time signals that
can be modeled as autoregressive processes", IEEE Trans. ASSP 34(2), 1986.
"""

from typing import Annotated

import numpy as np
from annotated_types import Interval
from scipy import linalg

from linespec.contract import Count, Estimate, at_unit_power
from linespec.methods._filled import with_lines
from linespec.numerics import cholesky

DISPLAY = "Janssen"
ORIGIN = "published"
REFERENCES = ("janssen1986",)
EVIDENCE = "description"
SEARCH = {"memory": (0.02, 0.5, "log"), "max_iter": [2, 5, 20, 50]}
MAX_LENGTH = 4096

EXACT = 1e-12  # the share of the signal's energy below which the prediction error is rounding


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    memory: Annotated[float, Interval(gt=0, lt=1)] = 1 / 3,
    max_iter: Count = 20,
) -> Estimate:
    """The filter's order is `memory` N, but at most 3 times the number of missing samples, plus 2."""
    samples = values if values.imag.any() else values.real  # real arithmetic gives the same result sooner
    signal = np.zeros(length, samples.dtype)
    signal[indices] = samples
    missing = np.setdiff1d(np.arange(length), indices)
    if not len(missing):
        return with_lines(signal, values, indices)

    order = min(3 * len(missing) + 2, max(1, int(memory * length)))
    for _ in range(max_iter):
        taps = burg(signal, order)
        autocorrelation = np.correlate(taps, taps, "full")[len(taps) - 1 :]
        # |a * x|^2 = x^H T x for a Toeplitz matrix T. These are its rows at the missing samples.
        rows = linalg.toeplitz(np.pad(autocorrelation, (0, length - len(taps))))[missing]
        signal[missing] = cholesky.solve(cholesky.factorise(rows[:, missing]), -rows[:, indices] @ samples)
    return with_lines(signal, values, indices, iterations=max_iter)


def burg(signal: np.ndarray, order: int) -> np.ndarray:
    """Burg's prediction-error filter, which starts with 1. It ends early if the prediction is exact."""
    taps = np.ones(1, signal.dtype)
    forward, backward = signal[1:], signal[:-1]
    rounding = EXACT * np.vdot(signal, signal).real
    for _ in range(order):
        energy = np.vdot(forward, forward).real + np.vdot(backward, backward).real
        if energy <= rounding:
            break
        reflection = -2 * np.vdot(backward, forward) / energy
        taps = np.append(taps, 0)
        taps = taps + reflection * taps[::-1].conj()
        forward, backward = forward + reflection * backward, backward + reflection.conjugate() * forward
        forward, backward = forward[1:], backward[:-1]
    return taps
