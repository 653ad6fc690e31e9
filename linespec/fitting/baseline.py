"""The offset or polynomial trend under a real record.

Fitted alone, a polynomial takes a part of every tone with it. So it is fitted together with the tones
of a first estimate, and its degree is chosen with them in place.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial.legendre import legvander

from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line
from linespec.lines import atoms
from linespec.refine import Fit, refine

MAX_DEGREE = 5
SLOW = 0.5  # a tone with fewer cycles than this in the record always counts as trend
DOUBTFUL = (1, 2, 3, 5)  # a tone with fewer cycles than these is trend if a polynomial fits as well
CONSTANT = 0.1  # a complex line that changes by less than this share over the record is an offset
EXACT = 1e-20  # a residual with this share of the energy is as good as none
CLEAN = 1e-5  # below this share, the linearised fit is too rough, and is polished


@dataclass(frozen=True, eq=False)
class Candidate:
    """A polynomial's terms, the number of tones kept beside it, and the residual's share of the energy."""

    terms: np.ndarray
    size: int
    error: float
    score: float


def basis(samples: Samples, times: np.ndarray) -> np.ndarray:
    """Legendre's polynomials over the record, (len(times), MAX_DEGREE + 1). A baseline is a sum of these."""
    return legvander(2 * (times - samples.times[0]) / max(samples.span - 1, 1e-9) - 1, MAX_DEGREE)


def is_slow(line: Line, samples: Samples) -> bool:
    """Whether the record is too short to tell the line from an offset or a trend."""
    if samples.real:
        return samples.cycles(line) < SLOW
    return bool(np.hypot(2 * np.pi * line.frequency, line.damping) * samples.span < CONSTANT)


def rough(samples: Samples) -> np.ndarray:
    """A first baseline, (MAX_DEGREE + 1, channels): a value, or a parabola that stands out of the tones."""
    terms = np.zeros((MAX_DEGREE + 1, samples.values.shape[1]), samples.values.dtype)
    columns, count = basis(samples, samples.times)[:, :3], len(samples.times)
    for channel, values in enumerate(samples.values.T):
        if np.all(values == values[0]):
            terms[0, channel] = values[0]
        elif samples.real:
            parabola = np.linalg.lstsq(columns, values)[0]
            # It must explain a tenth of the variance, and 30 times what it would explain of white noise.
            stands_out = np.var(columns @ parabola) > max(0.1, 60 / count) * np.var(values)
            terms[:3, channel] = parabola if stands_out else (values.mean(), 0, 0)
    return terms


def beside(samples: Samples, values: np.ndarray, tones: list[Line], weights: np.ndarray) -> np.ndarray:
    """The baseline of real `values` that also hold these tones, (MAX_DEGREE + 1, channels)."""
    terms, damped = np.zeros((MAX_DEGREE + 1, values.shape[1])), any(tone.damping for tone in tones)
    tones = sorted(tones, key=samples.cycles, reverse=True)
    omegas = np.array([-2 * np.pi * tone.frequency for tone in tones])
    dampings = np.array([tone.damping for tone in tones])
    sizes = {sum(samples.cycles(tone) >= least for tone in tones) for least in (SLOW, *DOUBTFUL)}
    times, roots = samples.times, np.sqrt(weights)[:, None]
    polynomials = basis(samples, times)

    for channel, column in enumerate(values.T):
        terms[0, channel] = column.mean() if np.ptp(column) else column[0]
        rest = column - terms[0, channel]
        scale = abs(rest).max()
        if not scale:
            continue
        fit = Fit(omegas, dampings, np.array([tone.amplitudes[channel] for tone in tones]), rest, 0.0)
        columns = np.hstack([polynomials, _tangent(fit, times, damped)])
        columns *= roots
        candidates = _candidates(roots[:, 0] * rest / scale, columns, sizes, 3 + damped)
        best = min(candidates, key=lambda candidate: candidate.score)
        found, used = best.terms, weights > 0
        if best.error < CLEAN:
            kept = omegas[: best.size], dampings[: best.size] if damped else None
            found = _polish(rest[used] / scale, times[used], polynomials[used, : len(found)], found, *kept)
        terms[: len(found), channel] += scale * found
    return terms


def _candidates(values: np.ndarray, columns: np.ndarray, sizes: set[int], width: int) -> Iterator[Candidate]:
    """Linearised fits of each degree with the fastest `size` tones, scored by an information criterion."""
    gram, count, energy = columns.T @ columns, len(values), values @ values
    for size, terms in product(sorted(sizes | {0}), range(1, MAX_DEGREE + 2)):
        used = np.r_[:terms, MAX_DEGREE + 1 : MAX_DEGREE + 1 + size * width]
        if len(used) >= count:
            continue
        inverse = np.linalg.inv(gram[np.ix_(used, used)] + 1e-14 * count * np.eye(len(used)))
        found, residual = np.zeros(len(gram)), values
        for _ in range(2):  # the second pass wins back the digits that normal equations lose
            found[used] += inverse @ (residual @ columns)[used]
            residual = values - columns @ found
        error = residual @ residual / energy + EXACT

        # Where the tones can mimic the polynomial, noise would make both large, and they would cancel.
        inflation = np.sum(inverse[:terms, :terms] * gram[:terms, :terms]) / terms - 1
        alone = np.linalg.lstsq(gram[:terms, :terms], values @ columns[:, :terms])[0]
        if not size or inflation * error * energy <= np.sum((values - columns[:, :terms] @ alone) ** 2):
            score = (count - len(used)) * np.log(error) + 2 * len(used) * np.log(count)
            yield Candidate(found[:terms], size, error, score)


def _polish(
    values: np.ndarray,
    times: np.ndarray,
    polynomials: np.ndarray,
    found: np.ndarray,
    omegas: np.ndarray,
    dampings: np.ndarray | None,
) -> np.ndarray:
    """Gauss-Newton steps on the polynomial, with the tones refined in between, while they halve the error."""
    damped, error, trial = dampings is not None, np.inf, found
    for _ in range(10):
        fit = refine(
            values - polynomials @ trial, times.astype(float), omegas, dampings, real=True, max_iter=3
        )
        if fit.error >= error / 2:
            break
        found, omegas, dampings, error = trial, fit.omegas, fit.dampings if damped else None, fit.error
        columns = np.hstack([polynomials, _tangent(fit, times, damped)])
        step = np.linalg.lstsq(columns.T @ columns, fit.residual @ columns, rcond=1e-13)[0]
        trial = found + step[: len(found)]
    return found


def _tangent(fit: Fit, times: np.ndarray, damped: bool) -> np.ndarray:
    """Each tone's derivatives by its two amplitudes, its frequency and its damping, (M, 3K) or (M, 4K)."""
    waves = atoms(times, fit.omegas, fit.dampings)
    slopes = waves * np.exp(1j * np.angle(fit.amplitudes)) * (times / times[-1])[:, None]
    parts = [waves.real, waves.imag, slopes.imag, slopes.real][: 3 + damped]
    return np.stack(parts, axis=2).reshape(len(times), -1)
