"""Import a user's plug-in file, so that the code that runs is always the code that is on disk.

Each folder of plug-ins is imported as a package whose name spells out the folder's path. Any process that has
linespec can therefore import a plug-in from its module name alone. That lets a method send its own functions
to a process pool, since pickle sends only names.
"""

import importlib
import os
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

# The folders' packages are children of this module. So importing one of them installs `_Finder` first.
__path__: list[str] = []
PREFIX = f"{__name__}.folder_"

_folders: list[str] = []  # the plug-in folders on the import path, the most recently used first
_imported: dict[Path, dict[str, tuple[Path, bytes]]] = {}  # by folder and module: its file, and its content


def from_file(path: Path) -> ModuleType:
    """Import a file as part of its folder, so that `import helper` and `from . import helper` both work."""
    folder = path.parent
    package = PREFIX + os.fsencode(folder).hex()
    _forget_outdated(folder)
    add_to_path(folder)
    name = f"{package}.{path.stem}"
    if name in sys.modules:
        return sys.modules[name]

    importlib.invalidate_caches()
    before = set(sys.modules)
    # Python validates cached bytecode by file size and whole seconds, so it can miss a quick edit.
    setting, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        return importlib.import_module(name)
    finally:
        sys.dont_write_bytecode = setting
        for new in set(sys.modules) - before:
            file = Path(getattr(sys.modules[new], "__file__", None) or "")
            is_own = new.startswith(package) or _holds(folder, new)
            if is_own and file.suffix == ".py" and folder in file.parents:
                _imported.setdefault(folder, {})[new] = file, file.read_bytes()


def add_to_path(folder: Path) -> None:
    """Put a folder on the import path: after the libraries, and before the other plug-ins' folders."""
    if str(folder) in sys.path and str(folder) not in _folders:
        return
    _folders[:] = dict.fromkeys([str(folder), *_folders])
    libraries = [entry for entry in sys.path if entry not in _folders]
    other_folders = [entry for entry in sys.path if entry in _folders[1:]]
    sys.path[:] = [*libraries, str(folder), *other_folders]


def guard_numba_cache() -> None:
    """Apply `numba_cache` to this process: now, or else when numba is imported, which takes 0.2 s."""
    if "numba" in sys.modules:
        _install_numba_cache()
    else:
        _FINDER.awaits_numba = True


def _install_numba_cache() -> None:
    from linespec.plugins.loading import numba_cache

    numba_cache.install()


class _Finder:
    """An import hook. It supplies the folders' packages, and notices when numba is imported."""

    awaits_numba = False

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name == "numba" and self.awaits_numba:
            return _followed_by(_install_numba_cache, PathFinder.find_spec(name, path))
        encoded_folder = name.removeprefix(PREFIX)
        if not name.startswith(PREFIX) or "." in encoded_folder:
            return None
        folder = os.fsdecode(bytes.fromhex(encoded_folder))
        add_to_path(Path(folder))
        guard_numba_cache()
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [folder]
        return spec


def _followed_by(action: Callable[[], None], spec: Any) -> ModuleSpec | None:
    """Change a module's spec so that `action` runs as soon as the module has been imported."""
    if spec is not None and spec.loader is not None:
        execute = spec.loader.exec_module

        def execute_then_act(module: ModuleType) -> None:
            execute(module)
            action()

        spec.loader.exec_module = execute_then_act
    return spec


def _forget_outdated(folder: Path) -> None:
    """Unload the folder's modules if one was edited, and other folders' helpers that have the same names."""
    own = _imported.get(folder, {})
    if any(not file.is_file() or file.read_bytes() != content for file, content in own.values()):
        for name in _imported.pop(folder):
            _forget(name)
    for other, modules in _imported.items():
        for name in modules:
            if other != folder and not name.startswith(PREFIX) and _holds(folder, name):
                _forget(name)


def _forget(name: str) -> None:
    sys.modules.pop(name, None)
    parent, _, child = name.rpartition(".")
    if parent in sys.modules:
        vars(sys.modules[parent]).pop(child, None)


def _holds(folder: Path, module: str) -> bool:
    """Whether the folder has the top-level module or package of this dotted name."""
    top = module.partition(".")[0]
    return top != "linespec" and ((folder / f"{top}.py").is_file() or (folder / top).is_dir())


_FINDER = _Finder()
sys.meta_path.insert(0, _FINDER)
