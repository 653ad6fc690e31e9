"""Atomic-norm minimisation by a dense Hermitian interior-point method in NumPy: `solver="plain"`.

Write the Toeplitz matrix as T = sum_j p_j a_j a_j^H over 2N - 1 equispaced atoms, with p of either sign, and
let C = T[samples, samples] + tau I. The program of `anm` is then

    minimise (sum(p) + t) / 2  subject to  T >= 0  and  [[C, y], [y^H, t]] >= 0,

and x = T[:, samples] C^-1 y. The steps are in the HKM direction (Helmberg, Kojima, Monteiro and others), with
Mehrotra's corrector. The two constrained matrices are the `slacks`, and each has a dual matrix.
"""

import numpy as np

from linespec import lines

from .program import Solution

MAX_ITER = 60


def solve(values: np.ndarray, indices: np.ndarray, length: int, tau: float, tol: float) -> Solution:
    """Iterate until the duality gap is below `tol` of the objective, or rounding allows no further step."""
    if values.ndim > 1:
        raise ValueError("solver='plain' of 'anm' takes only one channel")
    count, size = len(values), 2 * length - 1
    atoms = lines.atoms(np.arange(length), 2 * np.pi * np.arange(size) / size)

    # Each slack is constant + vectors diag(p, t) vectors^H.
    vectors = [np.pad(atoms, (0, 1))[:-1], np.pad(atoms[indices], (0, 1))]
    vectors[1][-1, -1] = 1
    bordered = np.block([[tau * np.eye(count), values[:, None]], [values.conj(), 0]])
    constants = [np.zeros((length, length)), bordered]
    unknowns = 1.5 * np.sqrt(count) * np.r_[np.full(size, 1 / size), 1]
    duals = [np.eye(length) / (4 * length), np.diag(np.r_[np.full(count, 1 / (4 * count)), 0.5])]

    for iteration in range(MAX_ITER + 1):
        slacks = [c + (v * unknowns) @ v.conj().T for c, v in zip(constants, vectors, strict=True)]
        converged = bool(inner(duals, slacks) < tol * unknowns.sum() / 2)
        if converged or iteration == MAX_ITER:
            break
        try:
            move, duals = iterate(vectors, slacks, duals)
        except np.linalg.LinAlgError:
            break
        unknowns = unknowns + move

    T, C = slacks[0], slacks[1][:-1, :-1]
    signal = T[:, indices] @ np.linalg.solve(C, values)
    moments = np.r_[T[:, 0].real, T[1:, 0].imag]
    return Solution(signal, moments, float((tau or 1.0) * unknowns.sum() / 2), converged, iteration)


def iterate(
    vectors: list[np.ndarray], slacks: list[np.ndarray], duals: list[np.ndarray]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """One Newton step. Returns the change of the unknowns, and the next dual matrices."""
    cones, gap = range(len(slacks)), inner(duals, slacks)
    inverses, adjoints = [np.linalg.inv(s) for s in slacks], [v.conj().T for v in vectors]
    dual_grams = [adjoints[c] @ duals[c] @ vectors[c] for c in cones]
    inverse_grams = [adjoints[c] @ inverses[c] @ vectors[c] for c in cones]
    schur = np.sum([dual_grams[c] * inverse_grams[c].T for c in cones], axis=0).real

    # The predictor aims at the optimum. How far it gets sets the targets of the corrector.
    targets = [np.zeros_like(s) for s in slacks]
    for is_predictor in (True, False):
        right = np.sum([np.sum(adjoints[c] @ targets[c] * vectors[c].T, axis=1) for c in cones], 0).real
        move = np.linalg.solve(schur, right - 0.5)
        d_slacks = [(vectors[c] * move) @ adjoints[c] for c in cones]
        d_duals = [targets[c] - duals[c] - duals[c] @ d_slacks[c] @ inverses[c] for c in cones]
        d_duals = [(d + d.conj().T) / 2 for d in d_duals]
        primal_step = min(map(step_length, slacks, d_slacks))
        dual_step = min(map(step_length, duals, d_duals))
        next_duals = [duals[c] + dual_step * d_duals[c] for c in cones]
        if is_predictor:
            reached = inner(next_duals, [slacks[c] + primal_step * d_slacks[c] for c in cones])
            centre = reached**2 / gap / sum(map(len, slacks))
            targets = [centre * inverses[c] - d_duals[c] @ d_slacks[c] @ inverses[c] for c in cones]
    return primal_step * move, next_duals


def inner(first: list[np.ndarray], second: list[np.ndarray]) -> float:
    """The inner product of two lists of Hermitian matrices. For duals and slacks, it is the duality gap."""
    return float(sum(map(np.vdot, first, second)).real)


def step_length(matrix: np.ndarray, direction: np.ndarray) -> float:
    """A step of at most 1 that goes at most 97% of the way to the boundary of the cone."""
    whitener = np.linalg.inv(np.linalg.cholesky(matrix))
    return 0.97 / max(0.97, -np.linalg.eigvalsh(whitener @ direction @ whitener.conj().T)[0])
