"""The offset or polynomial trend under a real record.

Fitted alone, a polynomial takes a part of every tone with it. So it is fitted together with the tones
of a first estimate, and its degree is chosen with them in place.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial.legendre import legvander

from linespec.fit.tones import Line
from linespec.lines import atoms
from linespec.refine import Fit, refine

MAX_DEGREE = 5
SLOW = 0.5  # a tone with fewer cycles than this in the record always counts as trend
DOUBTFUL = (1, 2, 3, 5)  # one with fewer than these does if a polynomial explains the samples as well
EXACT = 1e-20  # a residual with this share of the energy is as good as none
CLEAN = 1e-5  # and below this share, the linearisation may be what limits the fit


@dataclass(frozen=True, eq=False)
class Candidate:
    """A polynomial's weights, the number of tones kept beside it, and the residual's share of the energy."""

    weights: np.ndarray
    size: int
    error: float
    score: float


def polynomial(
    values: np.ndarray, indices: np.ndarray, length: int, tones: list[Line], degree: int
) -> np.ndarray:
    """The baseline of values of mean 0, at all `length` places: a polynomial of at least this degree."""
    scale, damped = abs(values).max(), any(tone.damping for tone in tones)
    tones = sorted(tones, key=lambda tone: -tone.frequency)
    omegas = np.array([-2 * np.pi * tone.frequency for tone in tones])
    dampings = np.array([tone.damping for tone in tones])
    fit = Fit(omegas, dampings, np.array([tone.amplitude for tone in tones]), values, 0.0)
    basis = legvander(2 * (np.arange(length) - indices[0]) / np.ptp(indices) - 1, MAX_DEGREE)
    sizes = {sum(cycles(tone, indices) >= least for tone in tones) for least in (SLOW, *DOUBTFUL)}

    columns = np.hstack([basis[indices], _tangent(fit, indices, damped)])
    candidates = _candidates(values / scale, columns, sizes, 3 + damped)
    best = min(candidates, key=lambda candidate: (len(candidate.weights) <= degree, candidate.score))
    weights, basis = best.weights, basis[:, : len(best.weights)]
    if best.error < CLEAN:
        kept = omegas[: best.size], dampings[: best.size] if damped else None
        weights = _polish(values / scale, indices, basis[indices], weights, *kept)
    return scale * (basis @ weights)


def cycles(line: Line, indices: np.ndarray) -> float:
    """How often a line turns between the first sample and the last."""
    return float(abs(line.frequency) * np.ptp(indices))


def _candidates(values: np.ndarray, columns: np.ndarray, sizes: set[int], width: int) -> Iterator[Candidate]:
    """Linearised fits of each degree with the fastest `size` tones, scored by an information criterion."""
    gram, count, energy = columns.T @ columns, len(values), values @ values
    for size, terms in product(sorted(sizes | {0}), range(1, MAX_DEGREE + 2)):
        used = np.r_[:terms, MAX_DEGREE + 1 : MAX_DEGREE + 1 + size * width]
        if len(used) >= count:
            continue
        inverse = np.linalg.inv(gram[np.ix_(used, used)] + 1e-14 * count * np.eye(len(used)))
        weights, residual = np.zeros(len(gram)), values
        for _ in range(2):  # the second pass wins back the digits that normal equations lose
            weights[used] += inverse @ (residual @ columns)[used]
            residual = values - columns @ weights
        error = residual @ residual / energy + EXACT

        # Where the tones can mimic the polynomial, noise would make both large, and they would cancel.
        inflation = np.sum(inverse[:terms, :terms] * gram[:terms, :terms]) / terms - 1
        alone = np.linalg.lstsq(gram[:terms, :terms], values @ columns[:, :terms])[0]
        if not size or inflation * error * energy <= np.sum((values - columns[:, :terms] @ alone) ** 2):
            score = (count - len(used)) * np.log(error) + 2 * len(used) * np.log(count)
            yield Candidate(weights[:terms], size, error, score)


def _polish(
    values: np.ndarray,
    indices: np.ndarray,
    basis: np.ndarray,
    weights: np.ndarray,
    omegas: np.ndarray,
    dampings: np.ndarray | None,
) -> np.ndarray:
    """Gauss-Newton steps on the polynomial, with the tones refined in between, while they halve the error."""
    damped, error, trial = dampings is not None, np.inf, weights
    for _ in range(10):
        fit = refine(values - basis @ trial, indices.astype(float), omegas, dampings, real=True, max_iter=3)
        if fit.error >= error / 2:
            break
        weights, omegas, dampings, error = trial, fit.omegas, fit.dampings if damped else None, fit.error
        columns = np.hstack([basis, _tangent(fit, indices, damped)])
        step = np.linalg.lstsq(columns.T @ columns, fit.residual @ columns, rcond=1e-13)[0]
        trial = weights + step[: len(weights)]
    return weights


def _tangent(fit: Fit, indices: np.ndarray, damped: bool) -> np.ndarray:
    """Each tone's derivatives by its two amplitudes, its frequency and its damping, (M, 3K) or (M, 4K)."""
    waves = atoms(indices, fit.omegas, fit.dampings)
    slopes = waves * np.exp(1j * np.angle(fit.amplitudes)) * (indices / indices[-1])[:, None]
    parts = [waves.real, waves.imag, slopes.imag, slopes.real][: 3 + damped]
    return np.stack(parts, axis=2).reshape(len(indices), -1)
