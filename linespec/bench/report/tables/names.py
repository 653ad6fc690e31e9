"""The words for methods, experiments and settings, and the commands that replay a trial."""

import ast
import functools
import re
import shlex
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from linespec.bench.analysis.tables import ORIGINS, Tables
from linespec.bench.report.tables import glossary
from linespec.bench.study import sweeps
from linespec.bench.study.study import Experiment, Study
from linespec.paths import METHODS, STUDIES
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources

# "Here" means linespec, so a user's method gets another word.
USERS_ORIGINS = {ORIGINS["tuned"]: "tuned"}
SPELT_OUT = 8  # the most numbers of a sweep that are listed one by one
KIND_TITLES = {
    "phase": "Phase transition",
    "rsnr": "Accuracy in noise",
    "resolution": "Resolution of close lines",
    "agreement": "Agreement of two solvers",
    "holdout": "Hidden samples of a measured record",
}
AGAINST = {"snr_db": "SNR", "M": "the number of samples", "K": "the number of lines", "N": "the length"}


class Method(NamedTuple):
    """A method of a study, as people read about it."""

    label: str
    name: str  # displayed, and unique within the study
    origin: str
    users: bool  # whether it is the user's, and not one of linespec's
    file: Path | None  # that defines it, if that is still there


def methods(study: Study, tables: Tables) -> dict[str, Method]:
    """The methods that have rows, stored rivals included, by label and in the study's order."""
    table = tables["methods"]
    table = table[table["method"].isin(tables["summary"]["method"].unique())]
    entries = study.left_out | study.entries
    known = discovery.available(study.folders["method"])
    shown = display_names(table)
    found = {}
    for label, origin in zip(table["method"], table["origin"], strict=True):
        name = entries[label].name if label in entries else label
        users = label in study.entries and name not in linespecs_methods()
        source = known[name][0] if name in known else Path(name)
        file = discovery.file_of(source) if isinstance(source, Path) and source.exists() else None
        origin = USERS_ORIGINS.get(origin, origin) if users else origin
        found[label] = Method(label, shown[label], origin, users, file)
    return found


def display_names(table: pd.DataFrame) -> dict[str, str]:
    """By label, from the table `methods`. Methods that share a name are told apart by their labels."""
    uses = Counter(table["display"])
    return {
        label: f"{name} ({label})" if uses[name] > 1 and name != label else name or label
        for label, name in zip(table["method"], table["display"], strict=True)
    }


@functools.cache
def linespecs_methods() -> frozenset[str]:
    """The methods of linespec's folders that a built-in study names.

    In a clone a user's method lies in the same folder, so the folder alone does not tell.
    """
    text = "\n".join(path.read_text(encoding="utf-8") for path in STUDIES.glob("*.yaml"))
    named = set(re.findall(r"[\w-]+", re.sub(r"#.*", "", text)))
    files = [*discovery.modules(METHODS), *discovery.modules(STUDIES / "methods")]
    return frozenset(named.intersection(map(discovery.name_of, files)))


def description(file: Path | None) -> str:
    """The first line of a plug-in's docstring, read without running it."""
    tree = sources.syntax(file) if file else None
    docstring = ast.get_docstring(tree) if tree else None
    return (docstring or "").partition("\n")[0].replace("`", "")


def datasets(study: Study) -> list[Any]:
    """The description of each measured data set that the study uses, with its credit and licence."""
    measured = [experiment for experiment in study.experiments.values() if experiment.scenario == "measured"]
    used = dict.fromkeys(point.arguments["dataset"] for own in measured for point in own.points)
    if not used:
        return []
    from linespec.plugins import dataset

    return [dataset.describe(name) for name in used]


def titles(study: Study) -> dict[str, str]:
    """A different title for each experiment, by name."""
    plain = {name: _title(experiment) for name, experiment in study.experiments.items()}
    first_with: dict[str, Experiment] = {}
    found: dict[str, str] = {}
    for name, experiment in study.experiments.items():
        first = first_with.setdefault(plain[name], experiment)
        differing = {key: value for key, value in experiment.fixed.items() if first.fixed.get(key) != value}
        title = f"{plain[name]}: {setting(differing)}" if differing else plain[name]
        found[name] = f"{title} ({name})" if title in found.values() else title
    return found


def _title(experiment: Experiment) -> str:
    if experiment.kind not in KIND_TITLES or experiment.kind == "holdout":
        return glossary.capitalised(experiment.name.replace("_", " ")).replace("snr", "SNR")
    title = KIND_TITLES[experiment.kind]
    if experiment.kind == "rsnr" and experiment.swept:
        title += " against " + listed([AGAINST.get(key, key.replace("_", " ")) for key in experiment.swept])
    if "M" in experiment.fixed and experiment.fixed["M"] == experiment.fixed.get("N"):
        title += ", complete data"
    return title


def word(value: object) -> str:
    """A keyword's value."""
    if _is_missing(value):
        return "none"
    return f"{value:.10g}".replace("inf", "∞") if isinstance(value, float) else str(value)


def equation(keyword: str, values: str) -> str:
    return f"SNR = {values} dB" if keyword == "snr_db" else f"{keyword} = {values}"


def setting(keywords: Mapping[str, object]) -> str:
    return ", ".join(equation(keyword, word(value)) for keyword, value in keywords.items())


def whole_setting(experiment: Experiment) -> str:
    """Its fixed keywords, and then the values of those that it sweeps."""
    parts = [equation(keyword, word(value)) for keyword, value in experiment.fixed.items()]
    for keyword in experiment.swept:
        distinct = {repr(point.key[keyword]): point.key[keyword] for point in experiment.points}
        parts.append(equation(keyword, _values(list(distinct.values()))))
    return "; ".join(parts)


def _values(values: list[Any]) -> str:
    """A keyword's values: as a range if they are many, and else one by one."""
    words = [word(value) for value in values]
    if len(values) > 4 and all(map(sweeps.is_number, values)) and np.isfinite(values).all():
        steps = np.diff(values)
        if np.allclose(steps, steps[0], atol=0):
            return f"{words[0]} to {words[-1]} in steps of {steps[0]:.6g}"
        if len(values) > SPELT_OUT:
            return f"{len(values)} values from {words[0]} to {words[-1]}"
    return ", ".join(words)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(items: list[str]) -> str:
    """As in "a, b and c"."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def argument(column: str, value: object) -> str:
    """One word of a replay command, quoted for the shell."""
    if _is_missing(value):
        value = ""
    return shlex.quote(f"{column}={value:.10g}" if isinstance(value, float) else f"{column}={value}")


def replay_start(study: Study, provenance: Mapping[str, Any], output: Path) -> str:
    """The words with which every replay command of a run starts."""
    asked = provenance.get("asked", {})
    given = asked.get("study", study.name)
    # A study or a method that was given from Python has no file, but the run's folder records it.
    from_python = isinstance(given, dict) or "method_folder" in asked
    return f"linespec replay {shlex.quote(str(output if from_python else given))}"


def _is_missing(value: object) -> bool:
    return value is None or value is pd.NA or value != value or value == ""
