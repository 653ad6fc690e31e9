"""`linespec.run_study`: the workflow, called from Python."""

import re
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import yaml

from linespec.bench.rows import files
from linespec.bench.run import launch
from linespec.bench.run.invocation import Invocation
from linespec.bench.run.outputs import Run
from linespec.bench.study import schema, yaml_file
from linespec.plugins import discovery
from linespec.plugins.fingerprints import freezing

if TYPE_CHECKING:
    import pandas as pd

Functions = dict[str, Callable[..., Any]]


def run_study(
    study: str | Path | Mapping[str, Any],
    methods: Any = None,
    *,
    trials: int | None = None,
    results: str | Path = "results",
    cores: int | None = None,
    report: bool = True,
    progress: bool = True,
) -> "pd.DataFrame":
    """Run a study as `linespec run` does, computing only the trials that have no rows yet.

    Args:
        study: a built-in study's name, the path of a YAML file, or a dict of the same keys. In a dict a
            function may stand for a method's name, paths start from the current folder, and `name` names
            the folder of the results.
        methods: to run in place of the study's: a dict from labels to functions or names, or a list of
            names and functions. If the study itself lists all these functions' labels, it runs whole.
        trials: in place of the study's.
        results: the folder that holds the results of each study.
        cores: how many to use; by default all.
        report: whether to make the tables, the figures and the report, or only the rows.
        progress: whether to show a progress bar.

    Returns:
        One row for each trial of each method. `rows.attrs["output"]` is the folder of the report.

    Raises:
        ValueError: of one line, on bad input or if the run fails. A trial that fails is only a row.
    """
    if cores is not None and (type(cores) is not int or cores < 1):
        raise ValueError(f"cores must be a whole number, 1 or more, not {cores!r}")
    try:
        with tempfile.TemporaryDirectory() as scratch:
            request = Path(scratch, "run_study.yaml")
            request.write_text(yaml.safe_dump(configure(study, methods, trials, results), sort_keys=False))
            run = Run.configure(Invocation(yaml_file.read(request)))
            for note in run.notes:
                warnings.warn(note, stacklevel=2)
            launch.workflow(run, request, "all" if report else "rows", cores, progress)
    except (ValueError, OSError) as error:
        raise ValueError(" ".join(str(error).split())) from None

    rows = files.read_rows(run.trials)
    rows.attrs["output"] = str(run.output.resolve())
    for label, own in rows.groupby("method", sort=False):
        if len(failed := own[own["status"] != "ok"]):
            count = f"{len(failed):,} of {len(own):,} trials of {label} failed"
            warnings.warn(f"{count}, the first with: {failed['message'].iloc[0]}", stacklevel=2)
    return rows


def configure(study: Any, methods: Any, trials: int | None, results: str | Path) -> dict[str, Any]:
    """The keys of `--config` for these arguments. Each function is written to a folder of methods."""
    functions: Functions = {}
    chosen = None if methods is None else _listed(methods, functions)
    if isinstance(study, Mapping):
        study = _plain(study, functions)
        study = study if "extends" in study or not chosen else {"methods": chosen} | study
    elif not isinstance(study, str | Path):
        raise ValueError(f"a study is a name, a path or a dict, not {study!r:.60}")
    name, keys, _ = schema.find(study)
    if chosen and set(schema.labels(chosen)) <= functions.keys() & schema.names(keys):
        chosen = None

    folder = Path(results).expanduser().resolve() / name / "functions"
    known = discovery.available(map(Path, keys.get("method_folders", ())))
    for label, function in functions.items():
        if label in known:
            raise ValueError(f"there is already a method '{label}': give the function another label")
        freezing.freeze(label, function, folder)
    config = {"study": study, "methods": chosen, "trials": trials, "results": results}
    config |= {"method_folder": folder} if functions else {}
    return _plain({key: value for key, value in config.items() if value is not None}, {})


def _listed(methods: Any, functions: Functions) -> list[Any]:
    """As a study lists them."""
    if isinstance(methods, Mapping):
        items = [_labelled(label, method, functions) for label, method in methods.items()]
    elif isinstance(methods, str):
        items = [name.strip() for name in methods.split(",")]
    else:
        items = _plain(methods if isinstance(methods, list | tuple) else [methods], functions)
    schema.validate({"methods": items}, "run_study", partial=True)
    return items


def _labelled(label: Any, method: Any, functions: Functions) -> Any:
    if not callable(method):
        return label if method == label else {"name": _plain(method, {}), "label": label}
    if not isinstance(label, str) or not re.fullmatch(r"\S(.*\S)?", label) or label.endswith(".mat"):
        raise ValueError(f"{label!r} cannot be the label of a function: give a name such as 'mine'")
    if functions.setdefault(label, method) is not method:
        raise ValueError(f"two different functions are labelled '{label}': give each its own label")
    return label


def _plain(value: Any, functions: Functions, key: Any = "methods") -> Any:
    """What YAML can hold. A function is noted in `functions`, and its name takes its place."""
    if isinstance(value, Mapping):
        if callable(method := value.get("name")) and "label" in value:
            value = {**value, "name": _labelled(value["label"], method, functions)}
        return {name: _plain(item, functions, name) for name, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist(), functions, key)
    if isinstance(value, list | tuple | range):
        return [_plain(item, functions, key) for item in value]
    if callable(value) and key in ("methods", "name"):
        if not getattr(value, "__name__", "").isidentifier():
            raise ValueError("a function without a name needs a label, as in methods={'mine': function}")
        return _labelled(value.__name__, value, functions)
    if value is None or type(value) in (str, bool, int, float):
        return value
    if isinstance(value, Path):
        return str(value)
    raise ValueError(f"{key}: a study holds numbers, text, lists and dicts, not {value!r:.60}")
