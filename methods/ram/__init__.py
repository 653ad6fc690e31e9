"""Reweighted atomic-norm minimisation (RAM): the atomic norm, with cheaper atoms where lines were found.

It lowers ln det(T + eps I) + x^H T^-1 x, a closer proxy for the number of lines than the atomic norm, by
minimising its tangent in T again and again. From T = 0, round j solves

    minimise tr(W T) + t  subject to  [[T, x], [x^H, t]] >= 0,  T Toeplitz,  |x - y| <= radius on the samples

where W = (T + eps I)^-1 from the round before, and eps = 2^-min(j, 10). The first round is plain ANM.

Z. Yang and L. Xie, "Enhancing sparsity and resolution via reweighted atomic norm minimization", IEEE Trans.
Signal Process. 64(4), 2016.
"""

from typing import Literal

import numpy as np

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.methods import anm
from linespec.methods.anm import kernels, real_form
from linespec.numerics.debias import debiased

from .program import Cvxpy
from .structured import Long, Short

DISPLAY = "RAM"
ORIGIN = "published"
EVIDENCE = "third-party"
REFERENCES = ("yang2016",)
SEARCH = {"slack": (0.3, 2, "log"), "debias": [False, True]}
MAX_LENGTH = 4_096

HALVINGS = 10  # of eps, which then stays
RANK_FLOOR = 1e-4  # an eigenvalue of T counts as a line above this share of the largest


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    noise_variance: float,
    solver: Literal["interior-point", "cvxpy"] = "interior-point",
    max_iter: Count = 20,
    tol: Positive = 1e-6,
    slack: Positive = 1.0,
    debias: bool = False,
) -> Estimate:
    """Complete the signal by a sequence of weighted atomic norms.

    Parameters
    ----------
    solver
        "cvxpy" gives each round's defining model to SCS, which suits only short signals.
    max_iter
        The most rounds.
    tol
        Stop when a round moves the signal by less than this, in norm, for samples of unit power.
    slack
        Scales the published radius of the misfit.
    debias
        Refit the amplitudes to the samples by least squares, which undoes their shrinkage in noise.
    """
    anm.check_length(length, solver)
    # The squared norm of the noise is seldom above its mean plus two standard deviations.
    radius = slack * float(np.sqrt((len(values) + 2 * np.sqrt(len(values))) * noise_variance))
    signal, moments = np.zeros(length, complex), np.zeros(2 * length - 1)
    if radius > (1 - 1e-9) * np.linalg.norm(values):  # x = 0 is within reach, rounding aside
        return Estimate(signal, np.zeros(0), np.zeros(0, complex))

    fast = Short if length <= anm.SHORT else Long
    program = (Cvxpy if solver == "cvxpy" else fast)(values, indices, length, radius)
    converged, rounds = False, 0
    while not converged and rounds < max_iter:
        rounds, last = rounds + 1, signal
        signal, moments = program.solve(moments, eps=0.5 ** min(rounds, HALVINGS))
        converged = bool(np.linalg.norm(signal - last) < tol)

    omegas = frequencies(moments)
    amplitudes = lines.fit_amplitudes(signal, np.arange(length), omegas)
    found = Estimate(signal, omegas, amplitudes, converged=converged, iterations=rounds)
    return debiased(found, values, indices) if debias else found


def frequencies(moments: np.ndarray) -> np.ndarray:
    """The frequencies of T, after its smallest eigenvalue has been subtracted from its diagonal."""
    levels = np.linalg.eigvalsh(kernels.lift(moments))
    lowered = np.r_[moments[0] - levels[0], moments[1:]]
    return real_form.omegas(lowered, floor=RANK_FLOOR * (levels[-1] - levels[0]))
