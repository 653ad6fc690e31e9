"""Atomic-norm minimisation of exact samples as it is usually given to CVXPY: with a Hermitian variable."""

import cvxpy as cp
import numpy as np

from linespec.contract import Estimate, Positive, at_unit_power


@at_unit_power
def estimate(values: np.ndarray, indices: np.ndarray, length: int, *, tol: Positive = 1e-6) -> Estimate:
    """Minimise (u_0 + t) / 2 subject to [[Toep(u), x], [x^H, t]] >= 0 and x = y on the samples. No lines."""
    scale = np.linalg.norm(values)
    block = cp.Variable((length + 1, length + 1), hermitian=True)
    toeplitz, signal = block[:-1, :-1], block[:-1, -1]
    constraints = [block >> 0, toeplitz[1:, 1:] == toeplitz[:-1, :-1], signal[indices] == values / scale]
    # The block holds Toep(u) / sqrt(N) and t sqrt(N), so that half its trace is sqrt(N) times the cost.
    problem = cp.Problem(cp.Minimize(cp.real(cp.trace(block)) / 2), constraints)
    problem.solve(solver=cp.SCS, eps_abs=tol, eps_rel=tol)
    return Estimate(
        scale * np.asarray(signal.value),
        np.zeros(0),
        np.zeros(0),
        converged=problem.status == cp.OPTIMAL,
        objective=float(scale * problem.value / np.sqrt(length)),
    )
