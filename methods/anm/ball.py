"""The constraint |x - y| <= radius on the samples, as a penalty whose weight follows T.

With S = T[samples, samples], the least x^H S^-1 x over the ball is the largest y^H (S + tau I)^-1 y -
radius^2 / tau over tau > 0. At that tau the misfit, tau (S + tau I)^-1 y, has the length `radius`.
"""

import numpy as np


def weight(covariance: np.ndarray, values: np.ndarray, radius: float) -> float:
    """That tau, for a radius below |y|, by Newton's method on 1 / |misfit| as a function of 1 / tau."""
    levels, vectors = np.linalg.eigh(covariance)
    if levels[0] <= 0:
        raise np.linalg.LinAlgError("the matrix is not positive definite")
    point = abs(values.conj() @ vectors)
    multiplier, misfit = 0.0, point
    size = np.linalg.norm(misfit)
    while size > radius * (1 + 1e-12):
        multiplier += (size / radius - 1) / np.sum((misfit / size) ** 2 / (1 / levels + multiplier))
        misfit = point / (1 + multiplier * levels)
        size = np.linalg.norm(misfit)
    return float(1 / multiplier)


def stretch(whitener: np.ndarray, whitened: np.ndarray, tau: float) -> np.ndarray:
    """The vector s by which a changing tau enters Newton's equations.

    At a fixed tau, a step changes C^(1/2) q by some r. With tau following, that is r + s Re(s^H r).
    """
    q = whitened @ whitener.conj()
    direction = whitener @ q
    return direction / np.sqrt(np.vdot(q, q).real / tau - np.vdot(direction, direction).real)
