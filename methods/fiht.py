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
from linespec.numerics.long_records import inner, tall_qr

DISPLAY = "FIHT (tuned)"
ORIGIN = "tuned"
REFERENCES = ("cai2019",)
EVIDENCE = "description"
SEARCH = {"momentum": [0.0, 0.5, 0.7, 0.85, 0.95], "max_iter": [10, 30, 100, 300, 1000]}
MAX_LENGTH = 1_048_576

GROWTH = 1.5  # if the misfit reaches this many times its lowest, return to the best point
CUT = 0.6  # and multiply the step by this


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
    """Complete the signal, until a step changes it by less than `tol`, or by far less than its misfit."""
    step = length / len(indices)
    point = best = spectral_start(values, indices, length, order)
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


def spectral_start(
    values: np.ndarray, indices: np.ndarray, length: int, order: int, exact: bool = False
) -> "Point":
    """The rank-K part of Hankel(y / p), with zeros in the gaps."""
    products = lowrank.products_for(length)
    samples = hankel.zero_filled(length / len(indices) * values, indices, length)
    left, singular, right = products.truncated_svd(samples, order, exact=exact)
    return Point(left, np.diag(singular), right, products)


class Point:
    """A rank-K matrix U core V^H with orthonormal U and V, and the signal that it averages to."""

    def __init__(
        self, left: np.ndarray, core: np.ndarray, right: np.ndarray, products: lowrank.Products
    ) -> None:
        self.left, self.core, self.right, self.products = left, core, right, products
        self.spectra: lowrank.Pair | None = products.spectra(left, right)
        times_core = np.matmul(self.spectra[0], core, order=products.layout)
        self.signal = products.average(times_core, self.spectra[1])

    def multiply(self, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """H V and H^H U for H = Hankel(signal). This frees the spectra, which are most of the memory."""
        left, right = self.spectra or self.products.spectra(self.left, self.right)
        self.spectra = None
        spectrum = self.products.spectrum(signal)
        return self.products.times(spectrum, right), self.products.adjoint_times(spectrum, left)

    def towards(self, signal: np.ndarray) -> "Point":
        """The rank-K part of the projection of H = Hankel(signal) onto the tangent space here."""
        return Point(*self.projected_factors(signal), self.products)

    def projected_factors(self, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """U, the core and V of `towards`.

        The projection is U (H^H U)^H + (I - U U^H) H V V^H, so only matrices of 2K columns are factorised.
        """
        forward, backward = self.multiply(signal)
        forward -= self.left @ inner(self.left, forward)
        basis, triangle = tall_qr(np.hstack([self.left, forward]))
        loadings = np.hstack([backward, self.right]) @ triangle.conj().T  # the projection is basis loadings^H
        eigenvectors = np.linalg.eigh(inner(loadings, loadings))[1]
        leading = eigenvectors[:, ::-1][:, : len(self.core)]
        right, core = tall_qr(loadings @ leading)
        return basis @ leading, core.conj().T, right
