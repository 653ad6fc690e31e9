"""The text files of instruments: LabVIEW's measurement files, and the exports of oscilloscopes."""

import re
from collections import Counter
from itertools import pairwise

from linespec.readers.columns import numbers, rates
from linespec.readers.formats.text import Row, is_datum, is_total
from linespec.readers.table import sample

TOP = 40  # an oscilloscope's settings lie within this many rows
ABOVE_UNITS = {"x", "x-axis", "source"}  # what heads the time column, where the next row says 'Second'


def tidy(rows: list[Row]) -> tuple[list[Row], dict[str, float]]:
    """The rows as a plain table, and the rates that its settings state. Other files pass unchanged."""
    if " ".join(rows[0].cells if rows else []).startswith("LabVIEW Measurement"):
        return _labview(rows)
    # An oscilloscope puts its settings in columns beside the samples, or channel names above a row of units.
    top = [row for row in rows[:TOP] if any(row.cells)]
    blank, stated = [row for row in rows[:TOP] if not any(row.cells)], {}
    if any(rates.hertz(cell, 1.0) for row in top for cell in row.cells[:TOP]):
        used = _used([row for row in rows if any(row.cells) and not row.comment])
        stated = _rates_beside(top, used)
        if stated:
            top = _sources(top, used) + [row if is_total(row) else _cleared(row, used) for row in top]
    return sorted(_with_units_marked(top) + blank) + rows[TOP:], stated


def _labview(rows: list[Row]) -> tuple[list[Row], dict[str, float]]:
    """An .lvm file. Each segment may have its own settings, which end with a header that starts X_Value."""
    header = next((row for row in rows if _cell(row, 0) == "X_Value"), None)
    if header is None:
        raise ValueError("this LabVIEW file has no line that starts with X_Value")
    settings = {_cell(row, 0): _cell(row, 1) for row in rows if row.line < header.line}
    below = (row for row in rows if row.line > header.line and any(row.cells))
    body = [row for row in below if not row.cells[0] or is_datum(row.cells[0])]

    has_times = any(row.cells[0] for row in body)
    first, stop = int(not has_times), header.cells.index("Comment") if "Comment" in header.cells else None
    is_time = settings.get("X_Dimension", "Time") == "Time"
    names = ["time (s)" if name == "X_Value" and is_time else name for name in header.cells]
    table = [row._replace(cells=row.cells[first:stop]) for row in [header._replace(cells=names), *body]]
    step = numbers.parse(settings.get("Delta_X", "").replace(",", "."), ".")
    return table, {"Delta_X": 1 / step.real} if step and step.real > 0 and is_time and not has_times else {}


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
    stated = {}
    for row, below in pairwise(top):
        for at, name in enumerate(row.cells[:TOP]):
            if at in used or not any(_cell(row, place) for place in used) or not rates.hertz(name, 1.0):
                continue
            right = "" if at + 1 in used else _cell(row, at + 1)
            cell = right if numbers.is_number(right) else _cell(below, at)
            number = numbers.parse(cell, ".") or numbers.parse(cell, ",")
            rate = number and rates.hertz(name, number.real)
            if rate:
                stated[name] = rate
    return stated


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
