"""Test a scenario against its contract, on a few trials of one point."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from linespec.lines import evaluate
from linespec.plugins.checks.verdicts import Failure, Verdict, judge
from linespec.plugins.scenario import RecordReader, Scenario
from linespec.problem import Problem

TRIALS = 10
# Values for common keywords, used where the scenario has no default and the user gives none.
USUAL = {"N": 64, "K": 3, "M": 32, "snr_db": 20.0, "record": "mrs", "hidden": 0.5}
USUAL |= {"channels": 3, "N1": 8, "N2": 9}

Arguments = dict[str, Any]


def arguments(scenario: Scenario, given: dict[str, Any], read: RecordReader) -> Arguments:
    """The point at which the scenario is checked."""
    needed = [name for name in scenario.keywords if name not in scenario.defaults()]
    keywords = {name: USUAL[name] for name in needed if name in USUAL} | given
    missing = [name for name in needed if name not in keywords]
    if missing:
        raise ValueError(
            f"{scenario} needs more keywords: add {' '.join(f'{name}=VALUE' for name in missing)}"
        )
    scenario.check_names(keywords)
    return {name: scenario.argument(name, value, Path(), read) for name, value in keywords.items()}


def check(scenario: Scenario, given: Arguments) -> Iterator[Verdict]:
    return judge(CHECKS, 1, scenario, given)


def _problems(scenario: Scenario, given: Arguments) -> list[Problem]:
    try:
        return [scenario.draw(0, trial, given) for trial in range(TRIALS)]
    except ValueError as error:
        raise Failure(str(error)) from error


def _valid(scenario: Scenario, given: Arguments) -> None:
    _problems(scenario, given)


def _repeatable(scenario: Scenario, given: Arguments) -> None:
    first, second = ([problem.instance for problem in _problems(scenario, given)] for _ in range(2))
    if first != second:
        raise Failure("the same seed gave another problem: take all randomness from `rng`, and keep no state")


def _varied(scenario: Scenario, given: Arguments) -> None:
    if len({problem.instance for problem in _problems(scenario, given)}) == 1:
        raise Failure(
            f"{TRIALS} trials gave one and the same problem: draw from `rng`, not from a seed of your own"
        )


def _lines_make_the_signal(scenario: Scenario, given: Arguments) -> None:
    for problem in _problems(scenario, given):
        if problem.omegas is None or problem.amplitudes is None:
            return
        dampings = 0.0 if problem.dampings is None else problem.dampings
        made = evaluate(problem.length, problem.omegas, problem.amplitudes, dampings)
        if np.linalg.norm(made - problem.signal) > 1e-6 * np.linalg.norm(problem.signal):
            raise Failure(
                "the signal is not sum(amplitudes * exp(-(dampings + 1j * omegas) * n)): "
                "look at the sign of the omegas, and put any noise in `values` alone"
            )


CHECKS = {
    "valid problems": _valid,
    "repeatable": _repeatable,
    "trials differ": _varied,
    "lines make the signal": _lines_make_the_signal,
}
