"""As `frequency_error`, for frequencies read from single columns of a tensor method's factors."""

from linespec import Estimate, Problem
from linespec.numerics.tensor import column_omegas

from ._matching import largest_error

DISPLAY = "largest error of a column's frequency (rad)"
BETTER = "lower"


def score(problem: Problem, estimate: Estimate) -> float | None:
    if problem.omegas is None or estimate.decomposition is None:
        return None
    if problem.omegas.ndim > 1 or problem.channels > 1:  # then the tensor is not the paper's
        return None
    return largest_error(problem.omegas, column_omegas(estimate.decomposition[1]))
