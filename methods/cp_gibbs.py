"""Gibbs-sampled CP of the paper's tensor, with a multiplicative gamma process on the components' weights.

P. Rai, Y. Wang, S. Guo, G. Chen, D. Dunson and L. Carin, "Scalable Bayesian low-rank decomposition of
incomplete multiway tensors", ICML 2014, here for circular complex data:

    Y[i, j, p] = sum_r lambda_r A[i, r] B[j, r] C[p, r] + noise of precision t ~ Gamma(SHAPE, RATE),
    lambda_r ~ N(0, 1 / (delta_1 ... delta_r)),   delta_l ~ Gamma(SHRINKAGE, 1),   factor entries ~ N(0, 1).

The rank, the noise's prior, the start and the stop are this project's. `Chain` has the draws.
"""

from typing import Annotated

import numpy as np
from annotated_types import Ge
from numba import njit
from scipy.linalg.blas import ztrsv

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.methods.scs_cpf.folding import fold, read
from linespec.methods.scs_cpf.formed import Formed
from linespec.methods.scs_cpf.kernels import dot, invert
from linespec.methods.scs_cpf.posterior import Posterior
from linespec.numerics import cp, hankel
from linespec.numerics.lanes import WIDTH, load, store, times_conjugate

DISPLAY = "Gibbs CP (tuned)"
ORIGIN = "tuned"
REFERENCES = ("rai2014",)
EVIDENCE = "description"
SEARCH = {"rank": [None, 3, 5, 8, 12, 20], "P": [2, 3, 4]}
MAX_LENGTH = 512  # a sweep costs (length * rank)^2, and in noise all the sweeps are run
MAX_RANK = 64  # a sweep costs rank^3 for each row
FILL = 0.4  # the default rank over M. Spare components help mixing, but at 0.5 any samples can be fitted
SINGLE = 1e3  # float32 is used up to this noise precision, where its rounding is far below the noise

SHRINKAGE = 2.0  # the deltas' shape: a priori, each weight's precision is about twice that of the one before
SHAPE, RATE = 1.0, 1e-10  # of the noise precision's prior. The misfit cannot fall far below the rate.
START = 0.1  # the root mean square of the first random tensor, for samples of unit power


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    rank: Count | None = None,
    max_iter: Count = 300,
    tol: Positive = 1e-5,
    seed: Annotated[int, Ge(0)] = 0,
    L: Count | None = None,
    P: Count = 2,
) -> Estimate:
    """Complete the signal with the mean of the second half of the draws, told neither K nor the noise.

    Args:
        rank: the number of components. By default 0.4 for each sample.
        max_iter: the most sweeps.
        tol: stop at a draw whose noise is below this share of the samples' root mean square, and return it.
        seed: of the chain.
        L: the columns of a slice. By default the slices are as square as they can be.
        P: the number of slices.
    """
    rank = rank or min(max(1, int(FILL * len(values))), MAX_RANK)
    if rank > MAX_RANK:
        raise ValueError(f"rank {rank} is above the limit of {MAX_RANK} of 'cp-gibbs'")
    folded = Formed(*fold(values, indices, length, L, P))
    model, places = Posterior(folded), folded.layout.places
    chain = Chain(model, rank, np.random.default_rng(seed))

    total, burn_in = np.zeros(places.shape, complex), max_iter // 2
    for sweep in range(1, max_iter + 1):
        model.use(np.float32 if chain.precision <= SINGLE else np.float64)
        chain.sweep()
        if chain.precision * tol**2 > 1:
            return read(folded.describe(model.means()), sweep, converged=True)
        if sweep > burn_in:
            total += cp.compose(model.means())

    # A mean of draws has no decomposition of this rank. The last draw gives one, and the number of lines.
    last = read(folded.describe(model.means()), max_iter, converged=False)
    signal = hankel.average(total / (max_iter - burn_in), places)
    return lines.from_signal(
        signal, len(last.omegas), converged=False, iterations=max_iter, decomposition=last.decomposition
    )


class Chain:
    """One draw of all the unknowns.

    Attributes:
        model: A, B and C diag(weights), as a `Posterior` of zero variance, which forms the normal equations.
        weights: the components' complex weights, lambda, (R,).
        deltas: the ratio of each weight's prior precision to that of the one before, (R,).
        precision: of the noise.
    """

    def __init__(self, model: Posterior, rank: int, rng: np.random.Generator) -> None:
        """Fill an empty `model` with random factors. The first noise variance is the samples' power, 1."""
        self.model, self.rng = model, rng
        self.weights = np.full(rank, START / np.sqrt(rank), complex)
        self.deltas, self.precision = np.ones(rank), 1.0
        A, B, C = (self._normal(rows, rank) for rows in model.shape)
        model.add([A, B, C * self.weights])

    def sweep(self) -> None:
        """Draw A, B, C, the noise precision, the deltas and the weights in turn."""
        model = self.model
        for mode, system in enumerate(model.systems()):
            prior = 1 / abs(self.weights) ** 2 if mode == 2 else np.ones(model.rank)
            noise = self.rng.standard_normal((model.rank, *system.shape[1:]), system.dtype)
            noise /= np.sqrt(2 * self.precision)
            draw_rows(system, prior / self.precision, noise, model.shape[mode], model.moments[mode])
        misfit = model.observed * model.mean_error(system)
        self.precision = self.rng.gamma(SHAPE + model.observed) / (RATE + misfit)
        self.draw_deltas()
        self.draw_weights(system)

    def draw_deltas(self) -> None:
        """Draw each delta in turn. It scales the prior precisions of its own weight and all later ones."""
        rank = len(self.deltas)
        gammas = self.rng.gamma(SHRINKAGE + rank - np.arange(rank))
        tails = np.cumsum((abs(self.weights) ** 2 * self.deltas.cumprod())[::-1])[::-1]
        change = 1.0  # by which the new deltas so far have scaled the later precisions
        for r, old in enumerate(self.deltas.tolist()):
            self.deltas[r] = gammas[r] / (1 + change * tails[r] / old)
            change *= self.deltas[r] / old

    def draw_weights(self, system: np.ndarray) -> None:
        """Draw each weight in turn, given C's `system`. That is a Gauss-Seidel step with noise added."""
        rank, slices, packed = self.model.rank, self.model.shape[2], self.model.moments[2]
        vectors = packed[-rank:, :, :slices]
        C = (vectors[:, 0] + 1j * vectors[:, 1]) / self.weights[:, None]
        sums = system[:, 0, :slices] + 1j * system[:, 1, :slices]
        grams = np.zeros((rank, rank, slices), complex)
        grams[np.tri(rank, dtype=bool)] = sums[:-rank]
        lower = self.precision * np.einsum("rp,rsp,sp->rs", C.conj(), grams, C)
        target = self.precision * np.sum(C * sums[-rank:], axis=1).conj()

        diagonal = lower.diagonal().real + self.deltas.cumprod()
        np.fill_diagonal(lower, 0)
        target += np.sqrt(diagonal) * self._normal(rank) - lower.conj().T @ self.weights
        self.weights = ztrsv(lower + np.diag(diagonal), target, lower=True)
        C *= self.weights[:, None]
        vectors[:, 0], vectors[:, 1] = C.real, C.imag
        pack(rank, packed)

    def _normal(self, *shape: int) -> np.ndarray:
        return self.rng.standard_normal((*shape, 2)).view(complex)[..., 0] / np.sqrt(2)


# The compiled draw of a factor's rows works on the packed arrays of the kernels of `scs-cpf`.


@njit(cache=True)
def draw_rows(system: np.ndarray, ridge: np.ndarray, noise: np.ndarray, rows: int, out: np.ndarray) -> None:
    """Set every row to L^-H (L^-1 t + conj(noise)), where L L^H = G + diag(ridge), and pack it into `out`.

    G and t are those of the row's `system`. With white `noise` (R, 2, lanes) of variance v, the row is normal
    with mean S t and covariance v S, where S = (L L^H)^-1. Lanes from `rows` on are padding, and become zero.
    """
    rank = len(ridge)
    vector = rank * (rank + 1) // 2
    work = np.empty(((rank + 1) * rank, 2, WIDTH), system.dtype)
    for row in range(0, rows, WIDTH):
        invert(system, row, ridge, work)
        for i in range(rank):
            store(work, rank * rank + i, 0, load(work, rank * rank + i, 0) + load(noise, i, row))
        for i in range(rank):
            store(out, vector + i, row, dot(work, i * rank, rank * rank, i, rank))
    out[vector:, :, rows:] = 0
    pack(rank, out)


@njit(cache=True)
def pack(rank: int, out: np.ndarray) -> None:
    """Set each row's packed matrix to conj(v) v^T, where v is its packed vector."""
    vector = rank * (rank + 1) // 2
    for i in range(rank):
        for j in range(i + 1):
            for row in range(0, out.shape[2], WIDTH):
                outer = times_conjugate(load(out, vector + j, row), load(out, vector + i, row))
                store(out, i * (i + 1) // 2 + j, row, outer)
