"""The offset or polynomial trend under a real record.

Fitted alone, a polynomial takes a part of every tone with it. So it is fitted together with the tones
of a first estimate, and its degree is chosen with them in place.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from numpy.polynomial.legendre import legvander

from linespec.fit.tones import Line
from linespec.lines import atoms
from linespec.refine import refine

MAX_DEGREE = 5
SLOW = 0.5  # a tone with fewer cycles than this in the record always counts as trend
DOUBTFUL = (1.0, 1.5, 2.0, 2.5)  # one with fewer than these does if a polynomial explains the samples as well
EXACT = 1e-20  # a residual with this share of the energy is as good as none


def polynomial(values: np.ndarray, indices: np.ndarray, length: int, tones: list[Line]) -> np.ndarray:
    """The baseline at all `length` places. It is constant unless the samples call for a trend."""
    scale, damped = abs(values).max(), any(tone.damping for tone in tones)
    values, tones = values / scale, [replace(tone, amplitude=tone.amplitude / scale) for tone in tones]
    basis = legvander(2 * (np.arange(length) - indices[0]) / np.ptp(indices) - 1, MAX_DEGREE)
    tones, weights = _choose(values, indices, basis[indices], tones, damped)
    basis = basis[:, : len(weights)]

    omegas = np.array([-2 * np.pi * tone.frequency for tone in tones])
    dampings = np.array([tone.damping for tone in tones])
    error = np.inf
    for _ in range(10):  # Gauss-Newton steps on the polynomial, with the tones refined in between
        rest = values - basis[indices] @ weights
        fit = refine(rest, indices.astype(float), omegas, dampings if damped else None, real=True, max_iter=3)
        if fit.error > 0.9 * error:
            break
        omegas, dampings, error = fit.omegas, fit.dampings, fit.error
        columns = np.hstack([basis[indices], _tangent(indices, omegas, dampings, fit.amplitudes, damped)])
        step = np.linalg.lstsq(columns.T @ columns, columns.T @ fit.residual, rcond=1e-13)[0]
        weights = weights + step[: len(weights)]
    return scale * (basis @ weights)


def cycles(line: Line, indices: np.ndarray) -> float:
    """How often a line turns between the first sample and the last."""
    return float(abs(line.frequency) * np.ptp(indices))


def _choose(
    values: np.ndarray, indices: np.ndarray, basis: np.ndarray, tones: list[Line], damped: bool
) -> tuple[list[Line], np.ndarray]:
    """The tones to keep and the polynomial's weights, by an information criterion on linearised fits."""
    tones = sorted(tones, key=lambda tone: -tone.frequency)
    omegas = np.array([-2 * np.pi * tone.frequency for tone in tones])
    dampings = np.array([tone.damping for tone in tones])
    amplitudes = np.array([tone.amplitude for tone in tones])
    columns = np.hstack([basis, _tangent(indices, omegas, dampings, amplitudes, damped)])
    gram, count = columns.T @ columns, len(values)

    sizes = {sum(cycles(tone, indices) >= least for tone in tones) for least in (SLOW, *DOUBTFUL)}
    best = np.inf, tones[: min(sizes)], np.array([values.mean()])
    for size, degree in product(sorted(sizes), range(MAX_DEGREE + 1)):
        used = np.r_[: degree + 1, MAX_DEGREE + 1 : MAX_DEGREE + 1 + size * (3 + damped)]
        if len(used) >= count or (size and degree > 2 * cycles(tones[size - 1], indices)):
            continue  # too many unknowns, or a polynomial that could cancel the slowest tone
        inverse, weights = np.linalg.pinv(gram[np.ix_(used, used)], 1e-13, True), np.zeros(len(gram))
        for _ in range(2):  # the second pass wins back the digits that normal equations lose
            weights[used] += inverse @ (columns.T @ (values - columns @ weights))[used]
        error = np.sum((values - columns @ weights) ** 2) + EXACT * values @ values
        score = (count - len(used)) * np.log(error / (values @ values)) + 2 * len(used) * np.log(count)
        if score < best[0]:
            best = score, tones[:size], weights[: degree + 1]
    return best[1:]


def _tangent(
    indices: np.ndarray, omegas: np.ndarray, dampings: np.ndarray, amplitudes: np.ndarray, damped: bool
) -> np.ndarray:
    """Each tone's derivatives by its two amplitudes, its frequency and its damping, (M, 3K) or (M, 4K)."""
    waves = atoms(indices, omegas, dampings)
    slopes = waves * np.exp(1j * np.angle(amplitudes)) * (indices / indices[-1])[:, None]
    parts = [waves.real, waves.imag, slopes.imag, slopes.real][: 3 + damped]
    return np.stack(parts, axis=2).reshape(len(indices), -1)
