"""Test a metric against its contract, on one small problem and the estimates that it will meet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linespec import lines
from linespec.contract import Estimate
from linespec.plugins.checks.verdicts import Failure, Verdict, judge
from linespec.plugins.metric import Metric
from linespec.plugins.validation import problems
from linespec.problem import Problem

LENGTH, OMEGAS, AMPLITUDES = 64, np.array([0.9, 4.1]), np.array([1.2 + 0.9j, -0.8j])


def check(metric: Metric) -> Iterator[Verdict]:
    return judge(CHECKS, 1, metric)


def _score(metric: Metric, title: str, omegas: np.ndarray) -> float:
    """Score an estimate that has these lines. As in a study, all arrays are read-only."""
    indices = np.sort(np.random.default_rng(0).permutation(LENGTH)[: LENGTH // 2])
    signal = lines.atoms(np.arange(LENGTH), OMEGAS) @ AMPLITUDES
    problem = Problem(signal=signal, indices=indices, values=signal[indices] + 0.01, noise_variance=1e-4)
    problem = problems.checked(replace(problem, omegas=OMEGAS, amplitudes=AMPLITUDES))
    estimate = Estimate(np.zeros(LENGTH, complex), np.zeros(0), np.zeros(0, complex))
    if len(omegas):
        estimate = lines.from_omegas(problem.values, indices, LENGTH, omegas.copy())
    for array in (estimate.signal, estimate.omegas, estimate.amplitudes, estimate.dampings):
        array.flags.writeable = False
    try:
        with np.errstate(all="ignore"):
            return metric.score(problem, estimate)
    except ValueError as error:
        raise Failure(f"on {title}, it {error}") from error


def _one_number(metric: Metric) -> None:
    _score(metric, "a good estimate", OMEGAS)


def _any_number_of_lines(metric: Metric) -> None:
    _score(metric, "an estimate with a line too many", np.append(OMEGAS, 2.0))
    _score(metric, "an estimate with a line too few", OMEGAS[:1])
    _score(metric, "the estimate of zero that stands for a failed trial", OMEGAS[:0])


def _repeatable(metric: Metric) -> None:
    first, second = (_score(metric, "a poor estimate", OMEGAS + 0.01) for _ in range(2))
    if not np.array_equal(first, second, equal_nan=True):
        raise Failure(
            f"the same estimate scored {first:g} and then {second:g}: use no randomness, and keep no state"
        )


CHECKS = {
    "gives one number": _one_number,
    "any number of lines": _any_number_of_lines,
    "repeatable": _repeatable,
}
