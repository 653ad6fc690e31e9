"""The steps of `plain.py` on the compiled posterior of `scs-cpf`: the default solver."""

from math import lgamma, log

import numpy as np

from linespec.methods.scs_cpf.formed import Formed
from linespec.methods.scs_cpf.posterior import PRIOR, Posterior

from . import plain

# Up to this noise precision, the misfit is so far above single precision's rounding that the kernels use it.
SINGLE = 10


def bcpf(
    folded: Formed, normal: plain.Normal, init: str, max_iter: int, tol: float
) -> tuple[list[np.ndarray], list[float], bool]:
    """As `plain.bcpf`, for the tensor of the `folded` samples."""
    Y, mask = folded.tensors
    scale, factors = plain.start(Y, mask, normal, init)
    posterior = Posterior(Formed(folded.data / scale, folded.mask, folded.layout))
    posterior.start(factors)

    bounds: list[float] = []
    converged = False
    for sweep in range(1, max_iter + 1):
        posterior.use(np.float32 if posterior.precision <= SINGLE else np.float64)
        posterior.sweep()
        log_determinants = posterior.log_determinants()
        posterior.precision = posterior.best_precision()
        bounds.append(evidence_bound(posterior, log_determinants))

        if sweep >= plain.FIRST_PRUNING:
            kept = plain.survivors(posterior.energies(), sum(posterior.shape))
            if not kept.all():
                posterior.keep(kept)
        converged = posterior.rank == 0 or plain.has_settled(bounds, tol)
        if converged:
            break
    A, B, C = posterior.means()
    return [A, B, scale * C], bounds, converged


def evidence_bound(posterior: Posterior, log_determinants: np.ndarray) -> float:
    """`plain.evidence_bound`, without the terms that cancel."""
    rows, observed = sum(posterior.shape), posterior.observed
    entropy = np.where(log_determinants < plain.TINY, plain.TINY_COUNTS_AS, log_determinants).sum()
    noise = _normalisers(observed) + (PRIOR + observed) * log(posterior.precision) - observed * log(np.pi)
    relevances = posterior.rank * _normalisers(rows) + (PRIOR + rows) * np.log(posterior.relevance).sum()
    return float(entropy + rows * posterior.rank + noise + relevances)


def _normalisers(count: float) -> float:
    """The constant terms of the bound for a precision that `count` complex normals share.

    Its posterior is Gamma(a, a / mean), where a = PRIOR + count. The terms in digamma(a) and those linear in
    the mean cancel, which leaves a ln(mean) and the normalising constants of the two Gamma densities.
    """
    a = PRIOR + count
    return min(lgamma(a), plain.HUGE) - a * log(a) + PRIOR * log(PRIOR) - lgamma(PRIOR)
