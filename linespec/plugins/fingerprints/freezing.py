"""Save a function from a notebook as a method's folder, so that a study's worker processes can load it.

The folder holds a pickle of the function, and an `__init__.py` made from `MODULE`. A pickle differs between
processes, so it is a hidden file, which fingerprints ignore. `__init__.py` represents it, by the function's
hash and its imports. Users' rows are stored under that fingerprint, so the code in `MODULE` must not change.
"""

import functools
import keyword
import pickle
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cloudpickle

from linespec.plugins import discovery
from linespec.plugins.fingerprints import frozen
from linespec.plugins.fingerprints.function_hash import Hasher
from linespec.plugins.fingerprints.sources import short_hash

MODULE = '''"""A function that was given to `linespec.run_study`."""

from linespec.plugins.frozen import thaw

estimate = thaw(__file__, {mark!r})


def _rests_on():
    """Never called: the fingerprint follows what it imports, and the methods that it names."""
{imports}
    return {names!r}
'''


class Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        """Pickle a function under `functools.cache` by value: another process could not find it by name."""
        if hasattr(type(thing), "cache_info") and thing.__module__ == "__main__":
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return functools.lru_cache(**parameters)(function)


def freeze(name: str, function: Callable[..., Any], folder: Path) -> None:
    """Save the function in `folder` as the method of this name."""
    home = folder / f"{re.sub('[^A-Za-z0-9]', '', name)[:40]}x{short_hash(name)}"
    home.mkdir(parents=True, exist_ok=True)
    hasher = Hasher()
    try:
        mark = hasher.hash(function)
        _dump(function, hasher, home / frozen.PICKLE)
    except (TypeError, ValueError, AttributeError, RuntimeError, pickle.PicklingError) as error:
        raise ValueError(
            f"method '{name}' uses something that cannot be sent to another process ({error}): "
            "make it inside the function"
        ) from error
    frozen.LIVE[mark] = function

    imports = set(filter(_is_importable_name, hasher.imports))
    if "linespec.api.estimate" in imports:
        imports.add("linespec.estimate")
    lines = "\n".join(f"    import {module}" for module in sorted(imports))
    names = sorted(hasher.texts & discovery.available().keys()) if "linespec.estimate" in imports else []
    (home / discovery.NAME).write_text(name, encoding="utf-8")
    (home / "__init__.py").write_text(MODULE.format(mark=mark, imports=lines, names=names), encoding="utf-8")


def _dump(function: Callable[..., Any], hasher: Hasher, path: Path) -> None:
    """Pickle the import path, and then the function."""
    local = [
        module
        for module in hasher.local
        if module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    ]
    for module in local:
        cloudpickle.register_pickle_by_value(module)
    try:
        with path.open("wb") as file:
            pickle.dump([str(Path(entry).resolve()) for entry in sys.path], file)
            Pickler(file).dump(function)
    finally:
        for module in local:
            cloudpickle.unregister_pickle_by_value(module)


def _is_importable_name(dotted: str) -> bool:
    is_valid = all(word.isidentifier() and not keyword.iskeyword(word) for word in dotted.split("."))
    return is_valid and not dotted.startswith("__main__")
