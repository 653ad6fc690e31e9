"""Spectral compressed sensing by Bayesian CP factorisation of an incomplete tensor.

J. Fang, L. Yang and H. Li, "Spectral Compressed Sensing via CANDECOMP/PARAFAC Decomposition of Incomplete
Tensors". The samples fill the (N - L - P + 2) x L x P tensor X[r, c, p] = x[r + (L - 1 - c) + p], in which
each line is one rank-one term a_k o b_k o c_k. A CP decomposition fitted to the observed entries gives the
missing ones, and its factors give the frequencies. No structure is imposed on the factors.

The start and the schedule of this fit are this project's; `scs-cpf-published` has the published ones. So is
the extension to channels and two dimensions, which `layout` describes.

Read the files in this order:

    folding, layout       from the samples to the tensor, and from the factors to the lines
    plain                 the Bayesian model and its updates
    factorise             the start and the schedule
    posterior, kernels    the same updates, fast
    formed, convolved     their sums over the samples, for a short and for a long signal
"""

import math
from typing import Literal

import numpy as np

from linespec.contract import Count, Estimate, Length, at_unit_power

from .convolved import Convolved
from .factorise import factorise
from .folding import fold, read
from .formed import MAX_FORMED, Formed

DISPLAY = "SCS-CPF (annealed)"
ORIGIN = "tuned"
EVIDENCE = "authors"  # its updates are those of `scs-cpf-published`, which are held to BCPF_TC
REFERENCES = ("fang2015", "zhao2015")
CHANNELS = True
DIMENSIONS = 2
MAX_LENGTH = 16_384  # where memory allows a rank of 32
MAX_ENTRIES = 32_768

SHORT = 1_024  # up to this many entries of the signal, its tensor is formed


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: Length,
    *,
    L: Count | None = None,
    P: Count | None = None,
    start: Literal["annealed", "textbook"] = "annealed",
    lines: Literal["subspace", "columns"] = "subspace",
    solver: Literal["fast", "plain"] = "fast",
) -> Estimate:
    """Complete the signal and find its lines, given neither the model order nor the noise variance.

    Parameters
    ----------
    L
        The columns of a slice. By default the slices are as square as they can be. In two dimensions it
        counts along the first axis.
    P
        The number of slices, by default 2. In two dimensions they step along the second axis, by default over
        half of it and at most 8. With several channels, those are the slices.
    start
        "annealed" grows the rank while it lowers the assumed noise; "textbook" starts at full rank.
    lines
        Read the frequencies from the factors' joint column "subspace", or one from each of their "columns",
        as the paper does.
    solver
        "plain" takes the same steps in TensorLy and NumPy, in double precision throughout.
    """
    data, mask, layout = fold(values, indices, length, L, P)
    is_short = len(data) <= SHORT and math.prod(layout.shape) <= MAX_FORMED
    folded = (Formed if is_short or start == "textbook" else Convolved)(data, mask, layout)

    fit, sweeps, converged = factorise(folded, start, solver)
    return read(fit, sweeps, converged, lines)
