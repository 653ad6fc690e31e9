"""Noise that is not white: a colour, which is fitted and whitened, and a floor, which is only measured.

A colour is white noise plus a process whose correlation falls as exp(-|lag| / memory). Subtracting from each
sample what the process carries over from the one before leaves a tridiagonal covariance, whatever the gaps.
So whitening costs a few operations a sample.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.special import gammaincinv

from . import settings
from .samples import Samples, wrapped


class Colour(NamedTuple):
    memory: float  # in samples
    ratio: float  # the variance of the process over that of the white noise
    alternating: bool  # the correlation changes sign with each step, so the noise is strongest at pi


class Whitener:
    """The matrix W that makes the noise white, scaled so that errors under any two colours are comparable."""

    def __init__(self, times: np.ndarray, errors: np.ndarray | None, colour: Colour | None) -> None:
        white = np.ones(len(times)) if errors is None else errors**2
        self.carried, ratio = np.zeros(len(times) - 1), 0.0
        if colour:
            gaps = times[1:] - times[:-1]
            self.carried, ratio = np.exp(-gaps / colour.memory), colour.ratio
            if colour.alternating:
                self.carried *= 1 - 2 * (gaps % 2)

        bands = np.zeros((2, len(times)))
        bands[0] = white + ratio
        bands[0, 1:] += self.carried**2 * (white[:-1] - ratio)
        bands[1, :-1] = -self.carried * white[:-1]
        factor = lapack.dpbtrf(bands, lower=1)[0]
        # Dividing by the determinant's M-th root makes the likelihood depend on the whitened error alone.
        self.factor = factor / np.exp(np.log(factor[0] ** 2 / white).mean() / 2)

    def __call__(self, columns: np.ndarray) -> np.ndarray:
        """W @ columns."""
        innovations = columns.copy()
        innovations[1:] -= self.carried[:, None] * columns[:-1]
        return self._solve(innovations, "N")

    def transposed(self, columns: np.ndarray) -> np.ndarray:
        """W.T @ columns."""
        solved = self._solve(columns, "T")
        solved[:-1] -= self.carried[:, None] * solved[1:]
        return solved

    def _solve(self, columns: np.ndarray, trans: str) -> np.ndarray:
        real_columns = np.ascontiguousarray(columns).view(float)
        solved = lapack.dtbtrs(self.factor, real_columns, uplo="L", trans=trans)[0]
        return np.ascontiguousarray(solved).view(columns.dtype)


def neighbour_correlation(residual: np.ndarray, times: np.ndarray) -> tuple[float, bool]:
    """The correlation of close neighbours, in standard deviations of white noise, and if it alternates."""
    gaps = np.diff(times)
    close = gaps <= np.partition(gaps, len(gaps) // 2)[len(gaps) // 2]
    products = (residual[1:] * residual[:-1].conj()).real.sum(axis=1)[close]
    plain = products.sum()
    signed = products @ (1 - 2 * (gaps[close] % 2))
    alternating = signed > plain and not (gaps % 1).any()
    return (signed if alternating else plain) / (np.linalg.norm(products) or 1.0), alternating


def likeliest_colour(
    residual: np.ndarray, times: np.ndarray, errors: np.ndarray | None, start: Colour | None
) -> Colour | None:
    """The maximum-likelihood colour, by a pattern search. None if neighbours are not correlated."""
    if len(times) < settings.MIN_COLOUR_SAMPLES:
        return None
    strength, alternating = neighbour_correlation(residual, times)
    if strength < settings.CORRELATED and not start:
        return None

    gap = np.diff(times).mean()
    memories = np.multiply(settings.COLOUR_MEMORIES, [gap, np.ptp(times)])
    low, high = np.log(np.array([memories, settings.COLOUR_RATIOS])).T
    tried: dict[Colour, float] = {}

    def error(point: np.ndarray) -> float:
        memory, ratio = np.exp(point.round(9)).tolist()  # rounded, so that a point is known when met again
        colour = Colour(memory, ratio, alternating)
        if colour not in tried:
            tried[colour] = float(np.linalg.norm(Whitener(times, errors, colour)(residual)))
        return tried[colour]

    first = start[:2] if start else np.multiply(settings.COLOUR_START, [gap, 1])
    point = np.clip(np.log(first), low, high)
    # The samples fix ratio / memory better than either, so the search also moves both together.
    directions = np.array([[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]])
    for step in [settings.FINE_COLOUR_STEP] if start else settings.COLOUR_STEPS:
        while True:
            neighbour = min(np.clip(point + step * directions, low, high), key=error)
            if not error(neighbour) < error(point):
                break
            point = neighbour
    return min(tried, key=tried.__getitem__)


class Floor:
    """The noise level near each frequency, relative to its mean: medians of a spectrum in blocks.

    Without a spectrum, or if white noise could explain the medians, the floor is flat.
    """

    def __init__(self, samples: Samples, spectrum: np.ndarray | None) -> None:
        self.real = samples.real
        self.levels = np.ones(1)
        if spectrum is None or not spectrum.any():
            return
        band = spectrum[: len(spectrum) // 2] if self.real else np.fft.fftshift(spectrum)
        bins = len(samples.times) // (1 + self.real)
        blocks = np.array_split(band, min(bins // settings.FLOOR_BINS, settings.MAX_FLOOR_BLOCKS))
        medians = np.array([np.median(block) for block in blocks])
        median_of_noise = gammaincinv(samples.channels, 0.5) / samples.channels
        levels = medians / median_of_noise / band.mean() + settings.FLOOR_RANGE

        # The median of n exponential numbers has the relative deviation 1 / (ln 2 sqrt(n)).
        scores = np.log(levels / np.median(levels)) * np.log(2) * np.sqrt(bins / len(blocks))
        spread = (scores.var() - 1) / np.sqrt(2 / len(blocks))
        if spread > settings.FLOOR_SPREAD_LIMIT or scores.max() > settings.FLOOR_PEAK_LIMIT:
            self.levels = levels

    @property
    def flat(self) -> bool:
        return len(self.levels) == 1

    def at(self, omegas: np.ndarray) -> np.ndarray:
        """The best estimate of the level."""
        centres = np.arange(len(self.levels)) + 0.5
        return np.exp(np.interp(self._in_blocks(omegas), centres, np.log(self.levels)))

    def highest_near(self, omegas: np.ndarray) -> np.ndarray:
        """The level that a line must clear: the highest of three blocks, since a median can miss an edge."""
        if self.flat:
            return np.ones(len(omegas))
        padded = np.pad(self.levels, 1, "edge" if self.real else "wrap")
        highest = np.maximum.reduce([padded[:-2], padded[1:-1], padded[2:]])
        return highest[np.minimum(self._in_blocks(omegas).astype(int), len(highest) - 1)]

    def _in_blocks(self, omegas: np.ndarray) -> np.ndarray:
        """Frequencies on the scale on which block b runs from b to b + 1."""
        half_turns = wrapped(omegas) / np.pi
        return len(self.levels) * (abs(half_turns) if self.real else (half_turns + 1) / 2)
