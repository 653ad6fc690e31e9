"""What every file format is turned into, and what a user can say about a file."""

import contextlib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from linespec.readers.limits import Refused


@dataclass(frozen=True)
class Hints:
    """The options of `linespec fit` that settle what a file leaves open."""

    time: str | None = None
    value: str | None = None
    indices: Path | None = None
    rate: float | None = None
    missing: Sequence[str] = ()
    decimal: str | None = None  # "." or ","
    date_format: str | None = None
    timezone: str | None = None
    sheet: str | None = None
    channels: str | None = None
    error: str | None = None
    start: str | None = None
    end: str | None = None
    uneven: bool = False  # whether the caller can use times that lie on no grid
    long: bool = False  # whether it can fit a sound beyond the method's limit

    def bound(self, name: str) -> float:
        """--start or --end as a number. Without it, the record is unbounded on that side."""
        text = getattr(self, name)
        if text is None:
            return math.inf if name == "end" else -math.inf
        with contextlib.suppress(ValueError):
            if math.isfinite(float(text)):
                return float(text)
        raise Refused(f"--{name} must be a number, in the unit of this record's times, not '{text}'")


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of a column: text, or numbers from a binary file.

    Attributes:
        name: from the header, or empty.
        position: counted from 1.
        cells: (rows,).
        lines: the line of the file that holds each cell, or None for a binary file.
        unit: from a row of units below the header, or empty.
    """

    name: str
    position: int
    cells: np.ndarray
    lines: Sequence[int] | None = None
    unit: str = ""

    @property
    def is_text(self) -> bool:
        return self.cells.dtype == object

    @property
    def title(self) -> str:
        return f"'{self.name}'" if self.name else f"column {self.position}"

    @property
    def words(self) -> list[str]:
        """The name's words in lower case: 'ElapsedTime (ms)' has elapsed, time and ms."""
        return words(self.name)

    def place(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def cite(self, row: int) -> str:
        """The start of a message about one cell."""
        return f"{self.place(row)}: {str(self.cells[row])[:40]!r} in {self.title}"


@dataclass(eq=False)
class Table:
    """A file's columns, with its separator and remarks for the user.

    Attributes:
        rate: in Hz, of a format that never has a time column.
        rates: in Hz, by the name of each setting that states one.
        first: of a sound that was read from --start on, the number of the first sample.
        masks: vectors of true and false, by name, which may say which samples were measured.
    """

    columns: list[Column]
    separator: str = ","
    rate: float | None = None
    notes: list[str] = field(default_factory=list)
    rates: dict[str, float] = field(default_factory=dict)
    first: int = 0
    masks: dict[str, np.ndarray] = field(default_factory=dict)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower())


def sample(items: Sequence | np.ndarray, size: int = 200) -> list:
    """At most `size` items, spread over the whole."""
    return [items[place] for place in np.linspace(0, len(items) - 1, min(size, len(items))).astype(int)]
