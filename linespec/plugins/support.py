"""Whether a method takes several channels or dimensions, and which others do."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

from linespec.plugins import discovery
from linespec.plugins.loading import declarations
from linespec.plugins.method import Method


def takes(method: Method, dimensions: int, channels: int) -> bool:
    return dimensions <= method.dimensions and (channels == 1 or method.channels)


def check(method: Method, dimensions: int, channels: int, folders: Iterable[Path] = ()) -> None:
    """Refuse a shape that the method does not declare."""
    if not takes(method, dimensions, channels):
        others = ", ".join(_taking(dimensions, channels, folders))
        advice = f"these do: {others}" if others else "no other method does either"
        raise ValueError(f"'{method.name}' does not take {words(dimensions, channels)}; {advice}")


def words(dimensions: int, channels: int) -> str:
    parts = [f"{channels} channels"] * (channels > 1) + [f"{dimensions} dimensions"] * (dimensions > 1)
    return " in ".join(parts)


def _taking(dimensions: int, channels: int, folders: Iterable[Path]) -> list[str]:
    """The methods that take this shape. They are not imported, which would be slow and run users' code."""
    names = []
    for name, places in discovery.available(folders).items():
        with contextlib.suppress(ValueError, TypeError, OSError):  # skip a broken one
            constants = declarations.constants(discovery.file_of(places[0]))
            if dimensions <= constants.get("DIMENSIONS", 1) and (channels == 1 or constants.get("CHANNELS")):
                names.append(name)
    return names
