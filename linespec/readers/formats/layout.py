"""Find the table among rows of cells: titles and a header above it, totals below, blank lines within."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice, zip_longest

import numpy as np

from linespec.readers import limits
from linespec.readers.columns import names, numbers, rates
from linespec.readers.formats import instruments
from linespec.readers.formats.text import Row, is_datum, is_total
from linespec.readers.table import Column, Hints, Table, sample


def table(rows: list[Row], separator: str, hints: Hints) -> Table:
    """The columns of the table, with their names if it has a header."""

    def is_text(cell: str) -> bool:
        return not (cell in hints.missing or numbers.is_gap(cell) or is_datum(cell))

    rows, stated = instruments.tidy(rows)
    stated |= rates.in_titles(
        rows[: instruments.TOP] + [r for r in rows[-instruments.TOP :] if r.comment], separator
    )
    rows = _upright(rows)
    content = [row for row in rows if any(row.cells) and not row.comment]
    width, numeric = _shape(content)

    def is_label(row: Row) -> bool:
        """Whether a row opens with text where the table has numbers, or with a word like 'Total'."""
        if row is content[-1] and is_total(row):
            return True
        return is_text(next((cell for at, cell in enumerate(row.cells) if at in numeric and cell), "text"))

    start = _start(content, numeric, [is_label(row) for row in content[:1000]], is_text)
    end = next(row.line for row in reversed(content) if row.line == start or not is_label(row))
    titles = [row for row in rows if row.line < start and any(row.cells)]
    header, units = _header(titles, width, separator)
    body = [row for row in rows if start <= row.line <= end and not row.comment]
    body = [row for row in body if not header or row.cells != header]  # files joined end to end repeat it

    notes = [f"line {row.line} is below the table and was left out" for row in content if row.line > end][:1]
    blank = [row.line for row in body if not row.cells]
    if width > 1 or not blank or blank == list(range(start + 1, end, 2)) != [start + 1]:  # or double-spaced
        leading = [row for row in _just_above(rows, start) if len(row.cells) >= width]
        body = leading + [row for row in body if row.cells]
    else:
        body = (_just_above(rows, start) if header else []) + body
        notes.append(f"blank lines, the first at line {blank[0]}, were read as missing samples")
    if not header and _may_be_numbering(body):
        notes.append(f"line {start} was read as data; if it is a header, delete it")
    return Table(_columns(body, header, units, width, separator), separator, notes=notes, rates=stated)


def _upright(rows: list[Row]) -> list[Row]:
    """Turn a record that was saved as one to three long rows into columns."""
    content = list(islice((row for row in rows if any(row.cells) and not row.comment), limits.LONG_ROWS + 1))
    long = [row for row in content if sum(map(is_datum, row.cells[:50])) >= (8 if len(content) > 1 else 4)]
    if (
        not long
        or len(content) > limits.LONG_ROWS
        or any(len(row.cells) > 3 for row in content if row not in long)
    ):
        return rows
    return [
        Row(at, list(cells))
        for at, cells in enumerate(zip_longest(*(r.cells for r in long), fillvalue=""), 1)
    ]


def _shape(content: list[Row]) -> tuple[int, set[int]]:
    """The usual number of cells in a row of data, and the places that hold numbers or dates."""
    limits.check(max((len(row.cells) for row in content), default=0), limits.COLUMNS, "columns")
    data = [row.cells for row in sample(content) if any(map(is_datum, row.cells))]
    if not data:
        raise ValueError("there are no rows of numbers")
    data = data[len(data) // 3 :]  # skip the first third, which may hold titles
    sizes = Counter(map(len, data))
    width = max(size for size, count in sizes.items() if count > 2 or count == max(sizes.values()))
    filled = [
        [cell for cell in cells if not numbers.is_gap(cell)] for cells in zip_longest(*data, fillvalue="")
    ]
    numeric = {at for at, cells in enumerate(filled) if cells and 2 * sum(map(is_datum, cells)) >= len(cells)}
    if not numeric:
        raise ValueError("no column holds numbers")
    return width, numeric


def _start(content: list[Row], numeric: set[int], labels: list[bool], is_text: Callable[[str], bool]) -> int:
    """The line of the first row of data. A faulty first row is included, so that its fault is reported."""

    def is_clean(row: Row) -> bool:
        cells = [row.cells[at] for at in numeric if at < len(row.cells)]
        return len(cells) == len(numeric) and not any(map(is_text, cells)) and all(cells)

    def is_heading(at: int) -> bool:
        cells = content[at].cells
        unnamed = len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]  # as pandas writes them
        numbered = cells == ["0", "1"] and [row.cells[0] for row in content[1:2]] == ["0.0"]
        return (at == 0 and (unnamed or numbered)) or (at < len(labels) and labels[at])

    first = next((at for at, row in enumerate(content) if is_clean(row) and not is_heading(at)), None)
    if first is None:
        first = next((at for at in range(len(content)) if not is_heading(at)), 0)
    while first and not is_heading(first - 1) and not _is_units(content[first - 1].cells):
        first -= 1
    if first > 1 and _is_spoilt(content[first - 1].cells, content[first - 2].cells):
        first -= 1
    return content[first].line


def _may_be_numbering(body: list[Row]) -> bool:
    """Whether the first row may be the names 0, 1, ... that pandas gives to columns of decimals."""
    first, *rest = (row.cells for row in body)
    decimals = bool(rest) and all("." in cell for cells in rest for cell in cells if cell)
    return decimals and first == [str(at) for at in range(len(first))]


def _is_spoilt(cells: list[str], above: list[str]) -> bool:
    """Whether a row is data with a damaged first cell: the rest are numbers, below a header."""
    cells, above = [cell for cell in cells if cell], [cell for cell in above if cell]
    is_header = len(above) == len(cells) and not any(map(is_datum, above)) and any(map(names.is_known, above))
    return is_header and cells[0][-1:].isdigit() and all(map(is_datum, cells[1:]))


def _just_above(rows: list[Row], start: int) -> list[Row]:
    """The empty rows between the header and the first number."""
    above = [row for row in rows if row.line < start]
    return above[max((at + 1 for at, row in enumerate(above) if any(row.cells)), default=0) :]


def _header(above: list[Row], width: int, separator: str) -> tuple[list[str], list[str]]:
    """The most likely row of names among the last three above the data, and the row of units below it."""
    candidates = []
    for row in above[-3:]:
        if rates.in_titles([row], separator):
            continue
        cells = _join_units(row.cells) if separator == " " else row.cells
        if separator in " \t" and len(cells) == width - 1 and width > 2 and not row.comment:
            cells = ["", *cells]  # R gives its row numbers no name
        fits = len(cells) == width or (len(cells) > 1 and not any(cells[width:]) and separator != " ")
        if fits and not any(map(is_datum, cells)):
            candidates.append(cells)

    def is_units(cells: list[str]) -> bool:
        """'mjd,mag' may be names or units. They are units only below a row that names as many columns."""
        earlier = candidates[: candidates.index(cells)]
        named = max((sum(map(bool, other[1:])) for other in earlier), default=0)
        has_errors = any(names.is_error(cell, cells) for cell in cells)
        return _is_units(cells) and not has_errors and sum(map(bool, cells[1:])) <= named

    def merit(cells: list[str]) -> tuple[bool, int, bool]:
        return not is_units(cells), len(set(cells) - {""}), any(map(names.is_known, cells))

    header = max(reversed(candidates), key=merit, default=[])
    units = candidates[-1] if header and header is not candidates[-1] and is_units(candidates[-1]) else []
    return header, [unit.strip("()[] ") for unit in units]


def _is_units(cells: list[str]) -> bool:
    return any(
        (re.fullmatch(r"[(\[].*[)\]]", cell) and not is_datum(cell)) or cell in names.UNITS for cell in cells
    )


def _join_units(cells: list[str]) -> list[str]:
    """Undo the split of 'Time (s)' at its space."""
    return re.sub(r"\n(?=[(\[])", " ", "\n".join(cells)).split("\n")


def _columns(
    body: list[Row], header: list[str], units: list[str], width: int, separator: str
) -> list[Column]:
    width = len(header) if any(map(names.is_known, header)) else max(width, len(header))
    for row in body:
        unplaced = separator == " " and 1 < len(row.cells) < width  # spaces do not show which cell is empty
        if any(row.cells[width:]) or unplaced:
            raise ValueError(f"line {row.line} has {len(row.cells)} cells, but the table has {width} columns")
    limits.check(width * len(body), limits.CELLS, "cells")
    lines = [row.line for row in body]
    columns = []
    for at, name in enumerate(header + [""] * (width - len(header))):
        cells = np.array([row.cells[at] if at < len(row.cells) else "" for row in body], object)
        if name or any(cells):
            columns.append(Column(name, at + 1, cells, lines, units[at] if at < len(units) else ""))
    return columns
