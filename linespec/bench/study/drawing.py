"""`linespec.draw`: the problem of one trial, outside any study."""

import numbers
from pathlib import Path
from typing import Any

import numpy as np

from linespec.plugins import discovery
from linespec.plugins.scenario import Scenario
from linespec.plugins.validation.problems import MAX_SIZE
from linespec.problem import Problem

TUNING_SEED = 1  # defaults are chosen on this seed; no study reports it


def draw(scenario: str | Path, /, *, seed: int, trial: int = 0, **keywords: Any) -> Problem:
    """The problem that a study with this seed draws for this trial.

    Parameters
    ----------
    scenario
        A name, built in or from `./scenarios`, or the path of a scenario's file.
    seed
        The study's root seed.
    trial
        The trial's number, counted from 0.
    **keywords
        The scenario's own, with one value each.

    Returns
    -------
    Problem
        The samples, and the truth that scores them.

    Raises
    ------
    ValueError
        On bad input, or if the scenario gives no valid problem.
    """
    for name, value in (("seed", seed), ("trial", trial)):
        if not isinstance(value, numbers.Integral) or value < 0:
            raise ValueError(f"{name} must be a whole number, 0 or more, not {value!r}")
    loaded = discovery.load_as(Scenario, scenario)
    loaded.check_names(keywords)
    arguments = {name: loaded.argument(name, value, Path(), read_record) for name, value in keywords.items()}
    return loaded.draw(seed, trial, arguments)


def read_record(path: Path) -> np.ndarray:
    """The samples in a file that a scenario's keyword names, read as by `linespec fit`. Gaps are NaN."""
    from linespec import readers  # slow to import

    record = readers.read(path, limit=MAX_SIZE)
    if record.indices[-1] >= MAX_SIZE:
        raise ValueError(f"{path.name} spans more than the limit of {MAX_SIZE:,} samples")
    samples = np.full(record.indices[-1] + 1, np.nan, complex)
    samples[record.indices] = record.values
    return samples
