"""Test a data set against its contract."""

from collections.abc import Iterator

from linespec.plugins import discovery
from linespec.plugins.checks.verdicts import Failure, Verdict, judge
from linespec.plugins.dataset import Dataset
from linespec.plugins.scenario import Scenario


def check(dataset: Dataset) -> Iterator[Verdict]:
    return judge(CHECKS, 1, dataset)


def _loads(dataset: Dataset) -> None:
    try:
        _ = dataset.slices
    except ValueError as error:
        raise Failure(str(error)) from error


def _repeatable(dataset: Dataset) -> None:
    again = Dataset(dataset.name, dataset.module)
    _loads(again)
    if again.identity != dataset.identity:
        raise Failure("a second call of `load` gave other slices: seed any random numbers, and keep no state")


def _gives_problems(dataset: Dataset) -> None:
    try:
        discovery.load_as(Scenario, "measured").draw(0, 0, {"dataset": dataset.path})
    except ValueError as error:
        raise Failure(str(error)) from error


CHECKS = {"loads valid slices": _loads, "repeatable": _repeatable, "gives problems": _gives_problems}
