"""A record's samples in the form that the fit works on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linespec.fitting import rounding, spectrum, tones
from linespec.fitting.tones import Line
from linespec.readers import Record


@dataclass(frozen=True, eq=False)
class Samples:
    """What to fit, and how.

    Attributes:
        values: over `scales`, (M, channels).
        times: in steps, (M,).
        errors: relative standard deviations, (M,), if they differ.
        scales: powers of two that give the channels about the same noise, and the values a size near 1.
        steps: to which the values were rounded, over `scales`, (M, channels).
        damped: every line may decay, and not only those for which there is evidence.
        progress: is told the number of lines so far.
    """

    values: np.ndarray
    times: np.ndarray
    errors: np.ndarray | None
    scales: np.ndarray
    steps: np.ndarray
    damped: bool
    progress: Callable[[int], None] | None

    @property
    def real(self) -> bool:
        return np.isrealobj(self.values)

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.times[0]) + 1

    @cached_property
    def weights(self) -> np.ndarray:
        """The inverse variances, with a mean of 1, (M,)."""
        weights = np.ones(len(self.times)) if self.errors is None else self.errors**-2.0
        return weights / weights.mean()

    def total(self, lines: Iterable[Line]) -> np.ndarray:
        return tones.total(lines, self.times, self.values)

    def cycles(self, line: Line) -> float:
        """How often a line turns between the first sample and the last."""
        return abs(line.frequency) * (self.span - 1)


def of(record: Record, damped: bool, progress: Callable[[int], None] | None = None) -> Samples:
    values, errors = record.values.reshape(len(record.values), -1), record.errors
    scales = _power_of_two(abs(values).max(axis=0))
    if values.shape[1] > 1:
        noise = _noise(values / scales, record.indices)
        scales = scales * _power_of_two(noise / noise.min())
    errors = None if errors is None or not np.ptp(errors) else errors / np.median(errors)
    steps = rounding.steps(values) / scales
    return Samples(values / scales, record.indices, errors, scales, steps, damped, progress)


def _power_of_two(sizes: np.ndarray) -> np.ndarray:
    """The nearest ones below, by which division is exact. 1/2 stands for 0."""
    return np.ldexp(0.5, np.frexp(sizes)[1])


def _noise(values: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The median of each channel's tapered spectrum. A silent channel is given the highest."""
    taper = np.sin(np.pi * (times - times[0] + 1) / (np.ptp(times) + 2))[:, None] ** 2
    tapered = taper * (values - values.mean(axis=0))
    noise = np.median(abs(spectrum.transform(tapered, times, spectrum.size_for(times, 1))), axis=0)
    return np.maximum(np.where(np.ptp(abs(values), axis=0) > 0, noise, noise.max()), 1e-6)
