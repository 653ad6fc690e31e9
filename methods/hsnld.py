"""Hankel structured Newton-like descent: completion of a rank-K Hankel matrix despite outliers.

With p = M / N, alpha the share of outliers, and top(r, a) the round(a M) largest entries of r, start from the
rank-K part L R^H of Hankel((y - top(y, alpha)) / p), with zeros in the gaps. Then repeat

    x = the means of the antidiagonals of L R^H,      s = top(y - x, gamma alpha),
    z = x, with (y - s - x) / p added on the samples,
    L <- (1 - eta) L + eta Hankel(z) R (R^H R)^-1,    R <- (1 - eta) R + eta Hankel(z)^H L (L^H L)^-1,

both from the old pair, while gamma falls towards 1.05. The settings are those of the authors' demo.

H. Cai, L. Huang, X. Lu and J. You, "Accelerating ill-conditioned Hankel matrix recovery via structured
Newton-like descent", arXiv 2406.07409.
"""

from typing import Annotated

import numpy as np
from annotated_types import Le, Lt

from linespec.contract import Count, Estimate, NonNegative, Positive, at_unit_power
from linespec.methods.pgd import Point
from linespec.numerics import hankel, lowrank

DISPLAY = "HSNLD"
ORIGIN = "published"
REFERENCES = ("cai2024",)
EVIDENCE = "authors"
SEARCH = {"outlier_share": [0.0, 0.03, 0.06, 0.1, 0.2], "step": (0.1, 1, "log"), "max_iter": [50, 200, 800]}
MAX_LENGTH = 100_000

# gamma is the number of samples that are discarded for each expected outlier.
FIRST_GAMMA = (1.2, 1.5)  # the range of its first value
LAST_GAMMA = 1.05  # its limit
GAMMA_DECAY = 0.95  # each round multiplies its distance from the limit by this
DIVERGED = 10.0  # it gives up when the misfit is this many times the samples
PATIENCE = 20  # a misfit that has stopped changing counts as convergence only after this many rounds


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    order: int,
    outlier_share: Annotated[NonNegative, Lt(0.5)] = 0.1,
    step: Annotated[Positive, Le(1)] = 0.5,
    max_iter: Count = 200,
    tol: Positive = 1e-8,
) -> Estimate:
    """Descend until the relative misfit of the inliers is below `tol`, or changes by less than that."""
    products = lowrank.products_for(length)
    gain = length / len(indices)
    start = hankel.zero_filled(gain * trimmed(values, outlier_share), indices, length)
    left, singular, right = products.truncated_svd(start, order, exact=True)
    point = Point(np.vstack([left, right]) * np.sqrt(singular), products)

    spare = 1 - 2 * order * np.log(length) / length
    gamma = np.clip(spare / outlier_share, *FIRST_GAMMA) if outlier_share else LAST_GAMMA
    residual = trimmed(values - point.signal[indices], gamma * outlier_share)

    misfit, converged, iterations = 0.0, False, 0
    while not converged and misfit <= DIVERGED and iterations < max_iter:
        target = point.signal + hankel.zero_filled(gain * residual, indices, length)
        point = Point((1 - step) * point.factors + step * best_factors(target, point, products), products)
        gamma = LAST_GAMMA + GAMMA_DECAY * (gamma - LAST_GAMMA)
        residual = trimmed(values - point.signal[indices], gamma * outlier_share)

        last, misfit = misfit, float(np.linalg.norm(residual) / np.linalg.norm(values))
        iterations += 1
        converged = misfit < tol or (iterations > PATIENCE and abs(misfit - last) < tol * last)
    return lowrank.from_factor(point.signal, point.left, converged=converged, iterations=iterations)


def trimmed(residual: np.ndarray, share: float) -> np.ndarray:
    """r - top(r, share): a copy with zeros for its largest entries. A count that ends in a half rounds up."""
    kept = len(residual) - int(share * len(residual) + 0.5)
    rest = residual.copy()
    rest[np.argsort(abs(residual))[kept:]] = 0
    return rest


def best_factors(signal: np.ndarray, point: Point, products: lowrank.Products) -> np.ndarray:
    """The L that best fits Hankel(signal) given the point's R, stacked on the best R given its L."""
    spectrum = products.spectrum(signal)
    left = products.times(spectrum, point.right_spectrum) @ inverse(point.right_gram)
    right = products.adjoint_times(spectrum, point.left_spectrum) @ inverse(point.left_gram)
    return np.vstack([left, right])


def inverse(gram: np.ndarray) -> np.ndarray:
    """The inverse of a Gram matrix. A tiny ridge allows for samples with fewer lines than the order."""
    ridge = np.finfo(float).eps * (np.trace(gram).real or 1.0)
    return np.linalg.inv(gram + ridge * np.eye(len(gram)))
