"""`linespec replay`: run one trial of a study again, and show why it ended as it did."""

import argparse
import json
import math
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from linespec.bench.report.figures import convergence, style
from linespec.bench.report.figures import trial as picture
from linespec.bench.report.tables import names
from linespec.bench.rows import columns, estimates
from linespec.bench.rows.files import Row
from linespec.bench.run.scoring import Scorer
from linespec.bench.run.supervisor import Outcome, supervise
from linespec.bench.study import config, contenders, entries, trials
from linespec.bench.study.contenders import Contender
from linespec.bench.study.study import Entry, Study
from linespec.bench.study.trials import Trial
from linespec.plugins import call, discovery
from linespec.plugins.fingerprints import sources
from linespec.plugins.method import Method
from linespec.plugins.plugin import suggest
from linespec.problem import Problem

SHOWN = "status message rel_error rsnr_db success order rank frequency_error converged iterations seconds"
CAPS = ("max_iter", "rounds")  # the usual names of an option that caps the iterations
CURVE_POINTS = 14  # the most caps that are tried for the plot of the error


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", help="a built-in study, a YAML file, or the folder of a run's results")
    parser.add_argument(
        "key",
        nargs="+",
        metavar="NAME=VALUE",
        help="enough of the row's key to single it out, and any options of the method to change, as in: "
        "method=mc-pwgd K=9 M=44 trial=0 max_iter=5000. The method is a label or a displayed name.",
    )
    parser.add_argument("--plot", type=Path, default=Path("replay.png"), help="default: replay.png")
    parser.add_argument(
        "--cap",
        metavar="OPTION",
        help=f"the option that caps the iterations (default: {' or '.join(CAPS)}). "
        "The error is plotted against it; 'none' skips that plot",
    )


def run(args: argparse.Namespace) -> int:
    given = _pairs(args.key)
    study = _load(args.study)
    key_names = _key_names(study)
    for name in ("method", "trial"):
        if name not in given:
            _refuse_unknown(given, key_names, only_slips=True)
            raise ValueError(f"the key needs {name}=")
    if not given["trial"].isdecimal():
        raise ValueError(f"trial must be a whole number, 0 or more, not '{given['trial']}'")

    label = _label(study, given.pop("method"))
    if (
        label not in study.entries
    ):  # it names a sweep or a stored rival, or joined through `--config methods=`
        study = _load(args.study, [label])
        key_names = _key_names(study)
    first = study.entries.get(label) or next(iter(study.entries.values()))
    method = contenders.load(study, first, imported=True)
    key = {name: text for name, text in given.items() if name in key_names}
    options = _options(method, {name: text for name, text in given.items() if name not in key}, key_names)
    if args.cap not in (None, "none", *method.options):
        raise ValueError(f"--cap: {method} has no option '{args.cap}'{suggest(args.cap, method.options)}")

    entry, trial = _find(study, label, key)
    entry = entry.within(trial.cell.source.experiment)
    entry = replace(entry, options=method.current(entry.options) | options)
    contender, scorer = contenders.contend(study, entry, method), Scorer()
    problem = scorer.problem(trial)
    with supervise(contender) as supervisor:
        outcome = supervisor.solve(problem)
    row = scorer.row(contender, trial, problem, outcome)

    shown = row | {"name": entry.display, "options": names.setting(entry.options)}
    order = [
        "method",
        "name",
        "options",
        *key_names,
        "instance",
        "fingerprint",
        *SHOWN.split(),
        *study.listed,
    ]
    for column in dict.fromkeys([*order, "metric_errors"]):
        _print(column, shown.get(column))
    with style.context():
        found = estimates.decode(outcome.estimate) if outcome.estimate else None
        picture.truth_and_estimate(problem, found, row).savefig(args.plot, dpi=130)
    _print("plot", args.plot)

    cap = args.cap or next((name for name in CAPS if name in method.options), "none")
    if cap != "none" and outcome.estimate:
        errors = _errors_by_cap(method, contender, scorer, trial, problem, cap, row)
        path = args.plot.with_stem(f"{args.plot.stem}-iterations")
        with style.context():
            title = (
                f"{entry.label} on {row['experiment']}, K = {row['K']}, M = {row['M']}, trial {row['trial']}"
            )
            convergence.error_by_cap(errors, cap, title).savefig(path, dpi=130)
        _print("error_by_cap", ", ".join(f"{limit}: {error:.2g}" for limit, error in errors.items()))
        _print("iterations_plot", path)
    return 0


def _print(name: str, value: Any) -> None:
    if not pd.isna(value) and value != "":
        print(f"{name:15} {value}", flush=True)


def _pairs(words: list[str]) -> dict[str, str]:
    pairs = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals:
            raise ValueError(f"'{word}' is not of the form COLUMN=VALUE")
        pairs[name] = text
    return pairs


def _load(given: str, methods: list[str] | None = None) -> Study:
    """The study. A folder of results stands for the study that its run was given."""
    record = Path(given) / "provenance.json"
    if not record.is_file():
        return config.load(given, methods)
    asked = json.loads(record.read_text(encoding="utf-8")).get("asked")
    if asked is None:
        raise ValueError(
            f"{given} was written by an earlier release, which did not record the study: name it"
        )
    chosen = methods or asked.get("methods")
    return config.load(asked.get("study", "quick"), chosen, method_folder=asked.get("method_folder"))


def _key_names(study: Study) -> list[str]:
    return list(dict.fromkeys([*columns.KEY[:-1], *study.keywords, "trial"]))


def _label(study: Study, name: str) -> str:
    """The label that a name means. A label or a method's own name goes before a displayed name."""
    known = study.left_out | study.entries
    available = discovery.available(study.folders["method"])
    if name in available:
        return name
    label = entries.label_of(name, known)
    if label != name or any(name in (entry.label, entry.family) for entry in known.values()):
        return label
    # The report writes "NAME (label)" where two methods share a name. Or the study does not list the method.
    displayed = {f"{entry.display} ({entry.label})": entry.label for entry in known.values()}
    for own, (source, *_) in available.items():
        if isinstance(source, Path):
            displayed.setdefault(sources.description(discovery.file_of(source)).get("DISPLAY", own), own)
    return displayed.get(name, name)


def _options(method: Method, given: dict[str, str], key_names: list[str]) -> dict[str, Any]:
    """The options to change. One that has the name of a column of the key is written option_NAME."""
    texts = {
        name if name in method.options else name.removeprefix("option_"): text for name, text in given.items()
    }
    texts = method.current(texts)
    _refuse_unknown(texts, [*key_names, *method.options], only_slips=False)
    options = {name: _value(text) for name, text in texts.items()}
    method.check_options(options)
    return options


def _refuse_unknown(given: dict[str, str], known: list[str], *, only_slips: bool) -> None:
    for name in given:
        hint = suggest(name, known)
        if name not in known and ("did you mean" in hint or not only_slips):
            raise ValueError(f"'{name}' is no column of the key, and no option of the method{hint}")


def _value(text: str) -> Any:
    """A number, true or false, a list, or else the text itself."""
    for read in (int, float, yaml.safe_load):
        try:
            return read(text)
        except (ValueError, yaml.YAMLError):
            continue
    return text


def _errors_by_cap(
    method: Method, contender: Contender, scorer: Scorer, trial: Trial, problem: Problem, cap: str, row: Row
) -> dict[int, float]:
    """The relative error with the option `cap` at values from 1 to the one that gave `row`.

    A method reports no iterates, so each point is a run of its own. The whole run has just ended well in a
    worker, so these shorter ones are made in this process, which spares a worker's start for each.
    """
    options = contender.entry.options
    limit = (method.options | options)[cap]
    used = int(row["iterations"] or 1)
    if limit is None:  # the method chooses its own cap
        limit = used
    if type(limit) is not int:
        raise ValueError(f"the option {cap} is {limit!r}, which is no cap on iterations: give --cap none")
    if cap == "max_iter" and row["iterations"]:
        limit = min(limit, used)

    request = call.request(contender.shown(problem), contender.needs)
    errors = {}
    for value in sorted({round(value) for value in np.geomspace(1, max(limit, 1), CURVE_POINTS)} - {limit}):
        try:
            method.check_options({cap: value})
            with warnings.catch_warnings(action="ignore"):
                found = call.run(method, **request, options=options | {cap: value})
        except Exception as error:  # a method may refuse a cap so low, or break on it
            _print("skipped", f"{cap}={value}: {error}")
            continue
        outcome = Outcome("ok", "", estimates.encode(found), 0.0)
        errors[value] = scorer.row(contender, trial, problem, outcome)["rel_error"]
    return errors | {limit: row["rel_error"]}


def _find(study: Study, label: str, key: dict[str, str]) -> tuple[Entry, Trial]:
    """The one entry and trial that fit the key. Any trial number will do: `trials=` may have raised it."""
    candidates = [study.entries[label]] if label in study.entries else study.entries.values()
    number = int(key["trial"])
    found = [
        (entry, Trial(cell, number), Trial(cell, number).key | entry.swept)
        for cell in trials.cells(study)
        for entry in candidates
    ]
    for column, text in key.items():
        values = {str(row.get(column)) for *_, row in found}
        found = [(entry, trial, row) for entry, trial, row in found if _fits(row, column, text)]
        if not found:
            raise ValueError(f"study '{study.name}' has no such row with {column}={text}: {_some(values)}")
    for column in ("experiment", *study.keywords):
        values = {str(row.get(column)) for *_, row in found}
        if len(values) > 1:
            raise ValueError(f"the key fits {len(found)} rows, so add {column}=: {_some(values)}")
    return found[0][:2]


def _fits(row: Row, column: str, text: str) -> bool:
    """N, K and M are in every stored row, but where they are no keywords they single out no point."""
    return (column in ("N", "K", "M") and column not in row) or _same(row.get(column), text)


def _same(value: str | float | None, text: str) -> bool:
    """Numbers match as the CSV tables round them, and an empty cell matches a missing value."""
    if isinstance(value, str):
        return value == text
    if isinstance(value, bool):
        return str(value).lower() == text.lower()
    if value is None or math.isnan(value):
        return text.lower() in ("", "nan", "none")
    return math.isclose(
        value, pd.to_numeric(text, errors="coerce"), rel_tol=1e-5 if isinstance(value, float) else 0
    )


def _some(values: set[str]) -> str:
    return "it can be " + ", ".join(sorted(values, key=lambda value: (len(value), value))[:30])
