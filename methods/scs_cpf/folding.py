"""The paper's steps around the factorisation: from samples to a tensor, and from factors to lines."""

import warnings

import numpy as np
from scipy.linalg import khatri_rao
from tensorly.cp_tensor import CPTensor

from linespec.contract import Estimate, Length, shape_of
from linespec.lines import from_signal, shift_omegas, signal_amplitudes
from linespec.numerics import tensor

from .factorise import TOLERANCE
from .formed import Fit
from .layout import Layout

MOST_SLICES = 8  # the default in two dimensions. More slices raise the success rate, but each costs time.


def fold(
    values: np.ndarray, indices: np.ndarray, length: Length, L: int | None, P: int | None
) -> tuple[np.ndarray, np.ndarray, Layout]:
    """Arrange the samples as the paper's tensor: its equations (5) and (6).

    Parameters
    ----------
    values, indices, length
        The samples, as every method takes them.
    L, P : int or None
        The columns of a slice, which count along the signal's first axis, and the number of slices, which
        step along its last. Every axis is otherwise split evenly.

    Returns
    -------
    The zero-filled samples and their mask, both flat, and the layout: `data[layout.places]` is the tensor Y.
    """
    grid, channels = shape_of(length) + values.shape[1:], values.ndim > 1
    slices = _slices(grid, channels, P)
    sides = [
        tensor.sides(size, L if axis == 0 else None, slices if axis == len(grid) - 1 else 1)
        for axis, size in enumerate(grid)
    ]

    data, mask = np.zeros(grid, complex), np.zeros(grid)
    taken = tuple(indices.reshape(len(indices), -1).T)
    data[taken], mask[taken] = values, 1
    return data.ravel("F"), mask.ravel("F"), Layout(tuple(zip(*sides, strict=True)), channels)


def read(fit: Fit, sweeps: int, converged: bool, lines: str = "subspace") -> Estimate:
    """The estimate that a fit gives: the signal, its lines, and the decomposition in the paper's layout.

    It warns if the decomposition cannot meet Kruskal's condition for uniqueness, the paper's equation (17).
    """
    (A, B, C), layout = fit.factors, fit.layout
    decomposition = _normalised([A, B[::-1], C])
    check_kruskal(layout.shape, decomposition.rank)

    signal = np.ascontiguousarray(fit.signal.reshape(layout.grid, order="F"))
    omegas = subspace_omegas(fit, signal) if lines == "subspace" else column_omegas(decomposition, layout)
    amplitudes = signal_amplitudes(signal, omegas)
    return Estimate(
        signal, omegas, amplitudes, converged=converged, iterations=sweeps, decomposition=decomposition
    )


def _slices(grid: tuple[int, ...], channels: bool, P: int | None) -> int:
    """The length of the third mode, which steps along the last axis of `grid`."""
    if channels and P not in (None, grid[-1]):
        raise ValueError(f"P = {P} does not apply: the {grid[-1]} channels are the tensor's slices")
    if channels or grid[-1] == 1:
        return grid[-1]
    return P or (2 if len(grid) == 1 else min(grid[-1] // 2 + 1, MOST_SLICES))


def _normalised(factors: list[np.ndarray]) -> CPTensor:
    """The components with columns of unit norm, largest first."""
    norms = np.maximum([np.linalg.norm(factor, axis=0) for factor in factors], np.finfo(float).tiny)
    weights = norms.prod(axis=0)
    order = np.argsort(-weights, kind="stable")
    return CPTensor((weights[order], [(f / norm)[:, order] for f, norm in zip(factors, norms, strict=True)]))


def check_kruskal(shape: tuple[int, ...], rank: int) -> None:
    """Warn unless k_A + k_B + k_C >= 2 R + 2, where a k-rank is at most min(rows, R). Rank one is unique."""
    total = sum(min(rows, rank) for rows in shape)
    if rank > 1 and total < 2 * rank + 2:
        warnings.warn(
            f"Kruskal's condition fails for rank {rank} in a tensor of shape {shape}: the k-ranks sum to at "
            f"most {total}, below {2 * rank + 2}, so the factors may not be unique; choose another L or P",
            stacklevel=3,
        )


def subspace_omegas(fit: Fit, signal: np.ndarray) -> np.ndarray:
    """The frequencies whose atoms span the columns of A (B khatri-rao C)^T, by shift invariance.

    Components may split and mix, but together they span the lines. So do their reversed conjugates, and
    taking both tells close lines apart. A direction counts as a line if it stands above the disagreement
    between the copies of the samples. The longest mode, channels aside, takes the place of A.

    In two dimensions no mode need span both axes, so the factors give the count and `signal` the lines.
    """
    dimensions = fit.layout.dimensions
    if np.linalg.norm(signal) < TOLERANCE:  # the model took everything for noise
        return np.zeros((0, dimensions) if dimensions > 1 else 0)

    shifting = 3 - fit.layout.channels
    longest, first, second = sorted(fit.factors[:shifting], key=len, reverse=True) + fit.factors[shifting:]
    triangle = np.linalg.qr(khatri_rao(first, second))[1]  # keeps the singular values, in R columns
    forward = longest @ triangle.T
    left, singular, _ = np.linalg.svd(np.hstack([forward, forward[::-1].conj()]), full_matrices=False)
    count = np.sum(singular > max(fit.disagreement, TOLERANCE) * np.linalg.norm(singular))
    count = max(1, min(count, longest.shape[1], len(longest) - 1))
    if dimensions > 1:
        return from_signal(signal, int(count), dimensions=dimensions).omegas
    return shift_omegas(left[:, :count])


def column_omegas(decomposition: CPTensor, layout: Layout) -> np.ndarray:
    """One line from each component. An axis that only the slices span is read from C, in the place of A."""
    A, B, C = (
        factor.reshape(*box, factor.shape[1], order="F")
        for factor, box in zip(decomposition.factors, layout.boxes, strict=True)
    )
    omegas = [
        tensor.column_omegas([A if max(A.shape[axis], B.shape[axis]) > 1 else C, B], axis)
        for axis in range(layout.dimensions)
    ]
    return np.column_stack(omegas) if layout.dimensions > 1 else omegas[0]
