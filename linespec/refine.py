"""Variable projection: move lines to the nearest least-squares fit, with their amplitudes solved for.

Levenberg-Marquardt steps act on the frequencies (and dampings) alone, with Kaufman's Jacobian: the
derivative of the model at fixed amplitudes, less its part in the span of the atoms.

Shapes are given for one channel and one dimension. Channels add a last axis to the values, the amplitudes and
the residual, and dimensions add one to the times, the omegas and the dampings.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from linespec.contract import formerly
from linespec.lines import atoms
from linespec.numerics.cholesky import JITTER, factorise, solve

ROUNDING = 1e-24  # a residual with this share of the samples' energy cannot be improved

Whitener = Callable[[np.ndarray], np.ndarray]  # applies a real matrix along the first axis
AtomMaker = Callable[[np.ndarray, np.ndarray], np.ndarray]  # from omegas and dampings to their atoms


@dataclass(frozen=True, eq=False)
class Fit:
    """Lines fitted to samples: values = atoms(times, omegas, dampings) @ amplitudes + residual.

    The amplitudes hold at time 0, and the omegas are not wrapped. `error` is the residual's energy.
    """

    omegas: np.ndarray
    dampings: np.ndarray
    amplitudes: np.ndarray
    residual: np.ndarray
    error: float
    iterations: int = 0
    converged: bool = True


@formerly(tolerance="tol")
def refine(
    values: np.ndarray,
    times: np.ndarray,
    omegas: np.ndarray,
    dampings: np.ndarray | None = None,
    *,
    real: bool = False,
    shrinkage: float = 0.0,
    max_iter: int = 50,
    tol: float = 1e-6,
    decaying: np.ndarray | None = None,
    whiten: Whitener | None = None,
    atoms_of: AtomMaker | None = None,
) -> Fit:
    """Minimise log(error) + shrinkage * |amplitudes|^2, starting from the given lines.

    Parameters
    ----------
    values : (M,)
        The samples.
    times : (M,)
        Their places, in samples. With `dampings`, none may be negative.
    omegas : (K,)
        The starting frequencies, in radians per sample.
    dampings : (K,), optional
        The starting decay rates per sample. They are kept at 0 or more. Without them, no line decays.
    real : bool
        Fit the real part of the model to real values, so that each line is a real tone. A tone that starts
        at exactly 0 or pi stays there.
    shrinkage : float
        Above 0, it holds back large amplitudes that cancel. Its effect vanishes as the fit becomes exact.
    max_iter : int
        The most steps to take. With 0, only the amplitudes are fitted.
    tol : float
        Stop once a step lowers the objective by less.
    decaying : bool array (K,), optional
        Which lines' dampings may change. By default all.
    whiten : callable, optional
        Multiplies by the matrix that makes the noise white. The residual is returned whitened.
    atoms_of : callable, optional
        A faster way to compute `atoms(times, omegas, dampings)` from the omegas and the dampings.

    Returns
    -------
    Fit
    """
    omegas = np.array(omegas, float)
    values = values.real if real else values
    values = values if whiten is None else whiten(values)
    decaying = np.full(len(omegas), dampings is not None) if decaying is None else decaying
    dampings = np.zeros(omegas.shape) if dampings is None else np.maximum(dampings, 0.0)
    energy = _energy(values)
    if not len(omegas):
        return Fit(omegas, dampings, np.zeros((0, *values.shape[1:]), complex), values, energy)

    def objective(fit: Fit) -> float:
        return np.log(max(fit.error, 1e-300)) + shrinkage * _energy(fit.amplitudes)

    free = np.flatnonzero(decaying.repeat(omegas[0].size))
    problem = _Problem(values, times, real, whiten, free, atoms_of or partial(atoms, times))
    state = problem.project(omegas, dampings, 0.0)
    if shrinkage:
        state = problem.project(omegas, dampings, shrinkage * state.fit.error, state)
    caution = 1.0  # Marquardt's factor: the larger it is, the shorter the step
    for iteration in range(max_iter):
        fit = state.fit
        if fit.error <= ROUNDING * energy:
            return replace(fit, iterations=iteration)
        hessian, gradient = problem.normal_equations(state)
        moving = problem.free
        if len(moving):  # A damping at its bound of 0 takes part only if the gradient would raise it.
            rises = (fit.dampings.ravel()[moving] > 0) | (gradient[omegas.size :] > 0)
            moving, kept = moving[rises], np.r_[np.ones(omegas.size, bool), rises]
            hessian, gradient = hessian[np.ix_(kept, kept)], gradient[kept]
        scale = abs(hessian.diagonal())
        scale = scale + JITTER * scale.max() + 1e-300
        scale *= min(0.1 * fit.error / energy, 1e-3)  # Near an exact fit, close lines need long steps.
        for _ in range(10):  # Shorten the step until the objective does not rise.
            step = solve(factorise(hessian, caution * scale), gradient)
            dampings = fit.dampings
            if len(moving):
                dampings = dampings.copy()
                dampings.flat[moving] = np.maximum(dampings.flat[moving] + step[omegas.size :], 0.0)
            moved = fit.omegas + step[: omegas.size].reshape(omegas.shape)
            state = problem.project(moved, dampings, shrinkage * fit.error)
            progress = objective(fit) - objective(state.fit)
            if progress > -1e-12:
                break
            caution = max(8 * caution, 0.1)
        else:
            return replace(fit, iterations=iteration + 1)
        if progress < tol:
            return replace(state.fit, iterations=iteration + 1)
        caution /= 6
    return replace(state.fit, iterations=max_iter, converged=False)


def omega_variances(
    fit: Fit,
    times: np.ndarray,
    *,
    real: bool = False,
    damped: bool | np.ndarray = False,
    whiten: Whitener | None = None,
) -> np.ndarray:
    """The variance of each omega of a least-squares fit: the diagonal of the inverse Fisher matrix.

    Parameters
    ----------
    fit : Fit
    times, real, whiten
        As they were given to `refine`.
    damped : bool, or bool array (K,)
        Whether the damping was fitted too, for all lines or for each.

    Returns
    -------
    (K,)
        In (radians per sample)^2, for white noise whose real and imaginary parts each have variance 1.
        Infinite for a line that the samples do not determine.
    """
    if not len(fit.omegas):
        return np.zeros(fit.omegas.shape)
    free = np.flatnonzero(np.broadcast_to(damped, len(fit.omegas)).repeat(fit.omegas[0].size))
    problem = _Problem(fit.residual, times, real, whiten, free, partial(atoms, times))
    hessian = problem.normal_equations(replace(problem.project(fit.omegas, fit.dampings, 0.0), fit=fit))[0]
    fixed = hessian.diagonal() > 1e-200
    scale = np.sqrt(hessian.diagonal()[fixed])
    variances = np.full(len(hessian), np.inf)
    if fixed.any():
        factor = factorise(hessian[np.ix_(fixed, fixed)] / np.outer(scale, scale), JITTER)
        variances[fixed] = solve(factor, np.eye(len(scale))).diagonal() / scale**2
    return variances[: fit.omegas.size].reshape(fit.omegas.shape)


def design(columns: np.ndarray, real: bool) -> np.ndarray:
    """The matrix of the linear problem. A real tone has two columns, for the parts of its amplitude."""
    return np.conj(columns, order="C").view(float) if real else columns


@dataclass(frozen=True, eq=False)
class _State:
    fit: Fit
    atoms: np.ndarray
    matrix: np.ndarray  # the design matrix, whitened
    adjoint: np.ndarray
    gram: np.ndarray
    factor: np.ndarray  # of the Gram matrix


@dataclass(frozen=True, eq=False)
class _Problem:
    values: np.ndarray  # whitened
    times: np.ndarray
    real: bool
    whiten: Whitener | None
    free: np.ndarray  # the flat indices of the dampings that are fitted
    atoms_of: AtomMaker

    def project(
        self, omegas: np.ndarray, dampings: np.ndarray, ridge: float, same: _State | None = None
    ) -> _State:
        """Fit the amplitudes. `same` is an earlier state of the same lines, whose matrices are reused."""
        if same:
            columns, matrix, adjoint, gram = same.atoms, same.matrix, same.adjoint, same.gram
        else:
            columns = self.atoms_of(omegas, dampings)
            if self.real:  # The sine of a tone at 0 or pi is only rounding error, which would move the tone.
                held = (omegas.reshape(len(omegas), -1) % np.pi == 0).all(axis=1)
                columns.imag[:, held] *= abs(columns.imag[:, held]) > 1e-6
            matrix = design(columns, self.real)
            matrix = matrix if self.whiten is None else self.whiten(matrix)
            adjoint = matrix.conj().T
            gram = adjoint @ matrix
        factor = factorise(gram, ridge + JITTER * gram.diagonal().real.max())
        weights = solve(factor, adjoint @ self.values).astype(matrix.dtype, copy=False)
        residual = self.values - matrix @ weights
        amplitudes = weights[::2] + 1j * weights[1::2] if self.real else weights
        fit = Fit(omegas, dampings, amplitudes, residual, _energy(residual))
        return _State(fit, columns, matrix, adjoint, gram, factor)

    def normal_equations(self, state: _State) -> tuple[np.ndarray, np.ndarray]:
        """The Gauss-Newton matrix and the descent direction, for the omegas and then the free dampings."""
        samples = len(state.atoms)
        waves = state.atoms[:, None, :] * (-1j * state.fit.amplitudes.T)  # (samples, channels, lines)
        slopes = (waves[..., None] * self.times.reshape(samples, 1, 1, -1)).reshape(-1, state.fit.omegas.size)
        if len(self.free):
            slopes = np.hstack([slopes, -1j * slopes[:, self.free]])
        if self.real:
            slopes = np.ascontiguousarray(slopes.real)
        unknowns = slopes.shape[1]
        if self.whiten is not None:
            slopes = self.whiten(slopes.reshape(samples, -1)).reshape(-1, unknowns)
        spanned, adjoint = state.adjoint @ slopes.reshape(samples, -1), slopes.conj().T
        inside = spanned.reshape(-1, unknowns).conj().T @ solve(state.factor, spanned).reshape(-1, unknowns)
        return (adjoint @ slopes - inside).real, (adjoint @ state.fit.residual.ravel()).real


def _energy(values: np.ndarray) -> float:
    return float(np.vdot(values, values).real)
