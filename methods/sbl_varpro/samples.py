"""One record in the shapes that the search uses, and the frequency grid on which its spectra are scanned."""

import math
from functools import cached_property

import numpy as np
from scipy.fft import fftfreq, ifftn, next_fast_len

from . import settings


class Samples:
    """The samples of one record. If they are real, a "line" is a real tone: two complex exponentials.

    Attributes
    ----------
    values : (M, channels)
    times : (M, dimensions)
        Counted from `origin`, where the amplitudes of a fit hold.
    offsets : (M, dimensions)
        The times counted from the first one.
    errors : (M,) or None
        The relative standard deviation of each sample.
    damped : bool or None
        Whether the lines decay. None lets the evidence decide for each line.
    measurements : int
        The number of real numbers in `values`.
    steps, work : int
        The refinement steps and the arithmetic operations spent on this record so far.
    """

    def __init__(
        self, values: np.ndarray, times: np.ndarray, damped: bool | None, errors: np.ndarray | None = None
    ) -> None:
        values = values.reshape(len(values), -1)
        times = times.reshape(len(times), -1).astype(float)
        self.channels = values.shape[1]
        self.dimensions = times.shape[1]
        self.real = self.dimensions == 1 and not values.imag.any()
        self.values = values.real if self.real else values
        self.errors = errors
        self.reals_per_sample = self.channels * (1 if self.real else 2)
        self.measurements = len(values) * self.reals_per_sample
        self.short = len(values) <= settings.SHORT_RECORD

        first = times.min(axis=0)
        self.offsets = times - first
        self.integer_times = not (times % 1).any()
        self.span = self.offsets.max(axis=0) + 1
        self.bin = 2 * np.pi / self.span
        # Each size is even, so that pi lies on the grid.
        self.grid = tuple(2 * next_fast_len(int(settings.GRID_PER_BIN / 2 * n)) for n in self.span)

        far = not damped and bool((first > settings.FAR_FROM_ORIGIN * self.span).any())
        self.damped = False if far else damped
        self.origin = first * far
        self.times = times - self.origin
        self.steps = 0
        self.work = 0

    def power(self, values: np.ndarray, kept: np.ndarray | slice = slice(None)) -> np.ndarray:
        """|a^H values|^2 for each atom a of the grid, summed over the columns of `values`."""
        self.work += settings.FFT_WORK * math.prod(self.grid) * values.shape[1]
        if self.integer_times:
            padded = np.zeros((values.shape[1], *self.grid), complex)
            padded[:, *self.offsets[kept].T.astype(int)] = values.T
            spectra = ifftn(padded, axes=range(1, padded.ndim), norm="forward", overwrite_x=True)
        else:
            import finufft  # slow to import

            angles = 2 * np.pi * self.offsets[kept, 0] / self.grid[0]
            strengths = np.ascontiguousarray(values.T, complex)
            spectra = finufft.nufft1d1(angles, strengths, self.grid[0], eps=1e-9, modeord=1, nthreads=1)
        return (spectra.real**2 + spectra.imag**2).sum(axis=0)

    def omegas_at(self, places: np.ndarray) -> np.ndarray:
        """The omegas in (-pi, pi] at flat indices of the grid, (len(places), dimensions)."""
        turns = np.stack(np.unravel_index(places, self.grid), axis=1) / self.grid
        return 2 * np.pi * (turns - (turns > 0.5))

    @cached_property
    def axis(self) -> np.ndarray:
        """All omegas of a one-dimensional grid."""
        return 2 * np.pi * fftfreq(self.grid[0])

    @cached_property
    def leakage(self) -> np.ndarray:
        """The spectral window: the share of a line's amplitude that shows at each distance on the grid."""
        return np.sqrt(self.power(np.ones((len(self.times), 1)))) / len(self.times)

    @cached_property
    def alias_distances(self) -> np.ndarray:
        """The distances in radians from a line to its nearest alias and to its highest other one, if any."""
        if self.dimensions > 1:
            return np.zeros(0)
        places = local_maxima(self.leakage)
        places = places[(places > 0) & (places <= self.grid[0] // 2)]
        places = places[self.leakage[places] > settings.ALIAS_HEIGHT]
        nearest, others = places[:1], places[1:]
        highest = others[np.argsort(-self.leakage[others])[:1]]
        return self.omegas_at(np.r_[nearest, highest])[:, 0]

    def at_edge(self, omegas: np.ndarray) -> np.ndarray:
        """Which lines are real tones at 0 or pi. They have no phase, free frequency or mirror image."""
        folded = omegas[:, 0] % np.pi if self.integer_times else omegas[:, 0]
        return (folded == 0) & self.real

    def order(self, omegas: np.ndarray) -> int:
        """The number of complex exponentials that these lines stand for."""
        return 2 * len(omegas) - int(self.at_edge(omegas).sum()) if self.real else len(omegas)


def local_maxima(heights: np.ndarray) -> np.ndarray:
    """The flat indices of the local maxima of a periodic array."""
    highest = np.ones(heights.shape, bool)
    for axis in range(heights.ndim):
        highest &= heights >= np.roll(heights, 1, axis)
        highest &= heights >= np.roll(heights, -1, axis)
    return np.flatnonzero(highest)


def wrapped(omegas: np.ndarray) -> np.ndarray:
    """The same omegas in [-pi, pi]."""
    return omegas - 2 * np.pi * np.round(omegas / (2 * np.pi))
