"""The data that `explorer.js` plots: each experiment's lines of the summary, as columns."""

import math
from typing import Any

import numpy as np
import pandas as pd

from linespec.bench.analysis.tables import Tables
from linespec.bench.report import contents
from linespec.bench.report.figures import style
from linespec.bench.report.figures.selection import Selection
from linespec.bench.report.tables import glossary, names, points
from linespec.bench.study.study import Experiment, Study

TICKED = 6  # the most methods that start ticked
DIGITS = 4  # significant ones; the CSV files have more
SHARES = ("success", "resolved", "gross_errors", "missed_lines", "order_right", "converged")


def data(study: Study, tables: Tables, replay: str) -> dict[str, Any]:
    """What the page's scripts read, as JSON can hold it. `replay` starts each replay command."""
    methods = names.methods(study, tables)
    order = Selection(tables, contents.choice(study)).order  # which decides a method's look in the figures
    ticked, titles = _ticked(study, methods, sorted(methods, key=order.__getitem__)), names.titles(study)
    lines = dict(list(tables["summary"].groupby("experiment")))
    return {
        "study": study.name,
        "replay": replay,
        "colours": style.COLOURS,
        "ticked": ticked,
        "methods": [
            {
                "label": label,
                "name": own.name,
                "look": order[label],
                "argument": names.argument("method", label),
            }
            for label, own in methods.items()
        ],
        "experiments": [
            {"title": titles[name]} | _experiment(study, experiment, lines[name], list(methods))
            for name, experiment in study.experiments.items()
            if name in lines
        ],
    }


def _ticked(study: Study, methods: dict[str, names.Method], ranked: list[str]) -> list[str]:
    """The study's choice for its figures; or the user's own methods, the baseline, and then the best."""
    listed = [label for label in contents.choice(study).methods if label in methods]
    if listed:
        return listed
    users = [label for label in ranked if methods[label].users]
    wanted = dict.fromkeys([*users[: TICKED - 1], study.config.get("baseline"), *ranked])
    return [label for label in wanted if label in methods][:TICKED]


def _experiment(
    study: Study, experiment: Experiment, lines: pd.DataFrame, labels: list[str]
) -> dict[str, Any]:
    measures = [
        {
            "key": key,
            "words": column.heading,
            "explanation": column.explanation,
            "scale": _scale(key, column),
            **{part: _rounded(values) for part, values in numbers.items() if np.isfinite(values).any()},
        }
        for key, (column, numbers) in points.measures(study, experiment, lines).items()
        if np.isfinite(numbers["value"]).any()
    ]
    nothing = {"key": "success", "words": "Success rate", "scale": "share", "value": [None] * len(lines)}
    return {
        "name": experiment.name,
        "argument": names.argument("experiment", experiment.name),
        "setting": names.setting(experiment.fixed),
        "keywords": [_keyword(name, lines[name]) for name in experiment.swept],
        "method": pd.Index(labels).get_indexer(lines["method"]).tolist(),
        "trials": lines["trials"].tolist(),
        "failures": lines["failures"].tolist(),
        "worst": lines["worst_trial"].tolist(),
        "measures": measures or [nothing],
    }


def _scale(key: str, column: glossary.Column) -> str:
    """A "share" is plotted from 0 to 1, and "decibels" never on a logarithmic axis."""
    if key in SHARES or column.name.startswith("Share"):
        return "share"
    return "decibels" if column.unit == "dB" else ""


def _keyword(name: str, values: pd.Series) -> dict[str, Any]:
    """A swept keyword. `place` is the index of each line's value among the distinct `values`.

    `numbers` are their positions on an axis. It is None for words, and for numbers that include infinity:
    those are spaced evenly.
    """
    places, distinct = pd.factorize(values, sort=True, use_na_sentinel=False)
    numeric = values.dtype.kind in "iuf" and np.isfinite(values.to_numpy(float)).all()
    return {
        "name": name,
        "words": glossary.capitalised(glossary.KEYWORDS.get(name, name.replace("_", " "))),
        "values": [names.word(value) for value in distinct],
        "settings": [names.setting({name: value}) for value in distinct],
        "arguments": [names.argument(name, value) for value in distinct],
        "numbers": distinct.tolist() if numeric else None,
        "place": places.tolist(),
    }


def _rounded(values: np.ndarray) -> list[float | None]:
    """JSON has no infinity, and a whole number is shorter without its point."""
    rounded = (float(f"{value:.{DIGITS}g}") if math.isfinite(value) else None for value in values.tolist())
    return [
        int(value) if value is not None and abs(value) < 1e6 and value % 1 == 0 else value
        for value in rounded
    ]
