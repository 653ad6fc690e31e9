"""Turn a study's YAML and the command line's overrides into a `Study`, refusing what cannot run."""

import contextlib
import difflib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from linespec.bench.rows import columns
from linespec.bench.study import entrants, entries, experiments, schema, sweeps
from linespec.bench.study.study import Entry, Experiment, Folders, Limits, Study
from linespec.paths import STUDIES
from linespec.plugins import discovery
from linespec.plugins.plugin import suggest

MAX_ROWS = 20_000_000

Lists = dict[str, list[Entry]]  # the methods of each experiment


def load(
    study: str | Path | dict[str, Any],
    methods: str | list[Any] | None = None,
    trials: int | None = None,
    method_folder: str | None = None,
) -> Study:
    """Read and check a study.

    Parameters
    ----------
    study
        A built-in study's name, the path of a YAML file, or a dict of the same keys.
    methods
        Labels or displayed names to run in place of the study's own. A method that it does not list joins
        every experiment.
    trials
        Replaces the number of trials at each point.
    method_folder
        One more folder to search for methods.
    """
    source = schema.merged(study)
    config = source.config
    if method_folder:
        config["method_folders"] = [*config.get("method_folders", ()), str(Path(method_folder).resolve())]
    overrides = _apply_overrides(config, methods, trials)
    folders = _folders(config)
    owner = _stored_owner(source)
    if owner == source.name:
        _add_entrants(config)

    built = _build_experiments(config, folders, source.folder)
    listed_metrics = [metric for spec in config["experiments"].values() for metric in spec["metrics"]]
    measures = experiments.measures(listed_metrics, folders)
    keywords = {name for experiment in built.values() for name in experiment.points[0].key}
    for name in keywords & measures.keys():
        raise ValueError(f"'{name}' is both a metric and a scenario's keyword: rename one")

    taken = columns.RESERVED | keywords | measures.keys()
    lists: Lists = {}
    for name, spec in config["experiments"].items():
        items = [item for item in spec["methods"] if _runs_in(item, name)]
        listed = entries.expand(items, folders["method"], taken, config["experiments"])
        lists[name] = [replace(entry, trials={}) for entry in listed] if "trials" in overrides else listed
    own = entries.by_label(entry for listed in lists.values() for entry in listed)
    _check_names(source, owner, own, lists, folders)
    if "methods" in overrides:
        lists = _choose(config, lists, own, folders, taken)
    lists = {name: listed for name, listed in lists.items() if listed}
    used = entries.by_label(entry for listed in lists.values() for entry in listed)
    built = {name: replace(built[name], labels=tuple(entries.by_label(lists[name]))) for name in lists}
    _check_size(sum(len(e.points) * e.trials * len(e.labels) for e in built.values()), MAX_ROWS, "rows")

    _give_each_column_one_type([point.key for experiment in built.values() for point in experiment.points])
    _give_each_column_one_type([entry.swept for entry in (own | used).values()])
    left_out = {label: entry for label, entry in own.items() if label not in used}
    limits = Limits(**config.get("limits", {}))
    return Study(source.name, used, left_out, built, measures, folders, limits, config)


@contextlib.contextmanager
def about(experiment: str) -> Iterator[None]:
    """Name the experiment in an error."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"experiment '{experiment}': {error}") from error


def _apply_overrides(config: dict[str, Any], methods: Any, trials: Any) -> dict[str, Any]:
    """Give each experiment its own trials, methods and metrics. Returns the overrides that were given."""
    overrides: dict[str, Any] = {}
    if methods is not None:
        items = methods if isinstance(methods, list) else str(methods).split(",")
        overrides["methods"] = [item if isinstance(item, dict) else str(item).strip() for item in items]
    if trials is not None:
        overrides["trials"] = trials
    schema.validate(overrides, "--config", partial=True)
    for name, spec in config["experiments"].items():
        spec = {"trials": config["trials"], "methods": config["methods"]} | spec
        spec["metrics"] = [*config.get("metrics", []), *spec.get("metrics", [])]
        if trials is not None and spec.get("kind") != "agreement":  # a fixed sample, since CVXPY is slow
            spec["trials"] = overrides["trials"]
        config["experiments"][name] = spec
    config |= overrides
    return overrides


def _folders(config: dict[str, Any]) -> Folders:
    folders = {kind: tuple(map(Path, config.get(f"{kind}_folders", ()))) for kind in discovery.BUILT_IN}
    for kind, paths in folders.items():
        for folder in paths:
            if not folder.is_dir():
                raise ValueError(f"{kind}_folders: {folder} is not a folder")
    return folders | {"method": (STUDIES / "methods", *folders["method"])}


def owners() -> dict[str, str]:
    """For each folder of stored rows, the built-in study that it belongs to."""
    found = {}
    for path in STUDIES.glob("*.yaml"):
        for line in path.read_text(encoding="utf-8").splitlines():  # much faster than parsing every study
            if line.startswith("stored:"):
                found[line.split()[1]] = path.stem
    return found


def _stored_owner(source: schema.Merged) -> str | None:
    """The study whose folder of rows this one uses: a built-in one, or itself if the folder is new."""
    stored = source.config.get("stored")
    if stored is None:
        return None
    built_in = owners()
    is_new = stored not in built_in and not (entrants.DATA / stored).is_dir()
    if is_new and stored != source.name and difflib.get_close_matches(stored, built_in, cutoff=0.75):
        raise ValueError(
            f"stored: there are no stored rows '{stored}'{suggest(stored, built_in)} "
            "To start a new folder of rows, name it after the study."
        )
    return built_in.get(stored, source.name)


def _add_entrants(config: dict[str, Any]) -> None:
    listed = schema.names(config)
    joining = [item for item in entrants.read(config["stored"]) if item["label"] not in listed]
    for spec in config["experiments"].values():
        spec["methods"] = [*spec["methods"], *joining]


def _runs_in(item: str | dict[str, Any], experiment: str) -> bool:
    return isinstance(item, str) or experiment in item.get("experiments", [experiment])


def _build_experiments(config: dict[str, Any], folders: Folders, beside: Path) -> dict[str, Experiment]:
    built: dict[str, Experiment] = {}
    for name, spec in config["experiments"].items():
        with about(name):
            built[name] = experiments.build(name, spec, folders, beside)
        _check_size(sum(len(e.points) for e in built.values()), experiments.MAX_POINTS, "points")
    return built


def _choose(
    config: dict[str, Any], lists: Lists, own: dict[str, Entry], folders: Folders, taken: set[str]
) -> Lists:
    """Apply `methods=`. A method that the study lists keeps its experiments; a new one joins them all."""
    available = discovery.available(folders["method"])
    config["methods"] = [
        entries.label_of(item, own) if isinstance(item, str) and item not in available else item
        for item in config["methods"]
    ]
    listed = {name for entry in own.values() for name in (entry.label, entry.family)}
    chosen = [item for item in config["methods"] if isinstance(item, str) and item in listed]
    new = [item for item in config["methods"] if item not in chosen]
    guests = [replace(entry, guest=True) for entry in entries.expand(new, folders["method"], taken, lists)]

    kept: Lists = {}
    for name, candidates in lists.items():
        running = [entry for entry in candidates if entry.label in chosen or entry.family in chosen]
        if config["experiments"][name].get("kind") != "agreement":
            running += guests
        elif len(running) != 2:
            running = []
        if running:
            kept[name] = running
            config["experiments"][name]["methods"] = [entry.label for entry in running]
        else:
            del config["experiments"][name]
    if not kept:
        raise ValueError(
            f"no experiment of the study can run {', '.join(schema.labels(config['methods']))} alone"
        )
    return kept


def _check_size(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise ValueError(f"the study has {count:,} {what}, above the limit of {limit:,}")


def _give_each_column_one_type(keys: list[dict[str, Any]]) -> None:
    for name in {name for key in keys for name in key}:
        kind = sweeps.column_type(key.get(name) for key in keys)
        wanted = columns.POINT.get(name, kind)
        if kind not in (wanted, int) and any(key.get(name) is not None for key in keys):
            number = "a whole number" if wanted is int else "a number"
            raise ValueError(f"the keyword {name} is a column of all rows, so it must be {number}")
        for key in keys:
            if name in key:
                key[name] = sweeps.as_cell(key[name], wanted)


def _check_names(
    source: schema.Merged, owner: str | None, own: dict[str, Entry], lists: Lists, folders: Folders
) -> None:
    """Refuse a misspelt label or experiment, wherever the study names one.

    A name that the study lacks is allowed if a study that it extends has it, or if it is a method that
    `methods=` could add. A claim on such a name is left undecided.
    """
    config = source.config
    rivals = stored_labels(owner) if owner not in (None, source.name) else set()
    experiment_names = {*lists, *source.inherited_names}
    labels = {*own, *rivals, *source.inherited_names, *discovery.available(folders["method"])}

    def check(place: str, what: str, names: Iterable[str], known: Iterable[str]) -> None:
        for name in sorted(set(names) - set(known)):
            raise ValueError(f"{place}: no {what} '{name}'{suggest(name, known)}")

    if "baseline" in config:
        check("baseline", "method", [config["baseline"]], {*own, *rivals})
    for spec in config["experiments"].values():
        for label, item in zip(schema.labels(spec["methods"]), spec["methods"], strict=True):
            for key in ("experiments", "trials", "by_experiment"):
                if isinstance(item, dict) and isinstance(item.get(key), list | dict):
                    check(f"method '{label}': {key}", "experiment", item[key], experiment_names)
    for number, claim in enumerate(config.get("claims", []), 1):
        check(f"claim {number}", "method", [claim["method"], *claim.get("against", [])], labels)
        check(f"claim {number}", "experiment", claim["experiments"], experiment_names)
    for pair in config.get("beside", {}).items():
        check("beside", "method", pair, labels)
    for variant, swaps in config.get("variants", {}).items():
        place, what = f"variant '{variant}'", "method or experiment"
        check(place, what, schema.targets(swaps), {*own, *lists})
        check(place, what, swaps, {*labels, *experiment_names, "threshold"})
    for name, listed in lists.items():
        if config["experiments"][name].get("kind") == "agreement" and len(entries.by_label(listed)) != 2:
            raise ValueError(f"experiment '{name}': an agreement needs exactly two methods")


def stored_labels(study: Any) -> set[str]:
    """The labels of a built-in study that stores rows, its entrants' included."""
    config = schema.merged(study).config
    listed = schema.names(config) - config["experiments"].keys()
    return listed | set(schema.labels(entrants.read(config["stored"])))
