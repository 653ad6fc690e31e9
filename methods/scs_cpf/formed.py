"""Sums over the observed entries, computed by forming the tensor and the samples' Hankel matrices.

That is fastest for a short signal. `convolved` computes the same sums for a long one.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from linespec.numerics.lanes import Workspace, aligned, padded
from linespec.numerics.matmul import matmul

from . import kernels
from .layout import Layout

MAX_FORMED = 2**21  # entries of the tensor, which a large P can reach


@dataclass(frozen=True, eq=False)
class Fit:
    """The estimated factors, and the tensor and the signal that they give.

    Attributes
    ----------
    signal : flat complex array
        The average of each sample's copies in the tensor.
    disagreement : float
        The distance of the copies from their averages, as a share of `size`.
    size : float
        The norm of the tensor.
    tensor : (I, J, P) complex, or None
        The tensor itself, where it is formed.
    """

    factors: list[np.ndarray]
    layout: Layout
    signal: np.ndarray
    disagreement: float
    size: float
    tensor: np.ndarray | None = None


class Formed:
    """The flat `data`, which is zero where the flat `mask` is, in the tensor that `layout` describes."""

    def __init__(self, data: np.ndarray, mask: np.ndarray, layout: Layout) -> None:
        entries = math.prod(layout.shape)
        if entries > MAX_FORMED:
            raise ValueError(
                f"L = {layout.shape[1]} and P = {layout.shape[2]} make a tensor of {entries:,} entries, "
                f"above the limit of {MAX_FORMED:,} of every start of SCS-CPF but the annealed one"
            )
        self.data, self.mask, self.layout = data, mask, layout
        self._windows: dict[tuple[int, np.dtype], tuple[np.ndarray, np.ndarray]] = {}
        self._matrices = Workspace()

    @functools.cached_property
    def tensors(self) -> tuple[np.ndarray, np.ndarray]:
        """The paper's incomplete tensor Y, with zeros in the gaps, and its mask O. Both are (I, J, P)."""
        return self.data[self.layout.places], self.mask[self.layout.places]

    def seen(self, mode: int, moments: np.ndarray, rank: int) -> tuple[np.ndarray, np.ndarray]:
        """The sums over the rows i of A or B of mask[i + t] moment[i], and of conj(data[i + t]) mean[i].

        They are packed as `moments` is, with t in the `reach` of the other of the two modes. The next call
        overwrites them.
        """
        key = (mode, moments.dtype)
        if key not in self._windows:
            mask_stride, data_stride = self.layout.strides[1 - mode]
            mask = self._window(mode, self.mask, mask_stride)
            data = self._window(mode, self.data, data_stride)
            conjugate = np.block([[data.real, -data.imag], [data.imag, data.real]])
            self._windows[key] = _aligned_copy(mask, moments), _aligned_copy(conjugate, moments)
        mask, conjugate = self._windows[key]

        split = len(moments) - rank
        matrices = self._matrices.array((2 * split, mask.shape[1]), moments.dtype)
        matmul(moments[:split].reshape(2 * split, -1), mask, matrices)
        vectors = matmul(moments[split:].reshape(rank, -1), conjugate)
        return matrices.reshape(split, 2, -1), vectors.reshape(rank, 2, -1)

    def describe(self, factors: list[np.ndarray]) -> Fit:
        """The tensor of these factors, the paper's equation (14), and the signal nearest to it."""
        A, B, C = factors
        khatri_rao = (B[:, None] * C).reshape(len(B) * len(C), A.shape[1])
        tensor = (A @ khatri_rao.T).reshape(self.layout.shape)
        signal = np.zeros(len(self.data), complex)
        scatter = kernels.average_copies(
            tensor.ravel(), self.layout.places.ravel(), self.layout.copies, signal
        )
        size = math.sqrt(np.vdot(tensor, tensor).real)
        disagreement = math.sqrt(scatter) / size if size else 1.0
        return Fit(factors, self.layout, signal, disagreement, size, tensor)

    def residual(self, fit: Fit | None) -> tuple[Any, Any]:
        """The first unfolding of the residual of `fit`, scaled up to allow for the gaps, and its adjoint."""
        Y = self.tensors[0]
        residual = Y - fit.tensor if fit else Y.copy()
        residual *= self._weights
        unfolded = residual.reshape(len(Y), -1)
        return unfolded, unfolded.conj().T

    @functools.cached_property
    def _weights(self) -> np.ndarray:
        return (self.tensors[1] / self.mask.mean()).astype(complex)  # which saves a cast in each product

    def _window(self, mode: int, series: np.ndarray, stride: int) -> np.ndarray:
        """The Hankel matrix series[i + t], with zeros for the padding lanes of both modes."""
        layout, other = self.layout, self.layout.shape[1 - mode]
        window = series[np.add.outer(layout.offsets(layout.boxes[mode]), layout.reach(1 - mode, stride))]
        rows, columns = window.shape
        wider = np.zeros((padded(rows), columns + padded(other) - other), series.dtype)
        wider[:rows, :columns] = window
        return wider


def _aligned_copy(matrix: np.ndarray, like: np.ndarray) -> np.ndarray:
    copy = aligned(like, matrix.size).reshape(matrix.shape)
    copy[:] = matrix
    return copy
