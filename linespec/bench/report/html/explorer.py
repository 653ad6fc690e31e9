"""The data that `explorer.js` plots: each experiment's lines of the summary, as columns."""

import math
from typing import Any

import numpy as np
import pandas as pd

from linespec.bench.analysis.tables import Tables
from linespec.bench.report import contents
from linespec.bench.report.tables import points
from linespec.bench.study.study import Experiment, Study

FEW = 6  # methods that are chosen at first
DIGITS = 4  # significant ones; the CSV files have more


def data(study: Study, tables: Tables) -> dict[str, Any]:
    summary, names = tables["summary"], points.names(tables)
    labels = [label for label in names if label in set(summary["method"].unique())]
    origins = dict(zip(tables["methods"]["method"], tables["methods"]["origin"], strict=True))
    first = _first(study, tables, labels, origins)
    lines = dict(list(summary.groupby("experiment")))
    return {
        "study": study.name,
        "methods": [
            {"label": label, "name": names[label], "origin": origins[label], "chosen": label in first}
            for label in labels
        ],
        "experiments": [
            _experiment(study, experiment, lines[name], labels)
            for name, experiment in study.experiments.items()
            if name in lines
        ],
    }


def _first(study: Study, tables: Tables, labels: list[str], origins: dict[str, str]) -> list[str]:
    """Those that the study chooses for its figures; or the user's own, the baseline, and then the best."""
    if listed := contents.choice(study).methods:
        return listed
    own = [label for label in labels if not origins[label]]
    ranked = list(tables["leaderboard"]["method"]) if "leaderboard" in tables else []
    wanted = dict.fromkeys([*own[: FEW - 1], study.config.get("baseline"), *ranked, *labels])
    return [label for label in wanted if label in labels][:FEW]


def _experiment(
    study: Study, experiment: Experiment, lines: pd.DataFrame, labels: list[str]
) -> dict[str, Any]:
    measures = [
        {"words": words, **{part: _rounded(values) for part, values in numbers.items() if _any(values)}}
        for words, _, numbers in points.measures(study, experiment, lines).values()
        if _any(numbers["value"])
    ]
    return {
        "name": experiment.name,
        "scenario": experiment.scenario,
        "setting": points.setting(experiment.fixed),
        "keywords": [_keyword(name, lines[name]) for name in experiment.swept],
        "method": pd.Index(labels).get_indexer(lines["method"]).tolist(),
        "trials": lines["trials"].tolist(),
        "failures": lines["failures"].tolist(),
        "measures": measures or [{"words": "success rate", "value": [None] * len(lines)}],
    }


def _keyword(name: str, values: pd.Series) -> dict[str, Any]:
    """`place` gives each line's value. Words, and numbers with infinity among them, are spaced evenly."""
    places, distinct = pd.factorize(values, sort=True, use_na_sentinel=False)
    spaced = values.dtype.kind in "iuf" and np.isfinite(values.to_numpy(float)).all()
    return {
        "name": name,
        "words": points.KEYWORDS.get(name, name),
        "values": [points.word(value) for value in distinct],
        "numbers": distinct.tolist() if spaced else None,
        "place": places.tolist(),
    }


def _any(values: np.ndarray) -> bool:
    return bool(np.isfinite(values).any())


def _rounded(values: np.ndarray) -> list[float | None]:
    """JSON has no infinity, and a whole number is shorter without its point."""
    rounded = (float(f"{value:.{DIGITS}g}") if math.isfinite(value) else None for value in values.tolist())
    return [
        int(value) if value is not None and abs(value) < 1e6 and value % 1 == 0 else value
        for value in rounded
    ]
