"""Recognise the rows that the first release left in a user's results.

Its fingerprint was one hash of a method's files, the options, and all of linespec that the method and the
benchmark ran. `release_1.json` keeps the hash and the imports of each of those modules, so the fingerprint
that the release would give a method today can be worked out.
"""

import functools
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from linespec.bench.rows import equal, fingerprints
from linespec.external import SERVER
from linespec.paths import METHODS, PACKAGE
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources
from linespec.plugins.method import Method

RECIPE = ("contract", "output", "lines", "hankel", "bench.problem", "bench.score", "bench.bound")
NUMERICAL = (METHODS, PACKAGE / "numerics", PACKAGE / "lines.py", PACKAGE / "refine.py")
# No method with proved rows uses these. tests/test_release_1.py holds them to the release's own results.
HELD = {PACKAGE / "refine.py", PACKAGE / "numerics" / "cholesky.py"}


def fingerprint(method: Method, options: Mapping[str, Any]) -> str:
    own = [file for file in fingerprints.own_files(method) if _module(file) is None]
    trees = filter(None, map(sources.syntax, own))
    waiting = [name for tree in trees for level, name in sources.imports(tree) if not level]
    if name := _module(method.path):
        waiting += [module for module in _modules() if f"{module}.".startswith(f"{name}.")]
    if SERVER in method.declared_files():
        waiting.append("linespec.octave_server")

    used: set[str] = set()
    while waiting:
        parts = waiting.pop().split(".")
        for module in {".".join(parts[:end]) for end in range(2, len(parts) + 1)} & _modules().keys() - used:
            used.add(module)
            waiting += _modules()[module]["imports"]
    used |= {f"linespec.{name}" for name in RECIPE}
    hashes = [_modules()[module]["hash"] for module in used] + [sources.file_hash(file, ()) for file in own]
    return sources.short_hash([method.name, sorted(hashes), options])


def behaves_the_same(method: Method, options: Mapping[str, Any], folders: tuple[Path, ...]) -> bool:
    """Whether all of linespec's numerical code that the method uses is proved to work as it did then.

    A method that names data files is never the same: the release did not record what they held.
    """
    if getattr(method.module, "SOURCES", ()) or fingerprints.with_files("", options):
        return False
    files = fingerprints.files(method, options, folders)
    numerical = {file for file in files if _module(file) and {file, *file.parents} & set(NUMERICAL)}
    released = [path for path in discovery.modules(METHODS) if _module(path)]
    for path in sorted(released, key=lambda path: discovery.name_of(path) != method.name):  # itself first
        if numerical & sources.closure([path]):
            built_in = discovery.load(path)
            if fingerprint(built_in, {}) in equal.marks("method", built_in.name, fingerprints.of(built_in)):
                numerical -= fingerprints.own_files(built_in)
    return numerical <= HELD


def _module(file: Path) -> str | None:
    """The dotted name of a file of linespec itself; None for a user's, even one in `methods/`."""
    if METHODS in file.parents:
        parts = file.relative_to(METHODS).with_suffix("").parts
        name = ".".join(["linespec.methods", *parts]).removesuffix(".__init__")
        return name if f"linespec.methods.{parts[0]}" in _modules() else None
    return "linespec" if PACKAGE in file.parents and PACKAGE / "workflow" not in file.parents else None


@functools.cache
def _modules() -> dict[str, dict[str, Any]]:
    return json.loads(Path(__file__).with_suffix(".json").read_text())
