"""Fit one tone that is not steady: it starts late or stops early, or its frequency or size changes slowly.

These functions only propose a tone. `selection` decides whether it is better than steady lines.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from linespec.fitting import tones
from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line

ROUNDS = 6  # of each alternating fit
SHORTEST = 8  # samples. A tone that is on for fewer is a click.
BLOCKS = (2048, 8192)  # a curve is fitted to the means of blocks of samples: the fewest and most blocks


def gated(samples: Samples, target: np.ndarray, weights: np.ndarray, line: Line, decays: bool) -> Line | None:
    """The tone near `line` that is on between two times, or None if it is best left on throughout.

    Two steps alternate: find the stretch in which the line lowers the error, and fit the line there.

    Args:
        target: the values that hold the tone, (M, channels).
        weights: of the samples, (M,).
        decays: whether the tone may decay from its start.
    """
    times, previous = samples.times, None
    for _ in range(ROUNDS):
        on = _stretch(samples, target, weights, line)
        if not SHORTEST <= on.stop - on.start < len(times):
            return None
        onset = float(times[on.start]) if on.start else 0.0
        start = Line(line.frequency, line.amplitudes, line.damping * decays)
        (line,) = samples.refined([start], target[on], times[on] - onset, weights[on], [decays])
        line = replace(
            line,
            amplitudes=line.amplitudes * np.exp(-2j * np.pi * line.frequency * onset),
            begin=onset if on.start else -np.inf,
            end=float(times[on.stop - 1]) if on.stop < len(times) else np.inf,
        )
        if on == previous:
            break
        previous = on
    cycles = abs(line.frequency) * (times[on.stop - 1] - times[on.start])
    return None if samples.real and cycles < 2 else line


def _stretch(samples: Samples, target: np.ndarray, weights: np.ndarray, line: Line) -> slice:
    """The run of samples in which the line lowers the squared error most."""
    times = samples.times
    growth = np.minimum(-line.damping * (times - max(line.begin, 0)), 5)  # bounded before the line's start
    wave = samples.part(np.outer(np.exp(2j * np.pi * line.frequency * times + growth), line.amplitudes))
    gains = np.r_[0, np.cumsum(weights * np.sum((wave.conj() * (2 * target - wave)).real, axis=1))]
    stop = int(np.argmax(gains - np.minimum.accumulate(gains)))
    start = int(np.argmin(gains[: stop + 1]))
    if start == stop:
        return slice(start, stop)
    # An edge is kept only if it gains its price: the logarithm of the number of places, in units of noise.
    noise = np.mean((weights * np.sum(abs(target - wave) ** 2, axis=1))[start:stop])
    price = noise * np.log(len(times))
    return slice(
        start if -gains[start] > price else 0, stop if gains[stop] - gains[-1] > price else len(times)
    )


class Curve(NamedTuple):
    """A smooth function of time, the price of its departure from a steady line's, and its spline's size."""

    at: Callable[[np.ndarray], np.ndarray]
    price: float = 0.0
    segments: int = 0


def drifting(
    samples: Samples, target: np.ndarray, weights: np.ndarray, carrier: Line, bins: float, noise: float
) -> Line | None:
    """The tone near `carrier` whose phase and size are smooth curves, or None if neither needs to bend.

    Its frequency and amplitude are the means, and its `error` is the RMS drift of its frequency.

    Args:
        target: the values that hold the tone, (M, channels).
        weights: of the samples, (M,).
        carrier: a first guess. Its damping, start and end are kept.
        bins: about how many Fourier bins the tone fills.
        noise: the variance of the noise near its frequency.
    """
    on = (carrier.begin <= samples.times) & (samples.times <= carrier.end) & (weights > 0)
    times, target, weights = samples.times[on].astype(float), target[on], weights[on, None]
    if len(times) < 2 * SHORTEST:
        return None
    weights = weights * (2 - samples.real) / noise  # now half the weighted squared error is in nats
    wave = replace(carrier, envelope=None).wave(times)[:, None]
    blocks = _Blocks(times, min(int(np.clip(32 * bins, *BLOCKS)), len(times) // 2))
    # Within less than a cycle of a real tone, a change of phase cannot be told from one of size.
    cycles = min(abs(carrier.frequency), 0.5 - abs(carrier.frequency)) * np.ptp(times)
    finest = max(cycles, 1) if samples.real else np.inf

    def improved(curve: Curve, slopes: np.ndarray, fitted: np.ndarray, order: int) -> Curve:
        """One Gauss-Newton step. `slopes` are the derivatives of the `fitted` samples by the curve."""
        slopes, misses = samples.part(slopes), target - samples.part(fitted)
        precision = blocks.sums(np.sum(weights * abs(slopes) ** 2, axis=1)) + 1e-100
        gradient = blocks.sums(np.sum(weights * (slopes.conj() * misses).real, axis=1))
        # The step is linearised, so it is cut to a radian, or to its own noise if that is more.
        reach = np.hypot(1, 3 / np.sqrt(precision)) if order == 2 else np.inf
        moved = curve.at(blocks.centres) + np.clip(gradient / precision, -reach, reach)
        return _smoothed(blocks.centres, moved, precision, order, finest)

    if carrier.envelope is None:
        phase, size = _first_curves(times, wave, target, weights, bins)
    else:
        known = carrier.envelope(times)
        phase = Curve(lambda at: np.interp(at, times, np.unwrap(np.angle(known))))
        size = Curve(lambda at: np.interp(at, times, abs(known)))
    error = np.inf
    for _ in range(ROUNDS):
        sizes = size.at(times)[:, None]
        shape = wave * np.exp(1j * phase.at(times))[:, None] * sizes
        amplitudes = tones.amplitudes(shape[:, 0], target, weights[:, 0])
        previous, error = error, np.sum(weights * abs(target - samples.part(shape * amplitudes)) ** 2)
        phase = improved(phase, 1j * shape * amplitudes, shape * amplitudes, 2)
        turned = wave * np.exp(1j * phase.at(times))[:, None] * amplitudes
        size = improved(size, turned, turned * sizes, 1)
        if not (phase.segments or size.segments):
            return None
        if abs(previous - error) < 1:
            break

    # The straight part of the phase becomes the frequency. Where the tone is weak, its phase counts little.
    centres = blocks.centres
    phases, strengths = phase.at(centres), abs(size.at(centres)) * np.sqrt(blocks.sums(abs(wave[:, 0]) ** 2))
    slope, intercept = np.polyfit(centres, phases, 1, w=strengths + 1e-6 * strengths.max())
    drift = (phase.at(centres + 0.5) - phase.at(centres - 0.5) - slope) / (2 * np.pi)
    mean = float(np.mean(abs(size.at(times))))

    def envelope(at: np.ndarray) -> np.ndarray:
        at = np.clip(at, times[0], times[-1])
        return size.at(at) / mean * np.exp(1j * (phase.at(at) - slope * at - intercept))

    # Lines that beat change in phase and size alike, and a true tone seldom does. So if both curves bend,
    # the simpler one pays its price twice.
    return replace(
        carrier,
        frequency=carrier.frequency + slope / (2 * np.pi),
        amplitudes=amplitudes * mean * np.exp(1j * intercept),
        error=float(np.sqrt(np.average(drift**2, weights=strengths**2))),
        envelope=envelope,
        envelope_price=phase.price + size.price + min(phase.price, size.price),
    )


class _Blocks:
    """Runs of consecutive samples, of about equal number."""

    def __init__(self, times: np.ndarray, count: int) -> None:
        self.starts = np.arange(count) * len(times) // count
        self.centres = self.sums(times) / self.sums(np.ones(len(times)))

    def sums(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts)


def _first_curves(
    times: np.ndarray, wave: np.ndarray, target: np.ndarray, weights: np.ndarray, bins: float
) -> tuple[Curve, Curve]:
    """The unwrapped phase and the size in the strongest channel, from blocks short enough to follow them."""
    blocks = _Blocks(times, int(np.clip(2 * bins, 6, len(times) // 2)))
    sums = blocks.sums(weights * wave.conj() * target)
    means = (
        sums[:, np.sum(abs(sums) ** 2, axis=0).argmax()]
        / blocks.sums(weights * abs(wave) ** 2 + 1e-300)[:, 0]
    )
    phases, sizes = np.unwrap(np.angle(means)), abs(means) / (np.median(abs(means)) + 1e-300)
    return Curve(lambda at: np.interp(at, blocks.centres, phases)), Curve(
        lambda at: np.interp(at, blocks.centres, sizes)
    )


def _smoothed(x: np.ndarray, y: np.ndarray, precision: np.ndarray, order: int, finest: float) -> Curve:
    """The curve of least description length through points whose variances are 1 / `precision`.

    It is either a polynomial with `order` terms, as in a steady line, or a penalised spline (P-spline).
    The spline's segments are doubled until that has failed twice to lower the cost, up to `finest`.
    """
    precision = np.maximum(precision, 1e-12 * precision.max())
    straight = np.polynomial.Polynomial.fit(x, y, order - 1, w=np.sqrt(precision))
    y = y - straight(x)
    best, least = Curve(straight), precision @ y**2 / 2
    most = int(min(finest, len(x) / 4))
    failures, previous = 0, np.inf
    for segments in sorted({min(2**doublings, most) for doublings in range(most.bit_length() + 1)} - {0}):
        spline, misfit = _spline(x, y, precision, order, segments)
        cost = misfit + spline.price
        if cost < least:
            best, least = spline, cost
        failures = 0 if cost < previous else failures + 1
        if failures == 2:
            break
        previous = min(previous, cost)
    return best._replace(at=lambda at: straight(at) + best.at(at)) if best.segments else best


def _spline(
    x: np.ndarray, y: np.ndarray, precision: np.ndarray, order: int, segments: int
) -> tuple[Curve, float]:
    """A cubic spline with equal segments, and half its weighted squared error.

    The differences of this `order` between its coefficients have a normal prior, whose width maximises the
    marginal likelihood. The spline's price is the rest of the negative logarithm of that likelihood.
    """
    count = segments + 3

    def basis(at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The four coefficients that act at each place, and their B-splines there. Each is (4, len(at))."""
        places = (at - x[0]) / (x[-1] - x[0]) * segments
        first = np.clip(places.astype(int), 0, segments - 1)
        right = places - first
        left = 1 - right
        splines = [left**3, 4 - 3 * right**2 * (1 + left), 4 - 3 * left**2 * (1 + right), right**3]
        return first + np.arange(4)[:, None], np.array(splines) / 6

    def evaluate(coefficients: np.ndarray, at: np.ndarray) -> np.ndarray:
        acting, splines = basis(at)
        return np.sum(coefficients[acting] * splines, axis=0)

    # Both matrices are symmetric and banded. Row k holds the k-th diagonal below the main one.
    acting, splines = basis(x)
    gram, penalty = np.zeros((2, 4, count))
    difference = np.diff(np.eye(order + 1), order)[:, 0]
    for k in range(4):
        gram[k] = np.bincount(
            acting[: 4 - k].ravel(), (precision * splines[: 4 - k] * splines[k:]).ravel(), count
        )
        for place in range(order + 1 - k):
            penalty[k, place : place + count - order] += difference[place] * difference[place + k]
    moments = np.bincount(acting.ravel(), (precision * y * splines).ravel(), count)

    # The prior leaves the polynomial free, and a steady line has already paid for that.
    free = np.linalg.qr(np.vander(np.arange(count), order))[0]
    free = np.sum(free[acting] * splines[..., None], axis=0)
    determinant = count if order == 1 else count**2 * (count**2 - 1) / 12  # of the penalty, where it is not 0
    paid = np.linalg.slogdet((free.T * precision) @ free)[1] + np.log(determinant)

    def solved(stiffness: float) -> tuple[float, float, np.ndarray]:
        factor = cholesky_banded(gram + stiffness * penalty, lower=True, check_finite=False)
        coefficients = cho_solve_banded((factor, True), moments, check_finite=False)
        occam = 2 * np.log(factor[0]).sum() - paid - (count - order) * np.log(stiffness)
        price = (occam + stiffness * np.sum(np.diff(coefficients, order) ** 2)) / 2
        return precision @ (y - np.sum(coefficients[acting] * splines, axis=0)) ** 2 / 2, price, coefficients

    # Start from the stiffness that an almost free fit suggests, and stiffen while that lowers the cost.
    lowest, highest = 1e-10 * gram[0].max(), 1e6 * gram[0].max()
    roughness = np.mean(np.diff(solved(lowest)[2], order) ** 2) + 1e-300
    stiffness = float(np.clip(1 / roughness, lowest, highest))
    misfit, price, coefficients = solved(stiffness)
    while stiffness < highest:
        stiffness *= 4
        stiffer = solved(stiffness)
        if stiffer[0] + stiffer[1] >= misfit + price:
            break
        misfit, price, coefficients = stiffer
    price += np.log(count)  # of choosing the segments and the stiffness
    return Curve(lambda at: evaluate(coefficients, at), price, segments), float(misfit)
