"""The descent of `pgd-published`, compiled, for a record of odd length.

Its Hankel matrix is symmetric, so the start can be rotated to have V = conj(U), and every step keeps that,
which halves the work. With A = U^H U, the Gram matrices' part of the objective is |Re A|^2 - |Im A|^2 / 2,
and the direction is G = Hankel(z) conj(U) - U (A + 3 conj(A)) / 4.
"""

import numpy as np

from linespec.methods.pgd import Objective, Point

from .transform import average, clip_rows, compiled, correlate, forward, roots_of_unity

DECREASE = 1 / 5  # a step must lower the objective by this much of step g^2
ASYMMETRY = 1e-10  # a start is less symmetric than this only if two singular values are equal


def suits(start: Point) -> bool:
    """Whether the length is odd, and the start symmetric."""
    if len(start.left) != len(start.right):
        return False
    turn = _turn(start)
    gap = np.linalg.norm(start.left * turn - (start.right * turn).conj())
    return bool(gap <= ASYMMETRY * np.linalg.norm(start.left))


def _turn(start: Point) -> np.ndarray:
    """The phase for each column of U and of V that makes them conjugates."""
    return np.exp(-0.5j * np.angle(np.sum(start.left * start.right, axis=0)))


def descend(
    objective: Objective, start: Point, bound: float, max_iter: int, tol: float, gradient_tol: float
) -> tuple[Point, int, bool]:
    """The last point, the steps taken, and whether it met a tolerance."""
    factor = np.ascontiguousarray(start.left * _turn(start))
    data = objective.samples, objective.weights, objective.products.copies, roots_of_unity(len(start.signal))
    iterations, converged = _loop(factor, *data, float(bound), int(max_iter), float(tol), float(gradient_tol))
    return Point(np.vstack([factor, factor.conj()]), objective.products), iterations, converged


@compiled
def backtrack(second: float, third: float, fourth: float, norm: float) -> float:
    """Armijo's rule: the first step of 1, 1/2, ... that lowers the objective enough.

    Along the direction, the objective is a quartic with these coefficients and the slope -2 norm^2.
    """
    step = 1.0
    while step * (second + step * (third + step * fourth)) > (2 - DECREASE) * norm * norm:
        step /= 2
    return step


@compiled
def _loop(
    factor: np.ndarray,
    samples: np.ndarray,
    weights: np.ndarray,
    copies: np.ndarray,
    roots: np.ndarray,
    bound: float,
    max_iter: int,
    tol: float,
    gradient_tol: float,
) -> tuple[int, bool]:
    """Descend in place. The spectra, Gram matrix and signal are recomputed only if a row is clipped."""
    on_gram, on_samples = np.ones(factor.shape[1] ** 2), copies * weights
    spectra, gram = forward(factor, roots), factor.conj().T @ factor
    signal = average(spectra, spectra, copies, roots)
    for iteration in range(1, max_iter + 1):
        misfit = signal - samples
        direction = correlate(signal - weights * misfit, spectra, roots, len(factor))
        _add(direction, -0.25, factor @ (gram + 3 * np.conj(gram)))

        # Along the direction, the Gram matrix and the signal are quadratics in the step.
        moving, adjoint = forward(direction, roots), direction.conj().T
        cross, gram_2 = adjoint @ factor, adjoint @ direction
        gram_1 = cross + cross.conj().T
        signal_1 = 2 * average(spectra, moving, copies, roots)
        signal_2 = average(moving, moving, copies, roots)
        curve = _curve(gram.ravel(), gram_1.ravel(), gram_2.ravel(), on_gram, -0.5)
        curve -= _curve(signal, signal_1, signal_2, copies, 1.0)
        curve += _curve(misfit, signal_1, signal_2, on_samples, 1.0)
        norm = np.sqrt(2 * np.trace(gram_2).real)
        step = backtrack(curve[0], curve[1], curve[2], norm)

        last = signal
        _add(factor, step, direction)
        if clip_rows(factor, bound):
            spectra, gram = forward(factor, roots), factor.conj().T @ factor
            signal = average(spectra, spectra, copies, roots)
        else:
            _add(spectra, step, moving)
            _add(gram, step, gram_1)
            _add(gram, step * step, gram_2)
            signal = signal + step * (signal_1 + step * signal_2)
        change = signal - last
        if np.vdot(change, change).real < tol * tol * np.vdot(last, last).real or norm < gradient_tol:
            return iteration, True
    return max_iter, False


@compiled
def _curve(a: np.ndarray, b: np.ndarray, c: np.ndarray, weights: np.ndarray, imaginary: float) -> np.ndarray:
    """The terms t^2, t^3, t^4 of the weighted sum of (Re v)^2 + imaginary (Im v)^2, v = a + t b + t^2 c."""
    second = third = fourth = 0.0
    for i in range(len(a)):
        p, q, r, u, v, w = a[i].real, b[i].real, c[i].real, a[i].imag, b[i].imag, c[i].imag
        second += weights[i] * (q * q + 2 * p * r + imaginary * (v * v + 2 * u * w))
        third += weights[i] * 2 * (q * r + imaginary * v * w)
        fourth += weights[i] * (r * r + imaginary * w * w)
    return np.array([second, third, fourth])


@compiled
def _add(array: np.ndarray, scale: float, other: np.ndarray) -> None:
    """array += scale other, with no copy of a contiguous array."""
    flat, added = array.reshape(-1).view(np.float64), other.ravel().view(np.float64)
    for i in range(len(flat)):
        flat[i] += scale * added[i]
