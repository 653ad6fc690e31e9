"""`linespec.training_problems`: problems like a study's, for training a learned method."""

import numbers
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from linespec.bench.study import config
from linespec.bench.study.study import Study
from linespec.plugins import discovery
from linespec.plugins.scenario import Scenario
from linespec.problem import Problem

MEASURED_SCENARIOS = ("holdout", "measured")

Point = tuple[Scenario, dict[str, Any]]  # a scenario, and its arguments


def training_problems(study: str | Path | dict[str, Any], count: int, *, seed: int) -> Iterator[Problem]:
    """Draw problems from a study's points, with another seed than the one that the study is scored on.

    The points take turns in a shuffled order, so every point gets an equal share. Experiments on measured
    records are left out: under any seed, their problems would show the records that the study tests on.

    Parameters
    ----------
    study : str, Path or dict
        A built-in study's name, the path of a YAML file, or a dict of the same keys.
    count : int
        The number of problems.
    seed : int
        The same seed gives the same problems. List it in the method's ``TRAINING_SEEDS``.

    Returns
    -------
    iterator of Problem
        Each has its samples and its truth, and is drawn when it is needed.

    Raises
    ------
    ValueError
        If `seed` is the study's own, or if the study has only measured records.
    """
    for name, value in (("count", count), ("seed", seed)):
        if isinstance(value, bool) or not isinstance(value, numbers.Integral) or value < 0:
            raise ValueError(f"{name} must be a whole number, 0 or more, not {value!r}")
    loaded = config.load(study)
    if seed == loaded.config["seed"]:
        raise ValueError(f"study '{loaded.name}' is scored on seed {seed}: train on another seed")
    points = _synthetic_points(loaded, int(seed))
    if not points:
        raise ValueError(f"study '{loaded.name}' has only measured records, which are its test data")
    return _draw(points, int(count), int(seed))


def _synthetic_points(study: Study, seed: int) -> list[Point]:
    points = []
    for experiment in study.experiments.values():
        if experiment.scenario in MEASURED_SCENARIOS:
            continue
        scenario = discovery.load_as(Scenario, experiment.scenario, study.folders["scenario"])
        if not scenario.draw(seed, 0, experiment.points[0].arguments).held_out:  # a user's measured record
            points += [(scenario, point.arguments) for point in experiment.points]
    return points


def _draw(points: list[Point], count: int, seed: int) -> Iterator[Problem]:
    """Each problem has its own trial number, or points that differ only in SNR would share a signal."""
    order = np.random.default_rng(seed).permutation(len(points))
    for number in range(count):
        scenario, arguments = points[order[number % len(points)]]
        yield scenario.draw(seed, number, arguments)
