"""`linespec.run_study`: run the workflow from Python, in a child process behind a progress bar."""

import contextlib
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import psutil
from tqdm import tqdm

from linespec.bench.rows import files
from linespec.bench.run import start
from linespec.bench.run.invocation import Invocation
from linespec.bench.run.outputs import Run, load_study
from linespec.bench.run.progress import count_done
from linespec.bench.study import schema, yaml_file
from linespec.plugins import discovery
from linespec.plugins.fingerprints import freezing

if TYPE_CHECKING:
    import pandas as pd

BAR_INTERVAL = 0.5  # seconds between updates of the progress bar

Functions = dict[str, Callable[..., Any]]  # by label


def run_study(
    study: str | Path | Mapping[str, Any],
    methods: Any = None,
    *,
    trials: int | None = None,
    results: str | Path = "results",
    cores: int | None = None,
    report: bool = True,
    progress: bool = True,
    retry: bool = False,
) -> "pd.DataFrame":
    """Run a study as `linespec run` does, computing only the trials that have no rows yet.

    Parameters
    ----------
    study : str, Path or dict
        A built-in study's name, the path of a YAML file, or a dict of the same keys. In a dict, a function
        may stand for a method's name, paths start from the current folder, and `name` names its results.
    methods : dict or list, optional
        The methods to run in place of the study's: a dict from labels to functions or names, or a list of
        names and functions. If they are all functions and the study lists their labels, the whole study runs.
    trials : int, optional
        The number of trials at each point, in place of the study's.
    results : str or Path, default "results"
        The folder that holds the results of each study.
    cores : int, optional
        How many cores to use. The default is all.
    report : bool, default True
        If False, compute only the rows, and make no tables, figures or report.
    progress : bool, default True
        Whether to show a progress bar.
    retry : bool, default False
        Whether to compute again the trials that failed in an earlier run.

    Returns
    -------
    pandas.DataFrame
        One row for each trial of each method. ``rows.attrs["output"]`` is the folder of the report.

    Raises
    ------
    ValueError
        On bad input, or if the run fails. A trial that fails gives a row and a warning, not an error.
    """
    if cores is not None and (type(cores) is not int or cores < 1):
        raise ValueError(f"cores must be a whole number, 1 or more, not {cores!r}")
    try:
        config = configure(study, methods, trials, results) | ({"retry": "failed"} if retry else {})
        with tempfile.TemporaryDirectory() as scratch:
            config_file = Path(scratch, "run_study.yaml")
            config_file.write_text(yaml_file.dump(config), encoding="utf-8")
            asked = Invocation(yaml_file.read(config_file))
            loaded = load_study(asked)
            start.try_imports(loaded, warnings.warn)
            run = Run.configure(asked, loaded)
            for note in run.notes:
                warnings.warn(note, stacklevel=2)
            _run_workflow(run, config_file, "all" if report else "rows", cores, progress)
    except (ValueError, OSError) as error:
        raise ValueError(" ".join(str(error).split())) from None

    rows = files.read_rows(run.trials)
    rows.attrs["output"] = str(run.output.resolve())
    for warning in [*run.method_warnings(), *_failure_warnings(rows)]:
        warnings.warn(warning, stacklevel=2)
    return rows


def _failure_warnings(rows: "pd.DataFrame") -> list[str]:
    found = []
    for label, own in rows.groupby("method", sort=False):
        messages = own["message"][own["status"] != "ok"]
        if len(messages):
            found.append(
                f"{len(messages):,} of {len(own):,} trials of {label} failed, the first with: "
                f"{messages.iloc[0]}. Later runs reuse their rows: to try them again, pass retry=True."
            )
    return found


def _run_workflow(run: Run, config_file: Path, target: str, cores: int | None, progress: bool) -> None:
    """`config_file` holds the --config keys that `run` was planned from."""
    command = [sys.executable, "-P", "-m", "linespec", "run", target, "--cores", str(cores or "all")]
    command += ["--configfile", str(config_file)]
    shards, log = list(run.shards.values()), config_file.with_suffix(".log")
    total = sum(len(shard.trials) for shard in shards)
    bar = tqdm(
        desc=run.study.name, total=total, initial=count_done(shards), unit="trial", disable=not progress
    )
    with bar, log.open("wb") as output:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        try:
            while child.poll() is None:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(BAR_INTERVAL)
                bar.update(count_done(shards) - bar.n)
        except BaseException:  # such as a notebook's stop button. The journals keep the finished trials.
            _kill(child)
            raise
    if child.returncode:
        printed = log.read_text(errors="replace")
        causes = re.findall(r"^linespec: error: (.*)", printed, re.MULTILINE)
        raise ValueError(
            causes[0] if causes else f"the workflow ended with code {child.returncode}: {printed[-500:]}"
        )


def _kill(child: "subprocess.Popen[bytes]") -> None:
    """Kill parents first, so that no job records its worker's death as a failed trial."""
    with contextlib.suppress(psutil.NoSuchProcess):
        top = psutil.Process(child.pid)
        for process in [top, *top.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
    child.wait()


def configure(study: Any, methods: Any, trials: int | None, results: str | Path) -> dict[str, Any]:
    """Turn the arguments of `run_study` into --config keys. Each function is saved as a method's folder."""
    functions: Functions = {}
    chosen = None if methods is None else _listed(methods, functions)
    if isinstance(study, Mapping):
        study = _plain(study, functions)
        if chosen and "extends" not in study:
            study = {"methods": chosen} | study
    elif not isinstance(study, str | Path):
        raise ValueError(f"a study is a name, a path or a dict, not {study!r:.60}")
    name, keys, _ = schema.find(study)
    if chosen and set(schema.labels(chosen)) <= functions.keys() & schema.names(keys):
        chosen = None  # the study already lists these functions, so it runs whole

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
    """The methods as a study lists them. Any function among them is added to `functions`."""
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
    """Convert a value to what YAML can hold. A function goes into `functions`, and leaves its label."""
    if isinstance(value, Mapping):
        if callable(value.get("name")) and "label" in value:
            value = {**value, "name": _labelled(value["label"], value["name"], functions)}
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
