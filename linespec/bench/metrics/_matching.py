"""Match the true lines, one to one, with the estimated lines."""

import numpy as np

from linespec.contract import Estimate
from linespec.lines import distance
from linespec.problem import Problem


def assigned(costs: np.ndarray) -> np.ndarray:
    """The costs of the one-to-one matching of rows to columns with the least sum."""
    nearest = costs.argmin(axis=1) if costs.size else np.zeros(0, int)
    if len(set(nearest)) == len(costs):  # every row has a different nearest column
        return costs[np.arange(len(costs)), nearest]
    from scipy.optimize import linear_sum_assignment  # slow to import

    return costs[linear_sum_assignment(costs)]


def largest_error(truth: np.ndarray, found: np.ndarray) -> float:
    """The largest error of the matching with the least sum of errors; pi if a line has no match."""
    return np.pi if len(found) < len(truth) else float(assigned(distance(truth, found)).max(initial=0))


def offsets(truth: np.ndarray, found: np.ndarray) -> np.ndarray:
    """The distance along each axis between every true and every found line, (K, found, dimensions)."""
    if truth.ndim == 1:
        return distance(truth, found)[..., None]
    return np.stack([distance(*pair) for pair in zip(truth.T, found.T, strict=True)], axis=-1)


def strongest(truth: np.ndarray, estimate: Estimate) -> np.ndarray:
    """The `offsets` to only the K strongest estimated lines, so that listing more lines gains nothing."""
    return offsets(truth, estimate.omegas[: len(truth)])


def hits(distances: np.ndarray, within: float | np.ndarray) -> int:
    """The size of the largest matching in which each pair is closer than `within` on every axis."""
    return int(np.sum(assigned(1.0 * np.any(np.atleast_3d(distances) >= within, axis=2)) == 0))


def half_a_bin(problem: Problem) -> np.ndarray:
    """The tolerance within which a line counts as found: 1 / 2N cycles per sample, in radians, per axis."""
    return np.pi / np.array(problem.shape)
