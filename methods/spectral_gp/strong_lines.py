"""The other part of the prior: a line off the grid for each strong peak of the spectrum.

A line c exp(-pole t) is linearised about its pole, so it adds two columns to the Gaussian process: itself,
and its derivative by the pole. The posterior mean of the second is a Gauss-Newton step of the pole, and its
variance carries the pole's uncertainty into the bands. The grid keeps whatever the line does not explain.
"""

import numpy as np

from linespec.numerics.dictionary import peaks

from .spectrum import DECAYS, Spectrum, envelopes

STRONG = 70.0  # the least ratio of a peak to the median of the spectrum, noise included
MAX_LINES = 24
MIN_SAMPLES_PER_LINE = 3
PEAK = np.arange(-2, 3)  # the grid points around a maximum that start a line

# A pole is decay + 1j frequency, in nepers and radians over the span of the samples.
MIN_DISTANCE = 2 * np.pi  # in frequency, of a new line from the others: one Fourier bin
POLE_STD = 1.0  # the prior's, about the current pole
MAX_POLE_STEP = 2.0
DECAY_LIMITS = (-2.0, 60.0)
MAX_LEVER = 2.0  # spans from a line's centre, beyond which its derivative stops growing
MIN_POWER = 1e-14


class StrongLines:
    """Lines with free poles, at first none. Their covariance is `columns` (N, R) times its adjoint.

    The parameters are those of `Spectrum`.
    """

    def __init__(self, times: np.ndarray, indices: np.ndarray, is_real: bool) -> None:
        self.times, self.indices, self.is_real = times, indices, is_real
        self.poles, self.powers = np.zeros(0, complex), np.zeros(0)
        self.columns = np.zeros((len(times), 0), float if is_real else complex)

    def add(self, spectrum: Spectrum, noise_variance: float) -> None:
        """Put a line at each strong peak that has none, with the peak's power, frequency and decay."""
        places = self._new_peaks(spectrum, noise_variance)
        if not len(places):
            return
        around = spectrum.powers[:, (places[:, None] + PEAK) % spectrum.size]  # shapes, lines, grid points
        powers = around.sum(axis=(0, 2))
        decays = DECAYS @ around[: len(DECAYS)].sum(axis=2) / powers
        frequencies = spectrum.spacing * (places + around.sum(axis=0) @ PEAK / powers)
        self.poles = np.append(self.poles, decays + 1j * frequencies)
        self.powers = np.append(self.powers, powers)
        self._set_columns()

    def _new_peaks(self, spectrum: Spectrum, noise_variance: float) -> np.ndarray:
        """Their places on the grid, highest first, and no more than there is room for."""
        total = spectrum.powers.sum(axis=0)
        places = peaks(total)
        places = places[total[places] > STRONG * (np.median(total) + noise_variance / spectrum.size)]
        if self.is_real:  # the peaks come in mirrored pairs, and one line stands for both
            places = np.unique(np.minimum(places, spectrum.size - places))
            places = places[np.argsort(-total[places])]
        period = spectrum.spacing * spectrum.size
        offsets = np.subtract.outer(spectrum.spacing * places, self.poles.imag)
        distances = abs((offsets + period / 2) % period - period / 2)
        places = places[(distances > MIN_DISTANCE).all(axis=1)]
        room = min(MAX_LINES, len(self.indices) // MIN_SAMPLES_PER_LINE) - len(self.poles)
        return places[:room]

    def update(self, weights: np.ndarray) -> None:
        """Move the poles and the powers to those of the posterior mean, given C^-1 y (M,)."""
        if not len(self.poles):
            return
        gains = weights @ self.columns[self.indices].conj()  # in the prior's standard deviations
        if self.is_real:
            real_parts, imaginary_parts = gains.reshape(2, -1)
            gains = (real_parts - 1j * imaginary_parts) / np.sqrt(2)
        amplitudes, slopes = gains.reshape(2, -1)
        steps = POLE_STD * slopes * amplitudes.conj() / (abs(amplitudes) ** 2 + MIN_POWER)
        poles = self.poles + steps / np.maximum(1, abs(steps) / MAX_POLE_STEP)
        self.poles = np.clip(poles.real, *DECAY_LIMITS) + 1j * poles.imag
        self.powers = self.powers * abs(amplitudes) ** 2 + MIN_POWER
        self._set_columns()

    def _set_columns(self) -> None:
        sizes = envelopes(self.times, self.indices, self.poles.real)
        atoms = np.sqrt(self.powers) * sizes * np.exp(-1j * np.outer(self.times, self.poles.imag))
        # Taken about its centre of power, a line's derivative is orthogonal to the line at the samples.
        centres = self.times[self.indices] @ sizes[self.indices] ** 2 / len(self.indices)
        levers = np.clip(self.times[:, None] - centres, -MAX_LEVER, MAX_LEVER)
        columns = np.hstack([atoms, -POLE_STD * levers * atoms])
        self.columns = np.sqrt(2) * np.hstack([columns.real, columns.imag]) if self.is_real else columns
