"""The Cramér-Rao bound for lines in circular complex white Gaussian noise."""

import functools
from typing import NamedTuple

import numpy as np

from linespec import lines
from linespec.problem import Problem


class Bound(NamedTuple):
    """The least errors that an unbiased estimator can have."""

    energy: float  # E|x - estimate|^2 over all the entries that are scored
    variances: np.ndarray  # of each omega, in the shape of the omegas


@functools.lru_cache(maxsize=1)  # several metrics ask for it in turn
def cramer_rao(problem: Problem) -> Bound | None:
    """The bound; or None without noise, without known lines, or with fewer measurements than unknowns.

    The unknowns are each channel's amplitudes, the omegas, and the dampings if any line decays. The
    amplitudes are linear, so they are eliminated: the Fisher matrix of the rest is 2 Re(J^H J) / variance,
    where J holds the sampled derivatives minus their projection on the atoms. Close lines make both steps
    ill-conditioned, so each goes through an SVD.
    """
    omegas, amplitudes, dampings = problem.omegas, problem.amplitudes, problem.dampings
    if omegas is None or amplitudes is None or not problem.noise_variance or not omegas.size:
        return None
    damped = dampings is not None and bool(dampings.any())
    if (1 + damped) * omegas.size + 2 * amplitudes.size > 2 * problem.values.size:
        return None

    places = lines.places(problem.shape)
    seen = np.ravel_multi_index(tuple(problem.indices.reshape(len(problem.indices), -1).T), problem.shape)
    scored = problem.scored.reshape(len(places), -1)[:, 0]
    poles = omegas.reshape(len(omegas), -1)
    columns = lines.atoms(places, poles, 0.0 if dampings is None else dampings.reshape(poles.shape))

    left, singular, right = np.linalg.svd(columns[seen], full_matrices=False)
    if not singular[-1]:
        return None
    basis = columns @ (right.conj().T / singular)  # the fit of samples y is basis @ left^H y
    derivatives = _derivatives(places, columns, amplitudes.reshape(len(omegas), -1), damped)
    derivatives -= np.tensordot(basis, np.tensordot(left.conj().T, derivatives[seen], 1), 1)

    sampled = derivatives[seen].reshape(-1, derivatives.shape[-1])
    _, singular, right = np.linalg.svd(np.vstack([sampled.real, sampled.imag]), full_matrices=False)
    if not singular[-1]:
        return None
    root = np.sqrt(problem.noise_variance / 2) * right.T / singular  # the covariance is root root^T

    of_amplitudes = problem.channels * problem.noise_variance * np.sum(abs(basis[scored]) ** 2)
    of_poles = np.sum(abs(np.tensordot(derivatives[scored], root, 1)) ** 2)
    variances = np.sum(root[: omegas.size] ** 2, axis=1)
    return Bound(float(of_amplitudes + of_poles), variances.reshape(omegas.shape))


def _derivatives(places: np.ndarray, columns: np.ndarray, amplitudes: np.ndarray, damped: bool) -> np.ndarray:
    """The derivatives of the signal by the omegas and then any dampings, (positions, channels, unknowns).

    A unitary mix of the channels leaves the bound as it is, so they are first mixed down to at most K.
    """
    mixed = np.linalg.qr(amplitudes.T).R if amplitudes.shape[1] > len(amplitudes) else amplitudes.T
    derivatives = np.einsum("nk,ck,nd->nckd", columns, -1j * mixed, places).reshape(
        len(places), len(mixed), -1
    )
    return np.concatenate([derivatives, -1j * derivatives], axis=-1) if damped else derivatives
