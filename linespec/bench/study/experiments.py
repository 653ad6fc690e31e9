"""An experiment of a study: its scenario, the points that its keywords sweep, and its measures."""

from pathlib import Path
from typing import Any

from linespec.bench.rows import columns
from linespec.bench.study import sweeps
from linespec.bench.study.drawing import read_record
from linespec.bench.study.study import Experiment, Folders, Measure, Point
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources
from linespec.plugins.plugin import suggest
from linespec.plugins.scenario import Scenario

MAX_POINTS = 100_000
MAX_TRIALS = 2_000_000  # of one experiment and method

OWN_KEYS = ("kind", "scenario", "trials", "methods", "metrics")  # the other keys are the scenario's keywords
KINDS = {  # the scenario that each is short for, and the keywords that its tables and figures read
    "phase": ("lines", ("K", "M")),
    "rsnr": ("lines", ("snr_db",)),
    "resolution": ("lines", ("separation",)),
    "agreement": ("lines", ()),
    "holdout": ("holdout", ("hidden",)),
}
RECORDED = {  # what a study may list among its metrics, though every row has it
    "seconds": Measure(None, "CPU time (s)", "lower"),
    "peak_mb": Measure(None, "peak memory (MB)", "lower"),
    "iterations": Measure(None, "iterations"),
    "converged": Measure(None, "share converged"),
    "objective": Measure(None, "objective"),
}


def build(name: str, spec: dict[str, Any], folders: Folders, beside: Path) -> Experiment:
    """As yet without its methods. The names of files start from the folder `beside`."""
    kind, given = spec.get("kind", ""), {key: value for key, value in spec.items() if key not in OWN_KEYS}
    if not kind and "scenario" not in spec:
        slips = (f": unknown key '{k}'{s}" for k in given if "mean" in (s := suggest(k, OWN_KEYS[:2])))
        raise ValueError(f"it needs the key `scenario` or `kind`{next(slips, '')}")
    implied, needed = KINDS.get(kind, ("", ()))
    scenario = discovery.load_as(Scenario, spec.get("scenario", implied), folders["scenario"])
    check_keywords(scenario)
    scenario.check_names(given)
    for key in needed:
        if key not in given:
            raise ValueError(f"kind '{kind}' needs the keyword '{key}'")

    axes = {
        key: [_both(scenario, key, value, beside) for value in sweeps.axis(key, given[key], MAX_POINTS)]
        for key in scenario.keywords
        if key in given
    }
    defaults = dict.fromkeys(scenario.keywords) | scenario.defaults()
    points = tuple(
        Point(defaults | {key: cell for key, (cell, _) in s.items()}, {key: v for key, (_, v) in s.items()})
        for s in sweeps.settings(axes, MAX_POINTS)
    )
    if len(points) * spec["trials"] > MAX_TRIALS:
        raise ValueError(f"it has more than {MAX_TRIALS:,} trials, which is the limit")
    swept = tuple(key for key, values in axes.items() if len(values) > 1)
    fixed = {key: points[0].key[key] for key in axes if key not in swept}
    listed = tuple(dict.fromkeys(map(column_of, spec.get("metrics", []))))
    return Experiment(
        name, spec.get("scenario", implied), kind, points, swept, fixed, int(spec["trials"]), (), listed
    )


def check_keywords(scenario: Scenario) -> None:
    for key in scenario.keywords:
        if key in OWN_KEYS or (key in columns.RESERVED and key not in columns.POINT):
            raise ValueError(f"{scenario} has the keyword '{key}', a name that the benchmark uses: rename it")


def column_of(metric: str) -> str:
    return Path(metric).stem.replace("-", "_")


def measures(listed: list[str], folders: Folders) -> dict[str, Measure]:
    """By column: the built-in metrics, those that are listed, and what every row records."""
    built_in = [discovery.name_of(path) for path in discovery.modules(discovery.BUILT_IN["metric"][0])]
    known = discovery.available(folders["metric"], "metric")
    found = dict(RECORDED)
    for name in dict.fromkeys([*built_in, *listed]):
        if name in RECORDED and name not in known:
            continue
        name = name.replace("_", "-") if name.replace("_", "-") in known else name
        described = sources.description(
            discovery.file_of(discovery.find(name, folders["metric"], "metric")[1])
        )
        column = column_of(name)
        if name not in built_in and (column in columns.RESERVED or column in found):
            raise ValueError(f"metric '{name}' would be a second column '{column}' of the rows: rename it")
        display = str(described.get("DISPLAY", column.replace("_", " ")))
        found[column] = Measure(name, display, str(described.get("BETTER", "")))
    return found


def _both(scenario: Scenario, key: str, value: Any, beside: Path) -> tuple[Any, Any]:
    """A keyword's value in a row, and for the scenario. A file keeps the name that the study gave it."""
    argument = scenario.argument(key, value, beside, read_record)
    return argument if sweeps.is_number(argument) else value, argument
