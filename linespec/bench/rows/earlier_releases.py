"""Recognise the fingerprints that earlier releases gave to a plug-in, so that a user's rows are reused.

Those fingerprints also covered parts of linespec's framework. `earlier_releases.json` holds the hash and the
imports of each module of each release. From these, and the user's files as they are now, the fingerprint that
a release would give the plug-in can be computed. It is accepted if the numerical code of linespec that the
plug-in calls still behaves as it did in that release.
"""

import functools
import json
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from linespec.bench.rows import equal, fingerprints
from linespec.paths import METHODS, PACKAGE, STUDIES
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources
from linespec.plugins.method import Method
from linespec.plugins.plugin import Plugin
from linespec.plugins.scenario import Scenario

FIRST, SECOND = "1", "2"  # commits ebda312 and 933c392
# The modules that a release put into every fingerprint of each kind.
ALWAYS_COVERED = {
    (FIRST, "method"): "contract output lines hankel bench.problem bench.score bench.bound",
    (SECOND, "method"): "plugins.call plugins.samples plugins.valid_estimate contract lines",
    (SECOND, "scenario"): "plugins.scenario plugins.valid_problem problem",
}
# The constants that a release left out of a file's hash.
IGNORED_CONSTANTS = {FIRST: (), SECOND: ("DISPLAY", "ORIGIN", "REFERENCES", "BETTER")}
# Framework files that a method declares as its sources, with their module in each release.
DECLARED = {
    "octave_server.m": {FIRST: "linespec.octave_server", SECOND: "linespec.plugins.octave_server"},
    "answers.py": {SECOND: "linespec.plugins.answers"},
}
# No method with proved rows is sure to use these. tests/test_releases.py holds them to the releases' results.
HELD_BY_TESTS = {PACKAGE / "refine.py", PACKAGE / "numerics" / "cholesky.py"}


def recognised(
    plugin: Plugin,
    options: Mapping[str, Any],
    folders: tuple[Path, ...],
    among: Collection[str] | None = None,
) -> frozenset[str]:
    """The earlier fingerprints under which the plug-in's rows are still valid, out of `among` if given."""
    found: set[str] = set()
    for release, kind in ALWAYS_COVERED:
        if kind != plugin.KIND or (among is not None and not among):
            continue
        given = given_by(release, plugin, options, folders)
        given = given if among is None else given & set(among)
        if given and _behaves_the_same(release, plugin, options, folders):
            found |= given
    return frozenset(found)


def given_by(
    release: str, plugin: Plugin, options: Mapping[str, Any], folders: tuple[Path, ...] = ()
) -> set[str]:
    """The fingerprint that the release would give: as the files are, and without declarations added since."""
    plugins = [plugin] if release == FIRST else fingerprints.called(plugin, options, folders)
    own = {file for each in plugins for file in fingerprints.own_files(each) if _is_users(file, release)}
    names = _released_modules(release, plugins, own)
    names |= {f"linespec.{name}" for name in ALWAYS_COVERED[release, plugin.KIND].split()}
    modules = [_modules(release)[name] for name in names]

    ignored = IGNORED_CONSTANTS[release]
    newer = tuple(name for name in sources.DESCRIPTIVE if name not in IGNORED_CONSTANTS[SECOND])
    found = set()
    for without in (ignored, ignored + newer):
        hashes = [[file.name, sources.file_hash(file, without)] for file in own]
        hashes += [[module.get("file", ""), module["hash"]] for module in modules]
        if release == FIRST:
            found.add(sources.short_hash([plugin.name, sorted(content for _, content in hashes), options]))
        else:
            current = plugin.current(options) if isinstance(plugin, Method) else options
            code = sources.short_hash([plugin.name, sources.short_hash(sorted(hashes)), current])
            found.add(fingerprints.with_contents(code, fingerprints.contents(current)))
    return found


def _released_modules(release: str, plugins: list[Plugin], own: set[Path]) -> set[str]:
    """The modules of the release that these plug-ins would have imported, directly or not."""
    known = _modules(release)
    waiting = []
    for tree in filter(None, map(sources.syntax, own)):
        for level, name in sources.imports(tree):
            if not level:
                waiting += _as_in_release(name, release, own)
    for plugin in plugins:
        if not _is_users(plugin.path, release):
            waiting += [name for name in known if f"{name}.".startswith(f"{_module(plugin.path)}.")]
        for file in filter(fingerprints.is_framework, plugin.declared_files()):
            waiting.append(DECLARED.get(file.name, {}).get(release, ""))

    used: set[str] = set()
    while waiting:
        parts = waiting.pop().split(".")
        packages = {".".join(parts[:end]) for end in range(2, len(parts) + 1)}
        for name in packages & known.keys() - used:
            used.add(name)
            waiting += known[name]["imports"]
    return used


def _as_in_release(name: str, release: str, own: Iterable[Path]) -> list[str]:
    """The modules that the release would resolve an absolute import to."""
    if release == FIRST:
        return [name]
    first, _, rest = name.partition(".")
    if first == "linespec":  # the second release moved some modules into `numerics`, and kept their names
        moved = f"linespec.numerics.{rest.partition('.')[0]}"
        return [name, moved] if moved in _modules(release) else [name]
    is_users = any(first in (file.stem, file.parent.name) for file in own)
    return [] if is_users else [f"linespec.methods.{name}"]  # a built-in method, imported by its bare name


def _behaves_the_same(
    release: str, plugin: Plugin, options: Mapping[str, Any], folders: tuple[Path, ...]
) -> bool:
    """Whether each numerical file that it uses is unchanged, or is part of a plug-in that is proved equal."""
    reads_data = getattr(plugin.module, "SOURCES", None) or fingerprints.contents(options)
    if release == FIRST and reads_data:
        return False  # that release did not record what data files held

    files = {file for file in fingerprints.files(plugin, options, folders) if not _is_users(file, release)}
    in_doubt = {file for file in files - HELD_BY_TESTS if not _is_unchanged(file, release)}
    for kind in (Method, Scenario):
        released = discovery.modules(discovery.BUILT_IN[kind.KIND][0])
        # The plug-in itself is the likeliest to settle every doubt, so it goes first.
        for path in sorted(released, key=lambda path: discovery.name_of(path) != plugin.name):
            if not in_doubt:
                return True
            if _module(path) not in _modules(release) or (release, kind.KIND) not in ALWAYS_COVERED:
                continue
            # A method may import one helper from another, which proves little about the rest of that file.
            used = {
                file
                for file in sources.closure([path], stop=fingerprints.is_framework)
                if METHODS not in file.parents or path in (file, *file.parents)
            }
            if in_doubt & used and _is_proved(release, discovery.load_as(kind, path)):
                in_doubt -= used
    return not in_doubt


def _is_proved(release: str, built_in: Plugin) -> bool:
    proved = equal.marks(built_in.KIND, built_in.name, fingerprints.of(built_in))
    return bool(given_by(release, built_in, {}) & proved)


def _is_unchanged(file: Path, release: str) -> bool:
    return _modules(release).get(_module(file), {}).get("hash") == sources.file_hash(file)


def _is_users(file: Path, release: str) -> bool:
    """A file in a checkout's `methods/` is a user's, unless the release had that method."""
    if METHODS in file.parents:
        return ".".join(_module(file).split(".")[:3]) not in _modules(release)
    return PACKAGE not in file.parents or STUDIES in file.parents


def _module(file: Path) -> str:
    """The dotted name of a file or folder of linespec."""
    root, package = (METHODS, "linespec.methods") if METHODS in file.parents else (PACKAGE, "linespec")
    return ".".join([package, *file.relative_to(root).with_suffix("").parts]).removesuffix(".__init__")


@functools.cache
def _modules(release: str) -> dict[str, dict[str, Any]]:
    return json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))[release]
