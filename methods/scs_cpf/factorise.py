"""The schedule of the variational fit: where it starts, and when it stops.

The updates are those of Q. Zhao, L. Zhang and A. Cichocki, "Bayesian CP Factorization of Incomplete Tensors
with Automatic Rank Determination" (2015), for complex data. From their start, weak lines are taken for noise
and pruned for good. So the default start anneals: it raises the noise precision by hand, and keeps offering
new components from the residual, which the model keeps or prunes. Either start ends in the same free updates.

Nothing makes the copies of a sample agree, so their disagreement shows how good a fit is without the truth.
"""

import math
from typing import Any

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator
from scipy.linalg import lapack

from . import plain
from .convolved import Convolved
from .formed import Fit, Formed
from .posterior import Posterior

Folded = Formed | Convolved
AnyPosterior = Posterior | plain.PlainPosterior

ROUND = 4  # sweeps between two prunings
PRECISIONS = np.geomspace(
    2, 1e8, 36
).tolist()  # of the noise in each round of annealing, for samples of unit power
SINGLE = 1e6  # up to this noise precision, single-precision arithmetic is enough
FIRST, OFFERED = 3, 2  # components at the start, and new ones in each round
ANNEALING_STEP, FREE_STEP = 1.85, 1.7  # over-relaxation of the means; below 2, no step lowers the bound
HOPELESS = 40  # give up annealing once the squared disagreement is this many times the assumed noise
PATIENCE = 4  # a growing rank overrules that; in a long record, for this many rounds without a better fit
NEGLIGIBLE = 1e-3  # a component is pruned once its energy is this share of one entry's noise
TOLERANCE = 1e-6  # a relative misfit or change that counts as none
SETTLED = 0.03  # a round that moves the signal by less than this share of the disagreement is the last
FREE_ROUNDS = 50  # the most rounds after the start, with the noise precision free
FILL, MAX_RANK = 0.9, 64  # the rank stays within this share of `_saturating_rank`, and within this number
MAX_MOMENTS = 2**24  # the limit on rank^2 times the rows of all factors, which keeps a fit under 1 GB


def factorise(folded: Folded, start: str, solver: str = "fast") -> tuple[Fit, int, bool]:
    """Fit the observed entries. Returns the fit, the number of sweeps, and whether it converged."""
    shape, rng = folded.layout.shape, np.random.default_rng(0)
    affordable = min(MAX_RANK, math.isqrt(MAX_MOMENTS // (sum(shape) - 2)))
    largest = int(np.clip(FILL * _saturating_rank(folded), 1, affordable))
    posterior: AnyPosterior
    if solver == "plain":
        plain.check_size(shape, largest)
        posterior = plain.PlainPosterior(folded.data[folded.layout.places], folded.mask[folded.layout.places])
    else:
        posterior = Posterior(folded)

    if start == "textbook":
        posterior.start(_singular_vectors(folded.data[folded.layout.places], largest, rng))
        sweeps, step = 0, 1.0
    else:
        posterior, sweeps = _anneal(posterior, folded, largest, rng)
        step = FREE_STEP

    # From here on the noise precision is estimated too.
    posterior.use(np.float64)
    fit = _prune(posterior, folded)
    for _ in range(FREE_ROUNDS):
        for _ in range(ROUND):
            posterior.sweep(step)
            if (
                posterior.rank * sum(shape) < posterior.observed
            ):  # else the residual says nothing of the noise
                posterior.precision = posterior.best_precision()
        sweeps += ROUND
        previous, rank = fit, posterior.rank
        fit = _prune(posterior, folded)
        allowed = max(TOLERANCE * norm(folded.data), SETTLED * fit.disagreement * norm(fit.signal))
        if posterior.rank == rank and norm(fit.signal - previous.signal) <= allowed:
            return fit, sweeps, True
    return fit, sweeps, False


def _anneal(
    posterior: AnyPosterior, folded: Folded, largest: int, rng: Generator
) -> tuple[AnyPosterior, int]:
    """Raise the noise precision round by round. Returns the best round's posterior, and the sweeps spent.

    Noise is copied along with its sample, so the model takes it for structure and the late rounds fit it. The
    best round has the least misfit after a penalty on the rank, as in generalised cross-validation.
    """
    data, mask = folded.data, folded.mask
    data_norm, saturating_rank = norm(data), _saturating_rank(folded)
    # In noise a long record keeps every new component, and the largest ranks would take nearly all the time.
    patience = PATIENCE if isinstance(folded, Convolved) else len(PRECISIONS)

    best, lowest_score = posterior, np.inf
    sweeps, fit, misfits = 0, None, []
    for precision in PRECISIONS:
        rank_before = posterior.rank
        offered = min(OFFERED if sweeps else FIRST, largest - rank_before)
        if offered:
            posterior.add(_leading_terms(*folded.residual(fit), posterior.shape, offered, rng))
        posterior.precision = precision
        posterior.use(np.float32 if precision <= SINGLE else np.float64)
        for _ in range(ROUND):
            posterior.sweep(ANNEALING_STEP if sweeps else 1.0)
        sweeps += ROUND
        fit = _prune(posterior, folded)

        # The copies' disagreement, and at half weight the signal's distance from the samples.
        misfit = math.hypot(fit.disagreement, norm((fit.signal - data) * mask) / data_norm / 2)
        # Cross-validation would divide by the first power of the unused share of the rank. 1.5 is harder on
        # a high rank, because copied noise is easier to fit than independent noise.
        score = misfit / (1 - min(posterior.rank / saturating_rank, FILL)) ** 1.5
        if score < lowest_score:
            best, lowest_score = posterior.copy(), score

        misfits.append(misfit)
        is_growing = posterior.rank >= rank_before + OFFERED and min(misfits[-patience:]) == min(misfits)
        is_hopeless = precision * fit.disagreement**2 > HOPELESS and not is_growing
        if misfit < TOLERANCE or is_hopeless:
            break
        if fit.size**2 * precision <= NEGLIGIBLE:  # even the last component has vanished: start again
            posterior.keep(np.zeros(posterior.rank, bool))
    return best, sweeps


def _saturating_rank(folded: Folded) -> float:
    """The rank that can fit anything: it has as many unknowns as there are observed entries, or samples.

    For the samples, a line has a pole in each dimension and an amplitude in each channel.
    """
    layout = folded.layout
    unknowns = layout.dimensions + (layout.grid[-1] if layout.channels else 1)
    observed = layout.copies @ folded.mask
    return float(min(observed / (sum(layout.shape) - 2), folded.mask.sum() / unknowns))


def _prune(posterior: AnyPosterior, folded: Folded) -> Fit:
    """Drop the components that are far below the noise, except the strongest. Return the rest's fit."""
    factors = posterior.means()
    # The squares of the paper's z_k, equation (16).
    energy = math.prod(np.vecdot(factor.T, factor.T).real for factor in factors)
    kept = np.asarray(energy * posterior.precision > NEGLIGIBLE)
    kept[np.argmax(energy)] = True
    if not kept.all():
        posterior.keep(kept)
        factors = [factor[:, kept] for factor in factors]
    return folded.describe(factors)


def _leading_terms(
    unfolded: Any, adjoint: Any, shape: tuple[int, ...], count: int, rng: Generator
) -> list[np.ndarray]:
    """Up to `count` rank-one terms that explain much of a tensor, by subspace iteration on its unfolding."""
    A = rng.standard_normal((shape[0], count))
    for _ in range(4):  # a rough direction is enough, since the sweeps refine it
        A = unfolded @ (adjoint @ A)
    A = lapack.zungqr(*lapack.zgeqrf(A[:, : shape[0]])[:2])[0]  # Q of a QR, without NumPy's costly checks
    B, singular, C = np.linalg.svd((A.conj().T @ unfolded).reshape(-1, *shape[1:]), full_matrices=False)
    scale = np.cbrt(singular[:, 0] / np.sqrt(math.prod(shape)))  # gives all factors' entries one size
    return [factor * (scale * math.sqrt(len(factor))) for factor in (A, B[:, :, 0].T, C[:, 0].T)]


def _singular_vectors(array: np.ndarray, rank: int, rng: Generator) -> list[np.ndarray]:
    """U sqrt(S) of each unfolding, with random columns where there are fewer than `rank`."""
    factors = []
    for mode, rows in enumerate(array.shape):
        left, singular, _ = np.linalg.svd(np.moveaxis(array, mode, 0).reshape(rows, -1), full_matrices=False)
        random = rng.standard_normal((rows, rank, 2)) @ [1, 1j] / np.sqrt(2)
        factors.append(np.hstack([left * np.sqrt(singular), random])[:, :rank])
    return factors
