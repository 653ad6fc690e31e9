"""A study's problems for a method that runs elsewhere, and whether a file of answers fits them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from linespec.bench.study import contenders, trials
from linespec.bench.study.study import Study
from linespec.bench.study.trials import Cell
from linespec.plugins import call, discovery
from linespec.plugins.programs import answers
from linespec.plugins.scenario import Scenario

# A variable of a MAT file holds 2 GB. A problem takes about 400 bytes, and 24 for each sample.
MAX_PROBLEMS = 500_000
MAX_SAMPLES = 50_000_000


def problems(study: Study, needs: tuple[str, ...]) -> list[dict[str, Any]]:
    """The problems that a new method would run on. They are sorted by id, so their order reveals nothing."""
    cells = [cell for cell in trials.cells(study) if cell.source.experiment not in study.of_kind("agreement")]
    if not cells:
        raise ValueError(f"study '{study.name}' has no experiment that another method can join")
    for count, limit, what in (
        (sum(cell.trials for cell in cells), MAX_PROBLEMS, "problems"),
        (sum(cell.trials * cell.samples * cell.channels for cell in cells), MAX_SAMPLES, "samples"),
    ):
        if count > limit:
            raise ValueError(f"the study has {count:,} {what}, above the limit of {limit:,} for an export")
    for cell in cells:
        if "order" in needs and not cell.has_order:
            raise ValueError(f"K cannot be told: scenario '{cell.source.scenario}' does not give the order")

    found: dict[str, dict[str, Any]] = {}
    for problem in map(answers.exported, _requests(study, cells, needs)):
        if not np.array_equal(found.setdefault(problem["id"], problem)["y"], problem["y"]):
            raise ValueError("two problems of the study are equal in single precision, so no id parts them")
    return [found[key] for key in sorted(found)]


def notes(study: Study, cells: dict[str, list[Cell]]) -> Iterator[str]:
    """A note on each file of answers that fits the study only in part. One that fits none is refused."""
    for label, entry in study.entries.items():
        if not entry.name.endswith(".mat"):
            continue
        method = contenders.load(study, entry)
        assert isinstance(method, answers.Answers)
        wanted = set(map(answers.identify, _requests(study, cells[label], method.needs)))
        given = {key for key, answer in method.by_id.items() if "x" in answer}
        if not wanted & given:
            raise ValueError(
                f"{method.name} answers none of the {len(wanted):,} problems of study '{study.name}': it is "
                "for another study, or the seed or an experiment has changed since the export"
            )
        if other := given - wanted:
            share = f"{len(other):,} of the {len(given):,} answers"
            yield f"{share} in {method.name} are to other problems than this run's. They are unused."
        if missing := wanted - given:
            share = f"{len(missing):,} of {len(wanted):,} problems"
            yield f"{method.name} has no answer to {share}. They count as failed."


def _requests(study: Study, cells: list[Cell], needs: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    names = {cell.source.scenario for cell in cells}
    scenarios = {name: discovery.load_as(Scenario, name, study.folders["scenario"]) for name in names}
    for cell in cells:
        for number in range(cell.trials):
            problem = trials.drawn(scenarios[cell.source.scenario], cell.source, cell.point, number)
            yield call.request(problem, needs)
