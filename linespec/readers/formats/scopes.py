"""Oscilloscopes' exports: settings in columns beside the samples, and channel names above a row of units."""

import re
from collections import Counter
from itertools import pairwise

from linespec.readers.columns import numbers, settings
from linespec.readers.formats.rows import Row, is_datum, is_total
from linespec.readers.table import sample

TOP = 40  # the settings lie within so many rows
ABOVE_UNITS = {"x", "x-axis", "source"}  # what heads the time column, where the next row says 'Second'


def tidy(rows: list[Row]) -> tuple[list[Row], dict[str, float]]:
    """The rows as a plain table, and the rates that its settings state. Other files pass unchanged."""
    top = [row for row in rows[:TOP] if any(row.cells)]
    blank, rates = [row for row in rows[:TOP] if not any(row.cells)], {}
    if any(settings.hertz(cell, 1.0) for row in top for cell in row.cells[:TOP]):
        used = _used([row for row in rows if any(row.cells) and not row.comment])
        if rates := _rates_beside(top, used):
            top = _sources(top, used) + [row if is_total(row) else _cleared(row, used) for row in top]
    return sorted(_with_units_marked(top) + blank) + rows[TOP:], rates


def _used(content: list[Row]) -> set[int]:
    """The places that the samples fill: those with something in several rows of the last third."""
    lower = sample(content[2 * len(content) // 3 :], 20)
    counts = Counter(at for row in lower for at, cell in enumerate(row.cells) if cell)
    return {at for at, count in counts.items() if 4 * count > len(lower)}


def _cleared(row: Row, used: set[int]) -> Row:
    cells = [cell if at in used else "" for at, cell in enumerate(row.cells)]
    return row._replace(cells=cells[: max(used) + 2])


def _rates_beside(top: list[Row], used: set[int]) -> dict[str, float]:
    """The rates in columns that the samples leave empty. A setting's value is to its right, or below it."""
    rates = {}
    for row, below in pairwise(top):
        for at, name in enumerate(row.cells[:TOP]):
            if at in used or not any(_cell(row, place) for place in used) or not settings.hertz(name, 1.0):
                continue
            right = "" if at + 1 in used else _cell(row, at + 1)
            cell = right if numbers.is_number(right) else _cell(below, at)
            number = numbers.parse(cell, ".") or numbers.parse(cell, ",")
            if number and (rate := settings.hertz(name, number.real)):
                rates[name] = rate
    return rates


def _sources(top: list[Row], used: set[int]) -> list[Row]:
    """A header for a table without one: after each block of settings come times, and then its 'Source'."""
    first = next(row for row in top if any(_cell(row, at) for at in used))
    if not any(is_datum(_cell(first, at)) for at in used):
        return []
    header = [""] * (max(used) + 2)
    for row in top:
        for at, name in enumerate(row.cells):
            following = sorted(place for place in used if place > at)
            if name.lower() == "source" and len(following) > 1:
                header[following[0]], header[following[1]] = "time", _cell(row, at + 1)
    return [Row(0, header)] if any(header) else []


def _with_units_marked(top: list[Row]) -> list[Row]:
    """Put 'Second,Volt' in brackets, like any row of units, and call a channel '1' CH1."""
    for at, (above, row) in enumerate(pairwise(top)):
        if _cell(above, 0).lower() in ABOVE_UNITS and _cell(row, 0).lower() in ("second", "sequence"):
            named = above._replace(cells=[re.sub(r"^(?=\d+$)", "CH", cell) for cell in above.cells])
            units = row._replace(cells=[cell and f"({cell})" for cell in row.cells])
            return [*top[:at], named, units, *top[at + 2 :]]
    return top


def _cell(row: Row, at: int) -> str:
    return row.cells[at] if at < len(row.cells) else ""
