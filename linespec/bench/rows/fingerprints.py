"""A row rests on three things: its problem, its method and its metrics. Each has a hash of its own.

It covers the plug-in's code, all that it imports short of third-party packages, the files that it names,
and the part of linespec that calls it.
"""

import ast
import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from linespec.api import DEFAULT_METHOD
from linespec.paths import PACKAGE
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources
from linespec.plugins.method import Method
from linespec.plugins.plugin import Plugin
from linespec.plugins.scenario import Scenario

CALLERS = {
    "method": ("plugins/call", "plugins/samples", "plugins/valid_estimate", "contract", "lines"),
    "scenario": ("plugins/scenario", "plugins/valid_problem", "problem"),
    "metric": ("plugins/metric", "bench/rows/estimates", "contract", "problem"),
}
BY_NAME = {"method": "linespec.estimate", "scenario": "linespec.draw"}  # these run another plug-in


def of(plugin: Plugin, options: Mapping[str, Any] | None = None, folders: Iterable[Path] = ()) -> str:
    callers = {PACKAGE / f"{name}.py" for name in CALLERS[plugin.KIND]}
    code = sources.hash_of(files(plugin, options or {}, tuple(folders)) | callers)
    return with_files(sources.short_hash([plugin.name, code, options or {}]), options or {})


def with_files(mark: str, values: Mapping[str, Any]) -> str:
    """The fingerprint, extended by the content of each array, and of each file that a value names."""
    contents = {}
    for name, value in values.items():
        if isinstance(value, np.ndarray):
            contents[name] = hashlib.sha256(value.tobytes()).hexdigest()
        elif paths := [file for path in _paths(value) for file in sources.files_in(path)]:
            contents[name] = sources.hash_of(paths)
    return sources.short_hash([mark, contents]) if contents else mark


def files(plugin: Plugin, options: Mapping[str, Any], folders: tuple[Path, ...] = ()) -> set[Path]:
    """Its own, and those of each plug-in that it may run by name."""
    found: set[Path] = set()
    waiting, seen = [plugin], {plugin.path}
    while waiting:
        own = own_files(waiting.pop())
        found |= own
        for other in _run_by_name(own, options, folders):
            if other.path not in seen:
                seen.add(other.path)
                waiting.append(other)
    return found


def own_files(plugin: Plugin) -> set[Path]:
    start = plugin.path.parent if plugin.path.name == "__init__.py" else plugin.path
    return sources.closure([start, *plugin.declared_files()], plugin.module.__name__.partition(".")[0])


def _paths(value: Any) -> list[Path]:
    """A plain word is no path, whatever lies in the working folder."""
    if isinstance(value, list | tuple):
        return [path for item in value for path in _paths(item)]
    pathlike = isinstance(value, str) and len(value) < 255 and value.strip("./") and set(value) & set("./")
    return [Path(value)] if pathlike or isinstance(value, Path) else []


def _run_by_name(own: set[Path], options: Mapping[str, Any], folders: tuple[Path, ...]) -> list[Plugin]:
    """In code that can reach `linespec.estimate` or `linespec.draw`, any text may name what they run."""
    trees = [tree for file in own if PACKAGE not in file.parents and (tree := sources.syntax(file))]
    imported = {name for tree in trees for _, name in sources.imports(tree)}
    found: list[Plugin] = []
    for cls in (Method, Scenario):
        if not imported & {"linespec", BY_NAME[cls.KIND]}:
            continue
        nodes = [node for tree in trees for node in ast.walk(tree)]
        if BY_NAME[cls.KIND] not in imported and not any(
            getattr(n, "attr", "") == cls.FUNCTION for n in nodes
        ):
            continue
        texts = [*(node.value for node in nodes if isinstance(node, ast.Constant)), *options.values()]
        words = {text for text in texts if isinstance(text, str)} | {DEFAULT_METHOD}
        for name in words & discovery.available(folders, cls.KIND).keys():
            found.append(discovery.load_as(cls, name, folders))
    return found
