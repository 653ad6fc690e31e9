"""Recover a sum of complex sinusoids from a few of its samples."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from linespec import moved
from linespec.api import estimate
from linespec.contract import Estimate, at_unit_power
from linespec.problem import Problem

if TYPE_CHECKING:
    from linespec.bench.report.figures.finished import figure
    from linespec.bench.rows.files import read_rows
    from linespec.bench.run.library import run_study
    from linespec.bench.study.drawing import draw
    from linespec.bench.study.training import training_problems
    from linespec.fitting.api import fit

__all__ = [
    "Estimate",
    "Problem",
    "at_unit_power",
    "draw",
    "estimate",
    "figure",
    "fit",
    "read_rows",
    "run_study",
    "training_problems",
]

# These are imported on first use, so that a method's process never loads the benchmark.
_LAZY = {
    "draw": "linespec.bench.study.drawing",
    "figure": "linespec.bench.report.figures.finished",
    "fit": "linespec.fitting.api",
    "read_rows": "linespec.bench.rows.files",
    "run_study": "linespec.bench.run.library",
    "training_problems": "linespec.bench.study.training",
}

sys.meta_path.append(moved.Finder())


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'linespec' has no attribute '{name}'")
    return getattr(importlib.import_module(_LAZY[name]), name)
