"""The files that decide what a piece of code does, and a hash of them.

Python is hashed as a syntax tree, so comments, docstrings, layout and annotations do not count. Nor do the
constants in `DESCRIPTIVE`, which describe a plug-in and do not change its results.
"""

import ast
import contextlib
import functools
import hashlib
import json
import os
import site
import sys
import sysconfig
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from linespec.moved import MOVED
from linespec.paths import METHODS, PACKAGE

DESCRIPTIVE = (
    *("DISPLAY", "ORIGIN", "REFERENCES", "EVIDENCE", "BETTER"),
    *("SEARCH", "REQUIRES", "TRAINING_SEEDS"),
    *("FIELD", "CREDIT", "LICENCE", "URL"),
)
# The `__init__.py` of these two packages holds no numerical code. Each maps to the folder of its modules.
GATHERING = {str(PACKAGE): str(PACKAGE), str(PACKAGE / "methods"): str(METHODS)}
INSTALLED = (*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib"))


def closure(paths: Iterable[Path], own: str = "", stop: Callable[[Path], bool] | None = None) -> set[Path]:
    """These files and folders, and every file that they import, directly or not.

    Installed packages are left out, except the one named `own`. A file for which `stop` is true is included,
    but its imports are not followed.
    """
    waiting = [file for path in paths for file in files_in(path)]
    found: dict[Path, Path] = {}  # as named, and without links
    while waiting:
        path = waiting.pop()
        if path not in found:
            found[path] = path.resolve()
            if not (stop and stop(found[path])):
                waiting += _imported_files(found[path], own)
    return set(found.values())


def is_installed(path: str) -> bool:
    """Whether the path is in any environment's packages. Under conda, a job sees two environments."""
    return path.startswith(INSTALLED) or any(f"/{kind}-packages/" in f"{path}/" for kind in ("site", "dist"))


def files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path] if path.is_file() else []
    inside = (file.relative_to(path) for file in path.rglob("*") if file.is_file())
    return [path / file for file in inside if not any(p.startswith((".", "__pycache__")) for p in file.parts)]


def hash_of(files: Iterable[Path]) -> str:
    """A hash of the files' names and contents. It does not depend on where they are."""
    return short_hash(sorted([file.name, file_hash(file)] for file in files))


def short_hash(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=repr).encode()).hexdigest()[:12]


def file_hash(path: Path, without: tuple[str, ...] = DESCRIPTIVE) -> str:
    """A hash of the content. In a Python file, the constants named in `without` are ignored."""
    tree = syntax(path)
    if tree:
        return _code_hash(tree, without)
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def description(path: Path, names: tuple[str, ...] = DESCRIPTIVE) -> dict[str, Any]:
    """These constants of a file, read without running it."""
    tree = syntax(path)
    return {k: value for node in (tree.body if tree else []) for k, value in _constant(node, names).items()}


def syntax(path: Path) -> ast.Module | None:
    """The syntax tree, or None if the file is not valid Python: a method's folder may hold any file."""
    return _parse(path.read_bytes()) if path.suffix == ".py" else None


@functools.cache
def imports(tree: ast.AST) -> list[tuple[int, str]]:
    """Each import that runs: its number of leading dots, and its dotted name."""
    found, waiting = [], [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Import):
            found += [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            found += [(node.level, f"{node.module or ''}.{alias.name}".lstrip(".")) for alias in node.names]
        elif isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING":
            waiting += node.orelse
        elif not isinstance(node, ast.expr):
            waiting += ast.iter_child_nodes(node)
    return found


@functools.cache
def _parse(content: bytes) -> ast.Module | None:
    try:
        return ast.parse(content)
    except (SyntaxError, ValueError):
        return None


def _constant(node: ast.stmt, names: tuple[str, ...] = DESCRIPTIVE) -> dict[str, Any]:
    """The name and the value, if the statement assigns a literal to one of `names`."""
    name = getattr(node.targets[0], "id", "") if isinstance(node, ast.Assign) else ""
    if isinstance(node, ast.Assign) and name in names:
        with contextlib.suppress(ValueError):
            return {name: ast.literal_eval(node.value)}
    return {}


@functools.cache
def _code_hash(tree: ast.Module, without: tuple[str, ...]) -> str:
    kept = [node for node in tree.body if not _constant(node).keys() & without]
    if len(kept) < len(tree.body):  # a constant that the code reads is more than a description
        names = (node for node in ast.walk(tree) if isinstance(node, ast.Name) and node.id in without)
        kept = tree.body if any(isinstance(name.ctx, ast.Load) for name in names) else kept
    return short_hash(["Module", {"body": _plain(kept)} if tree.body else {}])


def _plain(node: Any) -> Any:
    """A syntax tree as nested lists, the same in every version of Python."""
    if isinstance(node, list):
        return [_plain(item) for item in node if not _is_filler(item)]
    if isinstance(node, ast.JoinedStr):  # some versions pad an f-string with empty parts
        return [_plain(part) for part in node.values if getattr(part, "value", None) != ""]
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = [(name, value) for name, value in ast.iter_fields(node) if value is not None and value != []]
    kept = {name: _plain(value) for name, value in fields if name not in ("annotation", "returns")}
    return [type(node).__name__, kept]


def _is_filler(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _imported_files(path: Path, own: str) -> Iterator[Path]:
    tree = syntax(path)
    for level, name in dict.fromkeys(imports(tree) if tree else ()):
        parts = name.split(".")
        if level:
            roots = [str(path.parents[level - 1])]
        elif parts[0] == "linespec":
            roots, start = [str(PACKAGE.parent)], ".".join(parts[:2])
            parts = [*MOVED.get(start, start).split("."), *parts[2:]]
        elif parts[0] in sys.stdlib_module_names:
            continue
        else:
            roots = [
                str(path.parent),
                *(p for p in sys.path if parts[0] == own or not is_installed(p)),
            ]
        yield from next(filter(None, (_files(parts, root) for root in roots)), [])


def _files(parts: list[str], root: str) -> list[Path]:
    """Every file that importing this dotted name from `root` runs. Paths are text here, for speed."""
    found: list[str] = []
    base = root or "."
    for part in parts:
        base = f"{base}/{part}"
        if base in GATHERING:
            base = GATHERING[base]
        else:
            found += filter(os.path.isfile, (f"{base}.py", f"{base}/__init__.py"))
    return list(map(Path, found))
