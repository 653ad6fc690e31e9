"""A record's samples in the form that the fit works on."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from linespec.fitting import rounding, spectrum, tones
from linespec.fitting.tones import Line
from linespec.refine import refine

MAX_CACHED = 50_000  # values in a record whose lines' signals are kept in memory


@dataclass(frozen=True, eq=False)
class Samples:
    """What to fit, and how.

    Attributes:
        values: divided by `scales`, (M, channels).
        times: in steps, (M,).
        errors: relative standard deviations, (M,), if they differ.
        scales: powers of two that give the channels about the same noise, and the values a size near 1.
        steps: the step to which each value was rounded, divided by `scales`, (M, channels).
        damped: every line may decay, and not only those for which there is evidence.
        progress: is called with the number of lines so far.
        length: of the record, if the samples are only a few drawn from it.
    """

    values: np.ndarray
    times: np.ndarray
    errors: np.ndarray | None
    scales: np.ndarray
    steps: np.ndarray
    damped: bool
    progress: Callable[[int], None] | None
    length: int | None = None

    @property
    def real(self) -> bool:
        return np.isrealobj(self.values)

    @property
    def span(self) -> float:
        return self.length or float(self.times[-1] - self.times[0]) + 1

    @property
    def is_even(self) -> bool:
        return self.times.dtype.kind != "f"

    @property
    def measurements(self) -> int:
        """The number of real numbers in the values."""
        return self.values.size * (2 - self.real)

    @cached_property
    def weights(self) -> np.ndarray:
        """The inverse variances, with a mean of 1, (M,)."""
        weights = np.ones(len(self.times)) if self.errors is None else self.errors**-2.0
        return weights / weights.mean()

    def total(self, lines: Iterable[Line]) -> np.ndarray:
        """The sum of the lines at the samples, (M, channels)."""
        return sum((self._signal(line) for line in lines), np.zeros_like(self.values))

    def _signal(self, line: Line) -> np.ndarray:
        """Rival models share most of their lines, so each line's signal is kept while the line exists."""
        if line in self._signals:
            return self._signals[line]
        signal = tones.total([line], self.times, self.values).copy()
        if signal.size <= MAX_CACHED:
            self._signals[line] = signal
        return signal

    @cached_property
    def _signals(self) -> WeakKeyDictionary[Line, np.ndarray]:
        return WeakKeyDictionary()

    def selected(self, which: slice) -> "Samples":
        errors = None if self.errors is None else self.errors[which]
        return replace(
            self, values=self.values[which], times=self.times[which], errors=errors, steps=self.steps[which]
        )

    def part(self, waves: np.ndarray) -> np.ndarray:
        """What the samples show of complex waves: their real part, if the samples are real."""
        return waves.real if self.real else waves

    def energy(self, line: Line) -> float:
        """The weighted sum of a line's squares over the samples and channels."""
        return float(self.weights @ np.sum(abs(self._signal(line)) ** 2, axis=1))

    def matched(self, line: Line, values: np.ndarray, weights: np.ndarray) -> Line:
        """The line with its least-squares amplitudes in `values`, (M, channels)."""
        return replace(line, amplitudes=tones.amplitudes(line.wave(self.times), values, weights))

    def refined(
        self,
        lines: list[Line],
        values: np.ndarray,
        times: np.ndarray,
        weights: np.ndarray,
        decaying: Sequence[bool] | np.ndarray,
        steps: int = 50,
    ) -> list[Line]:
        """Move steady lines to the nearest weighted least-squares fit. Only the `decaying` ones may decay."""
        if not lines:
            return []
        roots = np.sqrt(weights)
        fit = refine(
            values,
            times,
            np.array([-2 * np.pi * line.frequency for line in lines]),
            np.array([line.damping for line in lines]),
            real=self.real,
            shrinkage=1 / (values.size * abs(values).max() ** 2 + 1e-300),  # against amplitudes that cancel
            max_iter=steps,
            tol=1e-9,
            decaying=np.array(decaying),
            whiten=lambda columns: (columns.T * roots).T,
        )
        moved = zip(lines, fit.omegas.tolist(), fit.amplitudes, fit.dampings.tolist(), strict=True)
        return [
            replace(line, frequency=0.0 - omega / (2 * np.pi), amplitudes=amplitudes, damping=damping)
            for line, omega, amplitudes, damping in moved
        ]

    def cycles(self, line: Line) -> float:
        """How often a line turns within the record. At frequency 0, two decay times count as a turn."""
        return (abs(line.frequency) or line.damping / 2) * (self.span - 1)


def of(
    values: np.ndarray,
    times: np.ndarray,
    errors: np.ndarray | None,
    damped: bool,
    progress: Callable[[int], None] | None = None,
) -> Samples:
    """Scale a record's values, (M,) or (M, channels), and find out how they were rounded."""
    values = values.reshape(len(values), -1).astype(np.result_type(values, float), copy=False)
    scales = _power_of_two(abs(values).max(axis=0))
    if values.shape[1] > 1:
        noise = _noise(values / scales, times)
        scales = scales * _power_of_two(noise / noise.min())
    errors = None if errors is None or not np.ptp(errors) else errors / np.median(errors)
    steps = rounding.steps(values) / scales
    return Samples(values / scales, times, errors, scales, steps, damped, progress)


def _power_of_two(sizes: np.ndarray) -> np.ndarray:
    """The largest powers of two up to these sizes, or 1/2 for a size of 0. Dividing by them is exact."""
    return np.ldexp(0.5, np.frexp(sizes)[1])


def _noise(values: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Each channel's noise level: the median of its spectrum. A silent channel gets the highest level."""
    taper = np.sin(np.pi * (times - times[0] + 1) / (np.ptp(times) + 2))[:, None] ** 2
    tapered = taper * (values - values.mean(axis=0))
    noise = np.median(abs(spectrum.transform(tapered, times, spectrum.size_for(times, 1))), axis=0)
    return np.maximum(np.where(np.ptp(abs(values), axis=0) > 0, noise, noise.max()), 1e-6)
