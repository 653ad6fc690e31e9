"""A tone that drifts or swells: its phase and its size are splines, as supple as the samples ask for."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line

MAX_BLOCKS = 4096  # the splines are fitted to the means of at most so many blocks of samples
ROUNDS = 8

Curve = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Drift:
    """A fitted tone.

    Attributes:
        line: its frequency is the mean one, and its error the RMS distance of the frequency from that.
        phase_terms, size_terms: the unknowns of each spline. A steady line has 2 and 1.
        wander: the RMS of the phase about a straight line, in radians.
        swell: the RMS of the size about its mean, as a share of that.
    """

    line: Line
    phase_terms: int
    size_terms: int
    wander: float
    swell: float


def fit(
    samples: Samples, target: np.ndarray, weights: np.ndarray, carrier: Line, bins: float
) -> Drift | None:
    """The tone in `target` that stays within a band of this many Fourier bins about the `carrier`.

    Gauss-Newton steps on the phase alternate with least squares for the size.
    """
    on = (carrier.begin <= samples.times) & (samples.times <= carrier.end) & (weights > 0)
    times, target, weights = samples.times[on].astype(float), target[on], weights[on, None]
    count = int(min(max(64, 8 * bins), MAX_BLOCKS, len(times) // 2))
    if count < 8:
        return None
    edges, most = np.arange(count) * len(times) // count, int(min(2 * bins + 4, count / 2))
    centres = np.add.reduceat(times, edges) / np.diff(np.r_[edges, len(times)])
    wave = replace(carrier, envelope=None).wave(times)[:, None]

    def step(curve: Curve, slopes: np.ndarray, fitted: np.ndarray, least: int) -> tuple[Curve, int]:
        """The curve after a step, from the derivatives of the `fitted` samples by its value."""
        slopes, fitted = (slopes.real, fitted.real) if samples.real else (slopes, fitted)
        firmness = np.add.reduceat(np.sum(weights * abs(slopes) ** 2, axis=1), edges) + 1e-100
        pull = np.add.reduceat(np.sum(weights * (slopes.conj() * (target - fitted)).real, axis=1), edges)
        return _smooth(centres, curve(centres) + pull / firmness, firmness, least, most, len(times))

    phase = _first_phase(times, weights * wave.conj() * target, bins)
    size: Curve = np.ones_like
    sizes, error = np.ones((len(times), 1)), np.inf
    for _ in range(ROUNDS):
        turned = wave * np.exp(1j * phase(times))[:, None]
        amplitudes = _amplitudes(target, weights, turned * sizes, samples.real)
        fitted = turned * sizes * amplitudes
        before, error = error, np.sum(weights * abs(target - (fitted.real if samples.real else fitted)) ** 2)
        phase, phase_terms = step(phase, 1j * fitted, fitted, 2)
        turned = wave * np.exp(1j * phase(times))[:, None] * amplitudes
        size, size_terms = step(size, turned, turned * sizes, 1)
        sizes = size(times)[:, None]
        if before - error < error / len(times):  # about half a nat
            break

    slope, start = np.polyfit(centres, phase(centres), 1)
    mean, wander = float(sizes.mean()), phase(centres) - slope * centres - start

    def envelope(at: np.ndarray) -> np.ndarray:
        at = np.clip(at, times[0], times[-1])
        return size(at) / mean * np.exp(1j * (phase(at) - slope * at - start))

    line = replace(
        carrier,
        frequency=carrier.frequency + slope / 2 / np.pi,
        amplitudes=amplitudes * mean * np.exp(1j * start),
        error=float(np.std(np.diff(wander) / np.diff(centres)) / 2 / np.pi),
        envelope=envelope,
    )
    return Drift(line, phase_terms, size_terms, float(wander.std()), float(sizes.std() / abs(mean)))


def _first_phase(times: np.ndarray, shifted: np.ndarray, bins: float) -> Curve:
    """The unwrapped phase of the strongest channel, in blocks that turn by a quarter at the band's edge."""
    count = int(np.clip(2 * bins, 4, len(times) // 2))
    edges = np.arange(count) * len(times) // count
    sums = np.add.reduceat(shifted, edges)
    sums = sums[:, np.sum(abs(sums) ** 2, axis=0).argmax()]
    centres = np.add.reduceat(times, edges) / np.diff(np.r_[edges, len(times)])
    return lambda at: np.interp(at, centres, np.unwrap(np.angle(sums)))


def _amplitudes(target: np.ndarray, weights: np.ndarray, wave: np.ndarray, real: bool) -> np.ndarray:
    """The least-squares amplitude of a wave (M, 1) in each channel."""
    columns = np.hstack([wave.real, -wave.imag]) if real else wave
    adjoint = (weights * columns).conj().T
    found = np.linalg.lstsq(adjoint @ columns, adjoint @ target)[0]
    return found[0] + 1j * found[1] if real else found[0]


def _smooth(
    x: np.ndarray, y: np.ndarray, weights: np.ndarray, least: int, most: int, count: int
) -> tuple[Curve, int]:
    """The spline, and its number of terms, that Schwarz's criterion prefers for `count` samples."""
    from scipy.interpolate import make_lsq_spline  # slow to import, and steady records never need it

    def scored(terms: int) -> tuple[float, Curve, int]:
        degree = min(terms - 1, 5)
        inner = np.interp(np.linspace(0, len(x) - 1, terms - degree + 1)[1:-1], np.arange(len(x)), x)
        knots = np.r_[[x[0]] * (degree + 1), inner, [x[-1]] * (degree + 1)]
        spline = make_lsq_spline(x, y, knots, degree, np.sqrt(weights / weights.max() + 1e-12))
        error = weights @ (y - spline(x)) ** 2 + 1e-22 * weights.sum()
        return (len(x) - terms) * np.log(error) + terms * np.log(count), spline, terms

    choices = np.unique(np.r_[least:7, np.geomspace(7, max(most, 7), 8).astype(int)])
    return min((scored(int(terms)) for terms in choices if terms <= most), key=lambda found: found[0])[1:]
