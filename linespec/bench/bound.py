"""The Cramér-Rao bound for undamped lines in circular complex Gaussian noise."""

import numpy as np

from linespec.lines import atoms


def jacobian(length: int, omegas: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    """The derivative of each sample by [omegas, Re amplitudes, Im amplitudes], (length, 3K)."""
    times = np.arange(length)
    columns = atoms(times, omegas)
    return np.hstack([-1j * times[:, None] * columns * amplitudes, columns, 1j * columns])


def cramer_rao(
    length: int, indices: np.ndarray, omegas: np.ndarray, amplitudes: np.ndarray, noise_variance: float
) -> tuple[float, np.ndarray]:
    """The least E|x - estimate|^2 over all samples, and the least variance of each omega, if unbiased.

    The Fisher matrix is F = 2 Re(J^H J) / variance, over the rows of J that were sampled. It is inverted
    through the SVD of those rows, since close lines make it ill-conditioned.
    """
    if 3 * len(omegas) > 2 * len(indices):
        return np.inf, np.full(len(omegas), np.inf)
    whole = jacobian(length, omegas, amplitudes)
    seen = np.vstack([whole[indices].real, whole[indices].imag])
    _, singular, right = np.linalg.svd(seen, full_matrices=False)
    root = np.sqrt(noise_variance / 2) * right.T / singular  # F^-1 = root root^T
    return float(np.sum(abs(whole @ root) ** 2)), np.sum(root[: len(omegas)] ** 2, axis=1)
