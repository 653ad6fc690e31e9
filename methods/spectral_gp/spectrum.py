"""The main part of the prior: an independent line of each shape at each frequency of a grid.

A shape is an exponential decay, or a steady line of some Gaussian width. Time is counted in spans of the
samples, so decays are in nepers, and widths in radians, over that span. The constants were chosen on the
tuning slices of the measured sets.
"""

import numpy as np
from scipy import fft

from . import kernels

DECAYS = np.array([0.0, 2, 7, 25])  # the first shapes; each has its own envelope, and the first is steady
WIDTHS = np.array([5.0, 25])  # the other shapes, which share the steady envelope
OVERSAMPLING = 3  # grid points for each Fourier bin
MAX_GROWTH = 2.0  # nepers by which an envelope may exceed its largest value at the samples

# Measured records are often oversampled, so the prior leans a little towards a first-order low-pass spectrum.
LOW_PASS_CORNER = 0.2  # radians per sample
LOW_PASS_SHARE = 0.5  # of the power at the start
LOW_PASS_PULL = 0.05  # its exponent in each update

# An update pools the evidence of neighbouring frequencies, with a narrow Gaussian and a wide, weaker one.
NARROW, WIDE = 3.0, 30.0  # standard deviations, in radians over the span
WIDE_WEIGHT = 0.5
FLATTENING = 0.37  # 0 maximises the likelihood, which overfits; 1 resembles the iterative adaptive approach
OVER_RELAXATION = 1.2  # the exponent of each update, which saves a few steps

# Guards against rounding.
MAX_FACTOR = 1e3  # by which one update multiplies or divides a power
MIN_POWER = 1e-18
MIN_FREEDOM = 1e-13  # what is left of a zero after smoothing by FFT
MIN_OWN_SHARE = 1e-3  # a line's degrees of freedom count as at least this share of its neighbours'


def envelopes(times: np.ndarray, indices: np.ndarray, decays: np.ndarray) -> np.ndarray:
    """exp(-decay time), scaled to unit mean power at the samples, (N, len(decays))."""
    exponents = -np.outer(times, decays)
    columns = np.exp(np.minimum(exponents - exponents[indices].max(axis=0), MAX_GROWTH))
    return columns / np.sqrt(np.mean(columns[indices] ** 2, axis=0))


class Spectrum:
    """The `powers`, (shapes, grid), and the covariance that they give.

    Parameters
    ----------
    times : ndarray, (N,)
        Of all places, in spans from the first sample.
    indices : ndarray, (M,)
        Of the samples.
    is_real : bool
        Whether the samples are real. The spectrum is then symmetric, and real arithmetic is enough.
    """

    def __init__(self, times: np.ndarray, indices: np.ndarray, is_real: bool) -> None:
        self.indices, self.length, self.is_real = indices, len(times), is_real
        self.size = fft.next_fast_len(OVERSAMPLING * self.length, real=True)
        span = indices[-1] - indices[0] + 1
        self.spacing = 2 * np.pi * span / self.size  # of the grid, in radians over the span

        self.envelopes = envelopes(times, indices, DECAYS)
        self.envelope_of_shape = np.r_[: len(DECAYS), np.zeros(len(WIDTHS), int)]
        widths = np.r_[np.zeros(len(DECAYS)), WIDTHS]
        self.tapers = np.exp(-0.5 * np.outer(widths, times - times[0]) ** 2)  # by shape and lag

        omegas = 2 * np.pi * fft.fftfreq(self.size)
        narrow, wide = (_gaussian_filter(omegas * span / width) for width in (NARROW, WIDE))
        self.smoother = narrow + WIDE_WEIGHT * wide
        low_pass = 1 / (1 + (omegas / LOW_PASS_CORNER) ** 2)
        self.pull = low_pass**LOW_PASS_PULL
        start = (1 - LOW_PASS_SHARE) / self.size + LOW_PASS_SHARE * low_pass / low_pass.sum()
        self._set_powers(np.tile(start / len(widths), (len(widths), 1)))

    def _set_powers(self, powers: np.ndarray) -> None:
        """Also set the `correlations` by lag and envelope, (N, envelopes)."""
        by_shape = fft.rfft(powers)[:, : self.length] * self.tapers
        by_shape[0] += by_shape[len(DECAYS) :].sum(axis=0)
        by_envelope = by_shape[: len(DECAYS)].T
        self.powers = powers
        self.correlations = np.ascontiguousarray(by_envelope.real if self.is_real else by_envelope)

    def covariance(self, places: np.ndarray | None = None) -> np.ndarray:
        """Between the samples and `places`, (M, len(places)). By default, the samples' own lower triangle."""
        columns = self.indices if places is None else places
        return kernels.covariance(self.indices, columns, self.envelopes, self.correlations, places is None)

    def variance(self) -> np.ndarray:
        """At each place, (N,)."""
        return self.envelopes**2 @ self.correlations[0].real

    def statistics(self, weights: np.ndarray, precision: np.ndarray) -> np.ndarray:
        """Each line's energy and degrees of freedom, (2, shapes, grid).

        For a line with the covariance p B, these are p y^H C^-1 B C^-1 y and p trace(C^-1 B). The likelihood
        is stationary where they are equal. `weights` is C^-1 y, and `precision` the lower triangle of C^-1.
        """
        weighted = np.zeros((len(DECAYS), self.size), weights.dtype)
        weighted[:, self.indices] = weights * self.envelopes[self.indices].T
        autocorrelations = fft.ihfft(abs(fft.fft(weighted)) ** 2)[:, : self.length]
        by_lag = np.stack([autocorrelations, kernels.lag_sums(precision, self.indices, self.envelopes).T])
        traces = fft.irfft(by_lag[:, self.envelope_of_shape] * self.tapers, self.size, norm="forward")
        return self.powers * np.maximum(traces, 0)

    def update(self, weights: np.ndarray, precision: np.ndarray) -> None:
        """Multiply each power by its neighbourhood's energy over degrees of freedom, and flatten."""
        statistics = self.statistics(weights, precision)
        smoothed = fft.irfft(fft.rfft(statistics) * self.smoother, self.size)
        energy, freedom = np.maximum(smoothed, 0) + MIN_FREEDOM

        # Move degrees of freedom from the lines that have most to the others, and keep their total.
        own_freedom = statistics[1] + MIN_OWN_SHARE * freedom
        flattening = self.pull * own_freedom**-FLATTENING
        flattening *= own_freedom.sum() / np.vdot(own_freedom, flattening)

        factors = np.clip(flattening * energy / freedom, 1 / MAX_FACTOR, MAX_FACTOR)
        self._set_powers(np.maximum(self.powers * factors**OVER_RELAXATION, MIN_POWER))


def _gaussian_filter(offsets: np.ndarray) -> np.ndarray:
    """The transform of a Gaussian of unit sum, given at `offsets` in standard deviations."""
    bell = np.exp(-0.5 * offsets**2)
    return fft.rfft(bell / bell.sum()).real
