"""The hashes that say which code made a row: one for its method, one for its scenario, one for each metric.

A fingerprint covers the plug-in's own files, the files that it names, the numerical code of linespec that it
imports, its options, and the version of its contract. It does not cover the framework that calls it.
"""

import ast
import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from linespec.api import DEFAULT_METHOD
from linespec.paths import BENCH, METHODS, PACKAGE, STUDIES
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources
from linespec.plugins.method import Method
from linespec.plugins.plugin import Plugin
from linespec.plugins.scenario import Scenario

# Raise a version by hand when a change to the framework changes what that kind of plug-in is given, or how
# its answer is read. CI replays stored rows of every method, and so catches a forgotten one.
CONTRACT_VERSIONS = {"method": 1, "scenario": 1, "metric": 1}
NUMERICAL = {
    *(METHODS, STUDIES),
    *(PACKAGE / name for name in ("numerics", "lines.py", "refine.py")),
    *(BENCH / name for name in ("scenarios", "metrics", "datasets")),
}
TOLD = "what it is told"
RUN_BY_NAME = {"method": "linespec.estimate", "scenario": "linespec.draw"}  # these call another plug-in


def of(plugin: Plugin, options: Mapping[str, Any] | None = None, folders: Iterable[Path] = ()) -> str:
    """The fingerprint of a plug-in with these options. `folders` may hold the plug-ins that it calls."""
    return combined(parts(plugin, options or {}, tuple(folders)))


def parts(
    plugin: Plugin,
    options: Mapping[str, Any],
    folders: tuple[Path, ...] = (),
    told: Mapping[str, float] | None = None,
) -> dict[str, str]:
    """The hash of each thing that the fingerprint covers, under a name that can be shown to the user."""
    found = {
        "its name": plugin.name,
        "the plug-in contract": str(CONTRACT_VERSIONS[plugin.KIND]),
        "its options": with_contents(sources.short_hash(options), contents(options)),
    }
    if told:
        found[TOLD] = sources.short_hash(told)
    by_name: dict[str, list[Path]] = {}
    for file in files(plugin, options, folders):
        by_name.setdefault(file.name, []).append(file)
    return found | {name: sources.hash_of(same_name) for name, same_name in sorted(by_name.items())}


def combined(hashes: Mapping[str, str]) -> str:
    return sources.short_hash(hashes)


def contents(values: Mapping[str, Any]) -> dict[str, str]:
    """A hash for each value that is an array, or that names files."""
    found = {}
    for name, value in values.items():
        named = named_files(value)
        if isinstance(value, np.ndarray):
            found[name] = hashlib.sha256(value.tobytes()).hexdigest()
        elif named:
            found[name] = sources.hash_of(named)
    return found


def named_files(value: Any) -> list[Path]:
    """The files that the value of an option or keyword names."""
    return [file for path in _paths(value) for file in sources.files_in(path)]


def with_contents(fingerprint: str, hashes: Mapping[str, str]) -> str:
    return sources.short_hash([fingerprint, hashes]) if hashes else fingerprint


def files(plugin: Plugin, options: Mapping[str, Any], folders: tuple[Path, ...] = ()) -> set[Path]:
    """The files that the fingerprint covers."""
    reached = set().union(*map(own_files, called(plugin, options, folders)))
    return {file for file in reached if not is_framework(file)}


def called(plugin: Plugin, options: Mapping[str, Any], folders: tuple[Path, ...]) -> list[Plugin]:
    """The plug-in, and every other that it may run by name, directly or not."""
    found = {plugin.path: plugin}
    waiting = [plugin]
    while waiting:
        for other in _run_by_name(own_files(waiting.pop()), options, folders):
            if other.path not in found:
                found[other.path] = other
                waiting.append(other)
    return list(found.values())


def own_files(plugin: Plugin) -> set[Path]:
    """Its file or folder, the files that it names, and what they import, down to the framework's surface."""
    start = plugin.path.parent if plugin.path.name == "__init__.py" else plugin.path
    package = plugin.module.__name__.partition(".")[0]
    return sources.closure([start, *plugin.declared_files()], package, stop=is_framework)


def is_framework(file: Path) -> bool:
    return PACKAGE in file.parents and not {file, *file.parents} & NUMERICAL


def _paths(value: Any) -> list[Path]:
    """The paths that an option may name. A word with no dot or slash is never taken for one."""
    if isinstance(value, list | tuple):
        return [path for item in value for path in _paths(item)]
    pathlike = isinstance(value, str) and len(value) < 255 and value.strip("./") and set(value) & set("./")
    return [Path(value)] if pathlike or isinstance(value, Path) else []


def _run_by_name(own: set[Path], options: Mapping[str, Any], folders: tuple[Path, ...]) -> list[Plugin]:
    """In code that can call `linespec.estimate` or `linespec.draw`, any string may name a plug-in."""
    trees = list(filter(None, (sources.syntax(file) for file in own if PACKAGE not in file.parents)))
    imported = {name for tree in trees for _, name in sources.imports(tree)}
    found: list[Plugin] = []
    for kind in (Method, Scenario):
        function = RUN_BY_NAME[kind.KIND]
        if not imported & {"linespec", function}:
            continue
        nodes = [node for tree in trees for node in ast.walk(tree)]
        uses_attribute = any(getattr(node, "attr", "") == kind.FUNCTION for node in nodes)
        if function not in imported and not uses_attribute:
            continue
        constants = [*(node.value for node in nodes if isinstance(node, ast.Constant)), *options.values()]
        words = {text for text in constants if isinstance(text, str)} | {DEFAULT_METHOD}
        for name in words & discovery.available(folders, kind.KIND).keys():
            found.append(discovery.load_as(kind, name, folders))
    return found
