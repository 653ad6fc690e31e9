"""Fast iterative hard thresholding of the Hankel matrix to rank K.

From the rank-K part of Hankel(y / p), with p = M / N and zeros in the gaps, repeat: move x by (y - x) / p on
the samples, project its Hankel matrix onto the tangent space at the last rank-K matrix, cut that to rank K,
and average the antidiagonals. The step 1 / p diverges when samples are few, so here it shrinks whenever the
misfit grows, and there is momentum.

J.-F. Cai, T. Wang and K. Wei, "Fast and provable algorithms for spectrally sparse signal reconstruction via
low-rank Hankel matrix completion", Appl. Comput. Harmon. Anal. 46(1), 2019.
"""

from typing import Annotated

import numpy as np
from annotated_types import Lt

from linespec.contract import Count, Estimate, NonNegative, Positive, at_unit_power, formerly
from linespec.numerics import hankel, lowrank

DISPLAY = "FIHT (tuned)"
ORIGIN = "tuned"
REFERENCES = ("cai2019",)
EVIDENCE = "description"
SEARCH = {"momentum": [0.0, 0.5, 0.7, 0.85, 0.95], "max_iter": [10, 30, 100, 300, 1000]}
MAX_LENGTH = 100_000

GROWTH = 1.5  # at a misfit this far above its lowest, go back there with a shorter step
CUT = 0.6  # the share of the step that is then kept


@formerly(tolerance="tol", max_iterations="max_iter")
@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    momentum: Annotated[NonNegative, Lt(1)] = 0.85,
    max_iter: Count = 300,
    tol: Positive = 1e-6,
) -> Estimate:
    """Complete the signal, until a step changes it by less than `tol`, or by little of its misfit."""
    products = lowrank.Products(length)
    step = length / len(indices)
    left, singular, right = products.truncated_svd(hankel.zero_filled(step * values, indices, length), order)
    point = best = Point(left, np.diag(singular), right, products)
    last, lowest = point.signal, float(np.linalg.norm(values - point.signal[indices]))
    limit = lowrank.iteration_limit(max_iter, order, len(values))
    converged, iterations = False, 0
    while not converged and iterations < limit:
        target = point.signal + momentum * (point.signal - last)
        target[indices] += step * (values - target[indices])
        last, point = point.signal, point.towards(target)
        misfit = float(np.linalg.norm(values - point.signal[indices]))
        converged = lowrank.settled(point.signal, last, values, indices, tol)
        if misfit < lowest:
            best, lowest = point, misfit
        elif misfit > GROWTH * lowest:
            point, last, step = best, best.signal, CUT * step
        iterations += 1
    return lowrank.from_factor(point.signal, point.left, converged=converged, iterations=iterations)


class Point:
    """A rank-K matrix U core V^H with orthonormal U and V, and the signal that it averages to."""

    def __init__(
        self, left: np.ndarray, core: np.ndarray, right: np.ndarray, products: lowrank.Products
    ) -> None:
        self.left, self.core, self.right, self.products = left, core, right, products
        self.left_spectrum, self.right_spectrum = products.spectrum(left), products.spectrum(right.conj())
        self.signal = products.average(self.left_spectrum @ core, self.right_spectrum)

    def towards(self, signal: np.ndarray) -> "Point":
        """The rank-K part of the projection of H = Hankel(signal) onto the tangent space here.

        That projection is U (H^H U)^H + (I - U U^H) H V V^H, so only matrices of 2K columns are factored.
        """
        spectrum = self.products.spectrum(signal)
        forward = self.products.times(spectrum, self.right_spectrum)
        backward = self.products.adjoint_times(spectrum, self.left_spectrum)
        outside = forward - self.left @ (self.left.conj().T @ forward)
        basis, part = np.linalg.qr(np.hstack([self.left, outside]))
        loadings = np.hstack([backward, self.right]) @ part.conj().T  # the projection is basis loadings^H
        turn = np.linalg.eigh(loadings.conj().T @ loadings)[1][:, ::-1][:, : len(self.core)]
        right, core = np.linalg.qr(loadings @ turn)
        return Point(basis @ turn, core.conj().T, right, self.products)
