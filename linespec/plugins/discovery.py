"""Find plug-ins by name. Only the one asked for is imported, so a broken file harms no other."""

import functools
import importlib
import importlib.metadata
import importlib.util
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar, cast

from linespec.paths import BENCH, METHODS
from linespec.plugins import importing
from linespec.plugins.method import Method
from linespec.plugins.plugin import Plugin, suggest
from linespec.plugins.programs.answers import Answers

BUILT_IN = {  # of each kind: the folder, and the package that it is imported as
    "method": (METHODS, "linespec.methods"),
    "scenario": (BENCH / "scenarios", "linespec.bench.scenarios"),
    "metric": (BENCH / "metrics", "linespec.bench.metrics"),
}
NAME = ".name"  # a file in the folder of a frozen function, whose name may be any text

Source = Path | importlib.metadata.EntryPoint
AnyPlugin = TypeVar("AnyPlugin", bound=Plugin)


def available(folders: Iterable[Path] = (), kind: str = "method") -> dict[str, list[Source]]:
    """Where each name is defined: among the built-ins, in `./KINDs`, in `folders`, or by a package."""
    found: dict[str, list[Source]] = {}
    for folder in dict.fromkeys(Path(f).resolve() for f in (BUILT_IN[kind][0], Path(f"{kind}s"), *folders)):
        for path in modules(folder):
            found.setdefault(name_of(path), []).append(path)
    for entry in _entry_points().select(group=f"linespec.{kind}s"):
        found.setdefault(entry.name, []).append(entry)
    return dict(sorted(found.items()))


def modules(folder: Path) -> list[Path]:
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in paths if not path.name.startswith(("_", ".")) and _is_module(path)]


def name_of(path: Path) -> str:
    if (path / NAME).is_file():
        return (path / NAME).read_text(encoding="utf-8")
    return path.stem.replace("_", "-")


def find(name: str | Path, folders: Iterable[Path] = (), kind: str = "method") -> tuple[str, Source]:
    """The name and the place of the plug-in of this name, or of the one in this file or folder."""
    known = available(folders, kind)
    if isinstance(name, str) and name in known:
        if len(known[name]) > 1:
            places = " and ".join(str(getattr(source, "value", source)) for source in known[name])
            raise ValueError(f"{kind} '{name}' is defined twice, in {places}: rename one")
        return name, known[name][0]
    if isinstance(name, str | Path) and _is_module(path := Path(name).resolve()):
        path = path.parent if path.name == "__init__.py" else path
        return name_of(path), path
    if kind == "method" and str(name).endswith(".mat"):
        if not Path(name).is_file():
            raise ValueError(f"there is no file of answers {name}")
        return Path(name).name, Path(name).resolve()
    raise ValueError(f"unknown {kind} '{name}'{suggest(str(name), known)}")


def file_of(source: Source) -> Path:
    """The file that defines a plug-in, found without running it."""
    if isinstance(source, Path):
        return source / "__init__.py" if source.is_dir() else source
    try:
        return Path(importlib.util.find_spec(source.module).origin)  # type: ignore[union-attr, arg-type]
    except Exception as error:
        raise ValueError(f"'{source.name}' does not load from {source.module}: {error}") from error


def load(name: str | Path, folders: Iterable[Path] = ()) -> Method:
    """The method of this name, or the one in this file or folder. A MAT file holds a method's answers."""
    return load_as(Method, name, folders)


def load_as(cls: type[AnyPlugin], name: str | Path, folders: Iterable[Path] = ()) -> AnyPlugin:
    name, source = find(name, folders, cls.KIND)
    if isinstance(source, Path) and name.endswith(".mat"):
        return cast(AnyPlugin, Answers.read(source))
    folder, package = BUILT_IN[cls.KIND]
    importing.guard_machine_code()
    try:
        if not isinstance(source, Path):
            module = importlib.import_module(source.module)
        elif source.parent == folder:
            if cls is Method:  # a user's method may import a built-in one by its bare name
                importing.search(folder)
            module = importlib.import_module(f"{package}.{source.stem}")
        else:
            module = importing.from_file(source)
    except (Exception, SystemExit) as error:
        raise ValueError(f"{cls.KIND} '{name}' does not load: {type(error).__name__}: {error}") from error
    return cls(name, module)


@functools.cache
def _entry_points() -> importlib.metadata.EntryPoints:
    groups = {f"linespec.{kind}s" for kind in BUILT_IN}
    entries = (entry for package in importlib.metadata.distributions() for entry in package.entry_points)
    return importlib.metadata.EntryPoints({entry for entry in entries if entry.group in groups})


def _is_module(path: Path) -> bool:
    return (path.suffix == ".py" and path.is_file()) or (path / "__init__.py").is_file()
