"""The likelihood of superfast line spectral estimation, and its derivatives, from k by k systems alone.

With A the k active atoms and S = A diag(sqrt(g / beta)), the samples' covariance is C = beta (I + S S^H).
Woodbury's identity gives its inverse from B = I + S^H S. For any atom a, the paper defines

    q = a^H C^-1 y,    s = a^H C^-1 a,

which are called its `match` and its `leverage` here.
"""

from functools import cached_property

import numpy as np
from scipy import fft
from scipy.linalg import lapack

from linespec.numerics import cholesky

BLOCK = 32  # a scan transforms this many lines at once, which bounds its memory


class Model:
    """Lines of the given `frequencies` (k,), in cycles per sample, and `variances` (k,), in white `noise`.

    Attributes
    ----------
    amplitudes : ndarray, shape (k,)
        Their posterior means.
    residual : ndarray, shape (M,)
        The samples less those lines.
    cost : float
        ln det C + y^H C^-1 y.
    """

    def __init__(
        self,
        values: np.ndarray,
        indices: np.ndarray,
        frequencies: np.ndarray,
        variances: np.ndarray,
        noise: float,
    ) -> None:
        self.values, self.indices, self.samples = values, indices, len(values)
        self.frequencies, self.variances, self.noise = frequencies, variances, noise
        self.amplitudes, self.residual = np.zeros(0, complex), values
        self.cost = self.samples * np.log(noise)
        if len(self):
            self.scales = np.sqrt(variances / noise)
            self.atoms = np.exp(np.outer(-2j * np.pi * indices, frequencies))
            self.scaled = self.atoms * self.scales
            adjoint = self.scaled.conj().T
            self.factor = cholesky.factorise(adjoint @ self.scaled, 1.0)
            weights = cholesky.solve(self.factor, adjoint @ values)
            self.amplitudes, self.residual = self.scales * weights, values - self.scaled @ weights
            log_determinant = 2 * np.log(self.factor.diagonal().real).sum()
            self.cost += log_determinant + np.vdot(weights, weights).real / noise
        self.cost += np.vdot(self.residual, self.residual).real / noise

    def __len__(self) -> int:
        return len(self.frequencies)

    def with_lines(self, frequencies: np.ndarray, variances: np.ndarray) -> "Model":
        return Model(self.values, self.indices, frequencies, variances, self.noise)

    def with_noise(self, noise: float) -> "Model":
        return Model(self.values, self.indices, self.frequencies, self.variances, noise)

    @cached_property
    def inverse_factor(self) -> np.ndarray:
        """R^-1, (k, k), where B = R^H R."""
        return lapack.ztrtri(self.factor)[0]

    @cached_property
    def basis(self) -> np.ndarray:
        """The Q, (M, k), for which C^-1 = (I - Q Q^H) / beta."""
        return self.scaled @ self.inverse_factor

    @cached_property
    def whitened(self) -> np.ndarray:
        """C^-1 A, (M, k), in a form that subtracts no nearly equal numbers."""
        return self.basis @ (self.inverse_factor.conj().T / (self.scales * self.noise))

    @cached_property
    def leverages(self) -> np.ndarray:
        """s of each active line, (k,)."""
        return np.vecdot(self.atoms.T, self.whitened.T).real

    def expected_error(self) -> float:
        """The posterior mean of |y - A x|^2, where x are the amplitudes."""
        return np.vdot(self.residual, self.residual).real + self.noise * self.variances @ self.leverages

    def on_grid(self, size: int) -> tuple[np.ndarray, np.ndarray]:
        """|q|^2 and s at the frequencies 0, 1 / size, 2 / size, ..., (size,) each."""

        def energies(columns: np.ndarray) -> np.ndarray:
            padded = np.zeros((columns.shape[1], size), complex)
            padded[:, self.indices] = columns.T
            spectra = fft.ifft(padded, norm="forward", overwrite_x=True)
            return np.sum(spectra.real**2 + spectra.imag**2, axis=0)

        unexplained = np.full(size, float(self.samples))
        for first in range(0, len(self), BLOCK):
            unexplained -= energies(self.basis[:, first : first + BLOCK])
        unexplained = np.maximum(unexplained, np.finfo(float).eps * self.samples)
        return energies(self.residual[:, None]) / self.noise**2, unexplained / self.noise

    def support(self, odds: float) -> np.ndarray:
        """By how much each line's SNR, given the other lines, passes the threshold for keeping it, (k,)."""
        remainder = np.vecdot(self.inverse_factor, self.inverse_factor).real  # 1 - g s, the diagonal of B^-1
        load = np.maximum(self.variances * self.leverages / remainder, 1e-100)
        snr = abs(self.amplitudes / remainder) ** 2 / (self.variances * load)
        return snr - (1 + 1 / load) * np.log((1 + load) * odds)

    @cached_property
    def derivatives(self) -> tuple[np.ndarray, np.ndarray]:
        """The cost's gradient and the diagonal of its Hessian, (2k,) each: frequencies, then variances.

        The letters are the paper's. With d = -2 pi indices, the derivative of an atom a is 1j d a, and

            r = (d a)^H C^-1 y,    t = (d a)^H C^-1 a,    x = (d a)^H C^-1 (d a),
            u = (d^2 a)^H C^-1 y,  v = (d^2 a)^H C^-1 a.
        """
        d = -2 * np.pi * self.indices
        powers, conjugates = np.array([d, d * d]), self.atoms.conj()
        g, s = self.variances, self.leverages
        q = self.amplitudes / g
        r, u = (powers * self.residual / self.noise) @ conjugates
        t, v = powers @ (conjugates * self.whitened)
        explained = (conjugates.T * d) @ self.basis
        x = (d @ d - np.vecdot(explained, explained).real) / self.noise

        q_squared, r_squared = abs(q) ** 2, abs(r) ** 2
        gradient = [2 * g * (t - q.conj() * r).imag, s - q_squared]
        first_order = x - v + u * q.conj() - r_squared
        second_order = t * t - x * s - 2 * t * r * q.conj() + x * q_squared + s * r_squared
        curvature = [2 * g * (first_order + g * second_order).real, 2 * q_squared * s - s * s]
        return np.concatenate(gradient), np.concatenate(curvature)
