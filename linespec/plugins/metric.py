"""A loaded metric: one number for a problem and an estimate."""

import inspect
import math

import numpy as np

from linespec.contract import Estimate
from linespec.plugins.plugin import Plugin
from linespec.problem import Problem


class Metric(Plugin):
    """A module that defines `score`, as `linespec.problem` describes."""

    KIND, FUNCTION, ARGUMENTS = "metric", "score", 2

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            inspect.signature(self.function).bind(None, None)
        except TypeError as error:
            raise ValueError(f"`score` of {self} must take (problem, estimate): {error}") from None

    def score(self, problem: Problem, estimate: Estimate) -> float:
        """The score, or NaN if the metric does not apply and returns None. A fault is a `ValueError`."""
        try:
            value = self.function(problem, estimate)
        except (Exception, SystemExit) as error:
            raise ValueError(self.raised(error)) from error
        if value is None:
            return math.nan
        if not isinstance(value, int | float | np.generic | np.ndarray):
            raise ValueError(f"returned {type(value).__name__}, not one real number")
        if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
            raise ValueError(
                f"returned {np.asarray(value).dtype} of shape {np.shape(value)}, not one real number"
            )
        return float(value)
