"""SCS-CPF with the solver that its paper names: Bayesian CP as its authors' program BCPF_TC runs it.

J. Fang, L. Yang and H. Li, "Spectral Compressed Sensing via CANDECOMP/PARAFAC Decomposition of Incomplete
Tensors" (2015). Fold the samples into a tensor, fit a CP decomposition to its observed entries, and read the
signal and its frequencies from the factors. docs/equations.md maps each equation to its function.

Q. Zhao, L. Zhang and A. Cichocki, "Bayesian CP Factorization of Incomplete Tensors with Automatic Rank
Determination" (2015). The scaling, the start, the order of the updates, the pruning, the stopping rule and
all defaults are that program's. It is written for real data. Here a square is a squared modulus, random
numbers are circular, and an entry counts as two real ones, which cancels every 1/2.

The tensor, the updates and the reading of the lines are shared with `scs-cpf`.
"""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge

from linespec.contract import Count, Estimate, NonNegative, at_unit_power
from linespec.methods.scs_cpf.folding import fold, read
from linespec.methods.scs_cpf.formed import Formed

from . import fast, plain

DISPLAY = "SCS-CPF"
ORIGIN = "published"
EVIDENCE = "authors"  # of BCPF_TC, on real data
REFERENCES = ("fang2015", "zhao2015")
MAX_LENGTH = 512  # whose squarest tensor starts at MAX_RANK
MAX_RANK = 256  # the start holds an R x R matrix for every row, with R the tensor's longest side


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    init: Literal["rand", "ml"] = "rand",
    max_iter: Count = 100,
    tol: NonNegative = 1e-5,
    seed: Annotated[int, Ge(0)] = 0,
    L: Count | None = None,
    P: Count = 2,
    solver: Literal["fast", "plain"] = "fast",
) -> Estimate:
    """Complete the signal and find its lines, given neither the model order nor the noise variance.

    Parameters
    ----------
    init
        Start from random factors, or from the singular vectors of the unfoldings ("ml").
    max_iter
        The most sweeps.
    tol
        Stop when the evidence bound changes by less than this share of its value after sweep 2.
    seed
        Of the random numbers in the start.
    L
        The columns of a slice. By default the slices are as square as they can be.
    P
        The number of slices.
    solver
        "plain" takes the same steps in TensorLy and NumPy, in double precision throughout.
    """
    folded = Formed(*fold(values, indices, length, L, P))
    shape = folded.layout.shape
    if max(shape) > MAX_RANK:
        raise ValueError(
            f"a tensor of shape {shape} starts at rank {max(shape)}, above the limit of {MAX_RANK} of "
            "'scs-cpf-published': choose L and P that make its sides more alike"
        )
    rng = np.random.default_rng(seed)

    def normal(rows: int, columns: int) -> np.ndarray:
        return rng.standard_normal((rows, columns, 2)) @ [1, 1j] / np.sqrt(2)

    if solver == "plain":
        Y, mask = folded.tensors
        factors, bounds, converged = plain.bcpf(Y, mask, normal, init, max_iter, tol)
    else:
        factors, bounds, converged = fast.bcpf(folded, normal, init, max_iter, tol)
    return read(folded.describe(factors), len(bounds), converged)
