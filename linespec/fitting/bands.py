"""The stretches of a spectrum that one physical line may fill."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import fftfreq

from linespec.fitting import spectrum
from linespec.fitting.model import Model
from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line

FINENESS = 4  # frequencies to a Fourier bin
CHAIN = 3  # lines or peaks that are this many bins apart, or fewer, lie in one band
DEPTH = 300  # a band ends where the power is this many times below its peak, if the noise is lower still
PARTS = 16  # the background is the median in each of so many parts of the spectrum


@dataclass(frozen=True, eq=False)
class Band:
    """The frequencies within `reach` of `centre`, and the steady line at their highest peak."""

    centre: float
    reach: float
    peak: Line

    def holds(self, frequencies: np.ndarray | float) -> np.ndarray:
        return np.asarray(abs((frequencies - self.centre + 0.5) % 1 - 0.5) <= self.reach)


def transformed(samples: Samples, values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies, and the transform there, whose square has the noise variance as its mean."""
    size = spectrum.size_for(samples.times, FINENESS)
    found = spectrum.transform(weights[:, None] * values, samples.times, size)
    return fftfreq(size), found / np.sqrt(weights.sum())


def power(transform: np.ndarray) -> np.ndarray:
    return np.mean(transform.real**2 + transform.imag**2, axis=1)


def strongest(model: Model, values: np.ndarray, seen: list[Band]) -> Band | None:
    """The band around the highest peak of `values` that stands out of the background, and was not seen."""
    samples = model.samples
    frequencies, transform = transformed(samples, values, model.weights)
    heights, left = power(transform), power(transformed(samples, model.residual, model.weights)[1])
    background = _background(left, PARTS if seen else 1)  # the first may be as wide as a part

    # White noise passes log(bins) + 5 times its mean in one record of a hundred.
    free = heights > (np.log(samples.span) + 5) * background
    for band in seen:
        free &= ~band.holds(frequencies)
    if samples.real:  # a tone must be clear of the trend, and of its own mirror image
        free &= abs(frequencies - 0.25) < 0.25 - CHAIN / 2 / samples.span
    if not free.any():
        return None
    top = int(np.argmax(heights * free))

    # The lines are drawn without their side lobes, which gaps would spread over the whole spectrum.
    filled = left > max(heights[top] / DEPTH, 8 * background[top])
    for line in model.lines:
        filled[round(line.frequency * len(filled)) % len(filled)] |= line not in model.artefacts
    below, above = (_extent(np.roll(filled, -top - (way < 0))[::way]) / len(filled) for way in (-1, 1))
    low, high = frequencies[top] - below - 1 / samples.span, frequencies[top] + above + 1 / samples.span
    low, high = (max(low, 0), min(high, 0.5)) if samples.real else (low, high)
    amplitudes = transform[top] * (1 + samples.real) / np.sqrt(model.weights.sum())
    return Band((low + high) / 2, (high - low) / 2, Line(frequencies[top], amplitudes))


def _background(heights: np.ndarray, parts: int) -> np.ndarray:
    """The mean of the noise at each frequency, which is its median over ln 2."""
    pieces = np.array_split(heights, min(parts, max(len(heights) // (16 * FINENESS), 1)))
    return np.repeat([np.median(piece[::FINENESS]) / np.log(2) for piece in pieces], list(map(len, pieces)))


def _extent(filled: np.ndarray) -> int:
    """How far the filled places run on from the first, over gaps of at most CHAIN bins."""
    places = np.r_[0, np.flatnonzero(filled[: len(filled) // 2])]
    return int(places[np.argmax(np.r_[np.diff(places), np.inf] > CHAIN * FINENESS)])
