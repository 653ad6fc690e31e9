"""Load a function that `freezing.py` wrote."""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

PICKLE = ".function.pickle"

# The functions that this process saved, by hash. Unpickling one here would detach its classes from the
# notebook's global variables.
LIVE: dict[str, Callable[..., Any]] = {}


def thaw(beside: str, mark: str) -> Callable[..., Any]:
    """Load the function whose hash is `mark` from the pickle next to the file `beside`."""
    if mark in LIVE:
        return LIVE[mark]
    with Path(beside).with_name(PICKLE).open("rb") as file:
        sys.path[:0] = [entry for entry in pickle.load(file) if entry not in sys.path]
        return pickle.load(file)
