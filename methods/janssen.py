"""Janssen's autoregressive interpolation, the usual way to fill gaps in audio.

It alternates two steps, from zeros in the gaps. Burg's method fits a prediction-error filter to the filled
signal. Then the missing samples are chosen to minimise its forward and backward errors within the record.
For gaps further from the ends than the filter is long, the two are the same, and this is Janssen's own step.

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
SETTLED = 1e-2  # it has converged if its last iteration changed the signal by less, relative to the samples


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
        rows = _normal_matrix(burg(signal, order), length)[missing]
        fill = cholesky.solve(cholesky.factorise(rows[:, missing]), -rows[:, indices] @ samples)
        change = linalg.norm(fill - signal[missing]) / linalg.norm(samples)
        signal[missing] = fill
    return with_lines(signal, values, indices, iterations=max_iter, converged=change < SETTLED)


def _normal_matrix(taps: np.ndarray, length: int) -> np.ndarray:
    """Q, (N, N), such that x^H Q x is the energy of the forward and backward prediction errors."""
    order = len(taps) - 1
    autocorrelation = np.correlate(taps, taps, "full")[order:]
    matrix = 2 * linalg.toeplitz(np.pad(autocorrelation, (0, length - len(taps))))
    # That counts the errors of whole convolutions. Take out those at which a filter overhangs an end.
    for one_way in (taps, taps[::-1].conj()):
        overhanging = np.tril(linalg.toeplitz(one_way[:order]))
        corner = overhanging.conj().T @ overhanging
        matrix[:order, :order] -= corner
        matrix[length - order :, length - order :] -= corner[::-1, ::-1].conj()
    return matrix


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
