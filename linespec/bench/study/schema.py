"""Find a study's file, merge in the study that it extends, and check its keys."""

import copy
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from linespec.bench.study import yaml_file
from linespec.paths import STUDIES
from linespec.plugins.plugin import suggest

MAX_EXTENDS = 20
FOLDER_KEYS = ("method_folders", "scenario_folders", "metric_folders")


@dataclass(frozen=True)
class Merged:
    """A study's keys, over those of the studies that it extends."""

    name: str
    config: dict[str, Any]
    folder: Path  # file names in the experiments are relative to it
    inherited_names: set[str]  # the labels and experiments of the studies that it extends


def locate(study: str, beside: Path = Path()) -> Path:
    """The file of a built-in study's name, or of a path."""
    built_in = {path.stem: path for path in STUDIES.glob("*.yaml")}
    if study in built_in:
        return built_in[study]
    if (beside / study).is_file():
        return (beside / study).resolve()
    raise ValueError(f"study '{study}' is neither a YAML file nor built in{suggest(study, built_in)}")


def merged(study: str | Path | dict[str, Any]) -> Merged:
    """The study of this name or path. A dict counts as a file in the current folder, named by `name`."""
    if isinstance(study, dict):
        config = copy.deepcopy(study)
        name = config.pop("name", "study")
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w-]*", name):
            raise ValueError(f"a study's name is made of letters, digits, _ and -, unlike {name!r}")
        path = Path.cwd() / name
        found = _merge(config, path, ())
    else:
        path = locate(str(study))
        found = _read(path, ())
    validate(found.config, path.name)
    return found


def find(study: str | Path | dict[str, Any]) -> tuple[str, dict[str, Any], Path]:
    """The name, the keys and the folder of `merged`."""
    found = merged(study)
    return found.name, found.config, found.folder


def _read(path: Path, children: tuple[Path, ...]) -> Merged:
    if path in children:
        raise ValueError(f"{path.name} extends itself")
    if len(children) > MAX_EXTENDS:
        raise ValueError(
            f"{children[0].name} extends a chain of more than the limit of {MAX_EXTENDS} studies"
        )
    config = yaml_file.read(path)
    if config is None:
        raise ValueError(f"{path.name} is empty")
    return _merge(config, path, children)


def _merge(config: dict[str, Any], path: Path, children: tuple[Path, ...]) -> Merged:
    validate(config, path.name, partial=True)
    for key in config.keys() & FOLDER_KEYS:
        config[key] = [str((path.parent / Path(folder).expanduser()).resolve()) for folder in config[key]]
    for spec in (config, *config.get("experiments", {}).values()):
        if "methods" in spec:
            spec["methods"] = [_with_full_path(item, path.parent) for item in spec["methods"]]
    if "extends" not in config:
        return Merged(path.stem, config, path.parent, set())

    parent = _read(locate(config.pop("extends"), path.parent), (*children, path))
    inherited_names = parent.inherited_names | names(parent.config)
    folder = path.parent if "experiments" in config else parent.folder
    return Merged(path.stem, _inheritable(parent.config, config) | config, folder, inherited_names)


def _inheritable(parent: dict[str, Any], child: dict[str, Any]) -> dict[str, Any]:
    """The parent's keys, without those that refer to methods or experiments which the child replaces."""
    parent.pop("stored", None)  # stored rows belong to the one study that names them
    if "methods" in child and parent.get("baseline") not in labels(child["methods"]):
        parent.pop("baseline", None)
    if "methods" in child or "experiments" in child:
        parent.get("figures", {}).pop("methods", None)
    if "variants" in parent:
        known = names(parent | child)
        variants = parent["variants"].items()
        parent["variants"] = {name: swaps for name, swaps in variants if known >= targets(swaps)}
    return parent


def _with_full_path(item: Any, folder: Path) -> Any:
    """The path of a file of answers is relative to the study's folder."""
    given = {"name": item} if isinstance(item, str) else item
    if not given["name"].endswith(".mat"):
        return item
    return {"label": given["name"]} | given | {"name": str(folder / Path(given["name"]).expanduser())}


def targets(variant: dict[str, Any]) -> set[str]:
    """The methods and experiments that a variant swaps in."""
    return {value for value in variant.values() if isinstance(value, str)}


def names(config: dict[str, Any]) -> set[str]:
    """The names of a study's experiments, and the labels of the methods that run in them."""
    experiments = config.get("experiments", {})
    lists = (spec.get("methods", config.get("methods", [])) for spec in experiments.values())
    return set(experiments).union(*map(labels, lists))


def labels(methods: list[Any]) -> list[str]:
    return [item if isinstance(item, str) else item.get("label", item["name"]) for item in methods]


def validate(config: Any, source: str, *, partial: bool = False) -> None:
    """Refuse what `keys.py` does not allow, and turn numbers such as 1e3 into integers in place.

    A partial study may leave keys to the one that it extends. `source` names the study in the error.
    """
    import pydantic  # slow to import, and a job gets its study ready-made

    from linespec.bench.study import keys

    try:
        checked = keys.Study.model_validate(config)
    except pydantic.ValidationError as error:
        # A misspelt key often causes the other errors. Otherwise the deepest error is the most specific.
        first = min(
            error.errors(), key=lambda found: (found["type"] != "extra_forbidden", -len(found["loc"]))
        )
        raise ValueError(f"{source}: {_describe(first, keys.Study)}") from None
    _take_integers(config, checked.model_dump(exclude_unset=True))
    for key in () if partial else keys.REQUIRED:
        if key not in config:
            raise ValueError(f"{source}: the key '{key}' is missing")


def _describe(error: Any, model: Any) -> str:
    """One of pydantic's errors as a short sentence, after the keys that lead to it."""
    place = list(error["loc"])
    if error["type"] == "extra_forbidden":
        key = place.pop()
        message = f"unknown key '{key}'{suggest(key, _section(model, place).model_fields)}"
    elif error["type"] == "missing":
        message = f"the key '{place.pop()}' is missing"
    elif error["type"] == "model_type":
        message = f"it should have keys and values, not be {error['input']!r:.60}"
    elif error["type"] == "value_error":
        message = str(error["ctx"]["error"])
    else:
        message = error["msg"].replace("Input", f"{error['input']!r:.60}", 1)
    branches_of_unions = re.compile(r"(function-\w+|dict|constrained-float)\b.*")
    return "".join(f"{part}: " for part in place if not branches_of_unions.fullmatch(str(part))) + message


def _section(model: Any, place: list[Any]) -> Any:
    """The model that checks the mapping at this place."""
    parts = iter(place)
    for part in parts:
        model = model.model_fields[part].annotation
        if not hasattr(model, "model_fields"):  # a list or a dict of models: skip the index or the name
            next(parts)
        while not hasattr(model, "model_fields"):
            arguments = get_args(model)
            model = arguments[0] if hasattr(model, "__metadata__") else arguments[-1]
    return model


def _take_integers(given: Any, checked: Any) -> None:
    for key in given if isinstance(given, dict) else range(len(given)):
        if isinstance(given[key], dict | list):
            _take_integers(given[key], checked[key])
        elif isinstance(given[key], float) and isinstance(checked[key], int):
            given[key] = checked[key]
