"""Find plug-ins by name. Only the one that is asked for is imported, so a broken file harms no other."""

import contextlib
import functools
import importlib
import importlib.metadata
import importlib.util
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar, cast

from linespec.paths import BENCH, METHODS
from linespec.plugins.loading import declarations, importing
from linespec.plugins.method import Method, is_built_in
from linespec.plugins.plugin import Plugin, suggest
from linespec.plugins.programs.answers import Answers

BUILT_IN = {  # for each kind of plug-in: its folder, and the package that the folder is imported as
    "method": (METHODS, "linespec.methods"),
    "scenario": (BENCH / "scenarios", "linespec.bench.scenarios"),
    "metric": (BENCH / "metrics", "linespec.bench.metrics"),
    "dataset": (BENCH / "datasets", "linespec.bench.datasets"),
}
NAME = ".name"  # holds the label of a notebook's function, which need not be a valid file name

Source = Path | importlib.metadata.EntryPoint
Listing = dict[str, list[Source]]  # the places where each name is defined
AnyPlugin = TypeVar("AnyPlugin", bound=Plugin)


class Unavailable(ValueError):
    """A plug-in's `REQUIRES` lists packages that are not installed. The message says how to install them."""


def available(folders: Iterable[Path] = (), kind: str = "method") -> Listing:
    """Where each name is defined: among the built-ins, in `./KINDs`, in `folders`, or by a package."""
    found: Listing = {}
    for folder in dict.fromkeys(Path(f).resolve() for f in (BUILT_IN[kind][0], Path(f"{kind}s"), *folders)):
        for path in modules(folder):
            found.setdefault(name_of(path), []).append(path)
    for entry in _entry_points().select(group=f"linespec.{kind}s"):
        found.setdefault(entry.name, []).append(entry)
    return dict(sorted(found.items()))


def modules(folder: Path) -> list[Path]:
    """The plug-in files and packages in a folder."""
    paths = sorted(folder.iterdir(), key=str) if folder.is_dir() else []
    return [path for path in paths if not path.name.startswith(("_", ".")) and _is_module(path)]


def name_of(path: Path) -> str:
    """The name of the plug-in in this file or folder."""
    if path.suffix != ".py" and (path / NAME).is_file():
        return (path / NAME).read_text(encoding="utf-8")
    return path.stem.replace("_", "-")


def find(
    name: str | Path, folders: Iterable[Path] = (), kind: str = "method", known: Listing | None = None
) -> tuple[str, Source]:
    """Resolve a plug-in's name or path to its name and the place where it is defined."""
    known = known or available(folders, kind)
    if isinstance(name, str) and name in known:
        if len(known[name]) > 1:
            places = " and ".join(str(getattr(source, "value", source)) for source in known[name])
            raise ValueError(f"{kind} '{name}' is defined twice, in {places}: rename one")
        return name, known[name][0]
    if isinstance(name, str | Path) and _is_module(Path(name).resolve()):
        path = Path(name).resolve()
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
    """Import the method with this name or path. A MAT file holds the answers of a method run elsewhere."""
    return load_as(Method, name, folders)


def load_as(cls: type[AnyPlugin], name: str | Path, folders: Iterable[Path] = ()) -> AnyPlugin:
    """Import a plug-in of the kind `cls`. Any fault is a `ValueError` that names it."""
    name, source = find(name, folders, cls.KIND)
    if isinstance(source, Path) and name.endswith(".mat"):
        return cast(AnyPlugin, Answers.read(source))
    _check_requirements(f"{cls.KIND} '{name}'", file_of(source))
    folder, package = BUILT_IN[cls.KIND]
    importing.guard_numba_cache()
    try:
        if not isinstance(source, Path):
            module = importlib.import_module(source.module)
        elif source.parent == folder:
            if cls is Method:  # a user's method may import a built-in one by its bare name
                importing.add_to_path(folder)
            module = importlib.import_module(f"{package}.{source.stem}")
        else:
            module = importing.from_file(source)
    except (Exception, SystemExit) as error:
        raise ValueError(f"{cls.KIND} '{name}' does not load: {type(error).__name__}: {error}") from error
    return cls(name, module)


def describe(name: str | Path, folders: Iterable[Path] = (), known: Listing | None = None) -> Method:
    """A method's declarations, files and fingerprint, read from its source code where that is possible.

    The result must not be run, nor asked to check options. This works for an unavailable method too.
    A caller that describes many methods can pass `available(folders)` as `known`, to search only once.
    """
    folders = tuple(folders)
    label, source = find(name, folders, known=known)
    file = file_of(source)
    if not declarations.is_plain(file, Method.FUNCTION):
        with contextlib.suppress(Unavailable):
            return load(name, folders)
    if isinstance(source, Path):
        return Method(label, declarations.outline(file, f"linespec.methods.{source.stem}", Method.FUNCTION))
    return Method(label, declarations.outline(file, source.module, Method.FUNCTION))


def is_users_code(name: str, folders: Iterable[Path] = ()) -> bool:
    """Whether importing this method runs code that is neither built in nor a notebook's function."""
    file = file_of(find(name, folders)[1])
    return file.suffix == ".py" and not is_built_in(file) and not file.with_name(NAME).exists()


def _check_requirements(title: str, file: Path) -> None:
    required = declarations.constants(file).get("REQUIRES", [])
    if not isinstance(required, list | tuple) or not all(isinstance(text, str) for text in required):
        raise ValueError(f"REQUIRES of {title} must be a list of packages, such as ['torch>=2']")
    try:
        missing = declarations.missing_packages(required)
    except ValueError as error:
        raise ValueError(f"REQUIRES of {title}: {error}") from None
    if missing:
        raise Unavailable(f"{title} is unavailable until you run: {declarations.install_command(missing)}")


@functools.cache
def _entry_points() -> importlib.metadata.EntryPoints:
    groups = {f"linespec.{kind}s" for kind in BUILT_IN}
    entries = (entry for package in importlib.metadata.distributions() for entry in package.entry_points)
    return importlib.metadata.EntryPoints({entry for entry in entries if entry.group in groups})


def _is_module(path: Path) -> bool:
    return (path.suffix == ".py" and path.is_file()) or (path / "__init__.py").is_file()
