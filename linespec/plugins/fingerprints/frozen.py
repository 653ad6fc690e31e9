"""Load a function that `freezing.py` wrote."""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

PICKLE = ".function.pickle"

# By hash, those that this process froze. To unpickle one here would cut its classes off from their globals.
LIVE: dict[str, Callable[..., Any]] = {}


def thaw(beside: str, mark: str) -> Callable[..., Any]:
    if mark in LIVE:
        return LIVE[mark]
    with Path(beside).with_name(PICKLE).open("rb") as file:
        sys.path[:0] = [entry for entry in pickle.load(file) if entry not in sys.path]
        return pickle.load(file)
