"""Gibbs-sampled CP of the paper's tensor, with a multiplicative gamma process on the components' weights.

P. Rai, Y. Wang, S. Guo, G. Chen, D. Dunson and L. Carin, "Scalable Bayesian low-rank decomposition of
incomplete multiway tensors", ICML 2014, here for circular complex data:

    Y[i, j, p] = sum_r lambda_r A[i, r] B[j, r] C[p, r] + noise of precision t ~ Gamma(SHAPE, RATE),
    lambda_r ~ N(0, 1 / (delta_1 ... delta_r)),   delta_l ~ Gamma(SHRINKAGE, 1),   factor entries ~ N(0, 1).

The rank, the noise's prior, the start and the stop are this project's. `chain` has the draws.
"""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power
from linespec.methods.scs_cpf.folding import fold, read
from linespec.methods.scs_cpf.formed import Formed
from linespec.methods.scs_cpf.posterior import Posterior
from linespec.numerics import cp, hankel

from .chain import Chain

DISPLAY = "Gibbs CP (tuned)"
ORIGIN = "tuned"
REFERENCES = ("rai2014",)
EVIDENCE = "description"
SEARCH = {"rank": [None, 3, 5, 8, 12, 20], "P": [2, 3, 4]}
MAX_LENGTH = 512  # a sweep costs (length * rank)^2, and in noise all the sweeps are run
MAX_RANK = 64  # a sweep costs rank^3 for each row
FILL = 0.4  # components for each sample. Spare ones help the chain to mix, but near 0.5 they fit anything.
SINGLE = 1e3  # up to this noise precision, single precision's rounding is far below the draws' own noise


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
        tol: a draw whose noise is below this share of the samples' root mean square is the answer by itself.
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
