"""Off-grid sparse Bayesian inference: a sparse spectrum on a grid, with a first-order offset for each line.

The model is y = (A + B diag(beta)) x + noise, where A holds the grid's atoms, B their derivatives in
frequency, and beta offsets of at most half a grid step. Each x[g] is normal, with a variance alpha[g] that
has a Gamma(1, rho) prior. The variances, the offsets of their K highest peaks and the noise variance maximise
the evidence. The lines are those peaks plus their offsets, and the signal is the posterior mean near them.

Z. Yang, L. Xie and C. Zhang, "Off-grid direction of arrival estimation using sparse Bayesian inference",
IEEE Transactions on Signal Processing 61(1), 2013.
"""

import numpy as np
from scipy import ndimage

from linespec import lines
from linespec.contract import Count, Estimate, at_unit_power, wrap
from linespec.numerics.dictionary import Dictionary, hermitian_inverse, peaks

DISPLAY = "OGSBI (tuned)"
ORIGIN = "tuned"
REFERENCES = ("yang2013",)
EVIDENCE = "description"
SEARCH = {"oversampling": [2, 4, 8, 16, 32], "max_iter": [10, 30, 100, 300]}
MAX_LENGTH = 1024
RHO = 0.01  # the rate of the prior on the variances
FIRST_NOISE, QUIET = 0.01, 1e-10  # the noise variance at the start and at its lowest, at unit power
TOLERANCE = 1e-3  # on the relative change of the variances
NEAR = 0.25  # the second pass keeps the grid points within this many Fourier bins of a peak


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    oversampling: Count = 16,
    max_iter: Count = 100,
) -> Estimate:
    """Maximise the evidence twice, each time by at most `max_iter` updates.

    The first pass uses the whole grid, of `oversampling` points for each Fourier bin. The second keeps only
    the points near the K peaks, so that the rest of the grid cannot fit the noise.
    """
    model = Model(values, Dictionary(indices, length, oversampling), order)
    _, first = model.learn(max_iter)
    near = np.zeros(model.grid.size, bool)
    near[model.places] = True
    model.variances *= ndimage.maximum_filter1d(near, 2 * int(np.ceil(NEAR * oversampling)) + 1, mode="wrap")
    converged, second = model.learn(max_iter)

    signal, omegas = model.signal(), model.omegas()
    amplitudes = lines.fit_amplitudes(signal, np.arange(length), omegas)
    return Estimate(signal, omegas, amplitudes, converged=converged, iterations=first + second)


class Model:
    """The parameters: `variances` and `offsets` for each grid point, the `places` of the peaks, and `noise`.

    With Phi = A + B diag(offsets), the samples have the covariance C = Phi diag(variances) Phi^H + noise I.
    """

    def __init__(self, values: np.ndarray, grid: Dictionary, order: int) -> None:
        self.values, self.grid, self.order = values, grid, order
        self.times = np.arange(grid.length) - grid.indices.mean()  # the expansion is best about the centre
        periodogram = abs(grid.correlate(values)) ** 2
        self.variances, self.offsets = periodogram / periodogram.sum(), np.zeros(grid.size)
        self.noise = FIRST_NOISE
        self.places = peaks(self.variances)[:order]

    def learn(self, max_iter: int) -> tuple[bool, int]:
        """Update until the variances settle. Return whether they did, and the number of updates."""
        for iteration in range(1, max_iter + 1):
            before = self.variances
            self.update()
            if np.linalg.norm(self.variances - before) <= TOLERANCE * np.linalg.norm(before):
                return True, iteration
        return False, max_iter

    def columns(self) -> tuple[np.ndarray, np.ndarray]:
        """The columns of Phi and of B at the peaks, (M, K) each."""
        atoms = lines.atoms(self.grid.indices, self.grid.spacing * self.places)
        slopes = -1j * self.times[self.grid.indices, None] * atoms
        return atoms + slopes * self.offsets[self.places], slopes

    def precision(self, shifted: np.ndarray) -> np.ndarray:
        """The inverse of C, given the columns of Phi at the peaks."""
        unshifted = self.variances.copy()
        unshifted[self.places] = 0
        covariance = self.grid.gram(unshifted) + (shifted * self.variances[self.places]) @ shifted.conj().T
        covariance[np.diag_indices_from(covariance)] += self.noise + QUIET * self.variances.sum()
        return hermitian_inverse(covariance)

    def update(self) -> None:
        """One step toward a stationary point of the evidence, on all the parameters."""
        grid, places = self.grid, self.places
        shifted, slopes = self.columns()
        precision = self.precision(shifted)
        whitened, whitened_columns = precision @ self.values, precision @ shifted

        # The slope of the log evidence in a variance is |match|^2 - leverage - rho.
        match, leverage = grid.correlate(whitened), grid.quadratic_forms(precision)
        match[places] = whitened @ shifted.conj()
        leverage[places] = np.sum(shifted.conj() * whitened_columns, axis=0).real

        jacobian = slopes * (self.variances * match)[places]
        gradient = whitened @ jacobian.conj()
        gradient -= self.variances[places] * np.sum(slopes.conj() * whitened_columns, axis=0)
        hessian = (jacobian.conj().T @ precision @ jacobian).real + np.eye(len(places)) / grid.spacing**2
        self.offsets[places] += np.linalg.solve(hessian, gradient.real)

        self.variances = self.variances * abs(match) ** 2 / (np.maximum(leverage, 0) + RHO)
        self.variances[self.variances < 1e-100] = 0  # arithmetic on subnormal numbers is slow
        self.noise = max(self.noise * np.vdot(whitened, whitened).real / precision.trace().real, QUIET)
        self.places = peaks(self.variances)[: self.order]
        kept = np.clip(self.offsets[self.places], -grid.spacing / 2, grid.spacing / 2)
        self.offsets = np.zeros(grid.size)
        self.offsets[self.places] = kept

    def mean(self) -> np.ndarray:
        """The posterior mean of x, (G,)."""
        shifted, _ = self.columns()
        whitened = self.precision(shifted) @ self.values
        match = self.grid.correlate(whitened)
        match[self.places] = whitened @ shifted.conj()
        return self.variances * match

    def signal(self) -> np.ndarray:
        """The posterior mean of the model at every sample, (N,)."""
        mean = self.mean()
        return self.grid.signal(mean) - 1j * self.times * self.grid.signal(mean * self.offsets)

    def omegas(self) -> np.ndarray:
        """The centre of mass of each peak and its two neighbours, with which it may share a line, (K,)."""
        around = self.places[:, None] + np.arange(-1, 2)
        omegas = self.grid.spacing * around + self.offsets.take(around, mode="wrap")
        return wrap(np.average(omegas, axis=1, weights=abs(self.mean()).take(around, mode="wrap") + 1e-100))
