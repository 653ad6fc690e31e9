"""Keep released module names importable after the modules have moved."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    f"linespec.{name}": f"linespec.numerics.{name}"
    for name in ("cp", "dictionary", "hankel", "lowrank", "subspace", "tensor")
} | {
    # The files that `run_study` writes for a notebook's function name these two.
    "linespec.plugins.frozen": "linespec.plugins.fingerprints.frozen",
    "linespec.plugins.program": "linespec.plugins.programs.program",
}


class Finder:
    """Answers an import of an old name with the very module that has the new one."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
