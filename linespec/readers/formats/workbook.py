"""Excel's .xlsx workbooks, through openpyxl. A sheet is then laid out like a text file."""

import io
import re
import zipfile
from datetime import datetime, time, timedelta
from typing import Any

from linespec.plugins.method import suggest
from linespec.readers import limits
from linespec.readers.formats import layout, text
from linespec.readers.formats.text import Row
from linespec.readers.table import Hints, Table, sample

FILLED_ROW = re.compile(rb"</(?:v|is)></c>(?:<c [^>]*/>)*</row>")
UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def sheets(data: bytes, hints: Hints, limit: float) -> tuple[dict[str, list[Row]], list[str]]:
    """The rows of each sheet, and notes. Sheets that --sheet does not name stay empty."""
    notes = _survey(data, limit if hints.sheet is None else limits.LINES)
    import openpyxl  # slow to import, so after the limits

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    wanted = _named(hints.sheet, [sheet.title for sheet in book.worksheets])
    found = {
        sheet.title: _rows(sheet, hints) if hints.sheet is None or sheet.title == wanted else []
        for sheet in book.worksheets
    }
    return found, notes


def table(sheets: dict[str, list[Row]], notes: list[str], hints: Hints) -> Table:
    """The table on the sheet that --sheet names, or else on the one with the most rows of numbers."""
    sizes = {name: _size(held) for name, held in sheets.items()}
    name = (
        max(sizes, key=sizes.__getitem__, default="")
        if hints.sheet is None
        else _named(hints.sheet, [*sheets])
    )
    if name not in sheets:
        raise ValueError(f"--sheet: there is no sheet '{hints.sheet}'{suggest(str(hints.sheet), sheets)}")
    text.strip_units(sheets[name])
    found = layout.table(sheets[name], ",", hints)
    others = [f"'{other}'" for other in sheets if sizes[other] and other != name]
    if others:
        found.notes.append(f"the sheet '{name}' was read, and not {', '.join(others[:5])}: see --sheet")
    found.notes += notes
    return found


def _survey(data: bytes, limit: float) -> list[str]:
    """Check the limits on the sheets' XML, which is far quicker to search than to parse."""
    cells, uncomputed = 0, False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            xml = archive.open(name).read(limits.BYTES) if name.startswith("xl/worksheets/") else b""
            limits.check_rows(sum(1 for _ in FILLED_ROW.finditer(xml)), limit, spare=limits.TITLES)
            cells += xml.count(b"<c ") + xml.count(b"<c>")
            limits.check(cells, limits.CELLS, "cells")
            uncomputed |= UNCOMPUTED.search(xml) is not None
    return [
        "formulas without a saved result were read as empty: save the file from a spreadsheet"
    ] * uncomputed


def _named(wanted: str | None, titles: list[str]) -> str:
    """The sheet with this name, or at this position from 1; or no name."""
    known = {str(at): title for at, title in enumerate(titles, 1)} | {
        title.lower(): title for title in titles
    }
    return known.get((wanted or "").lower(), "")


def _rows(sheet: Any, hints: Hints) -> list[Row]:
    sheet.reset_dimensions()  # many programs state them wrongly
    values, cells, size, long_rows = [], 0, 0, 0
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        end = next((at for at in range(len(row), 0, -1) if row[at - 1] is not None), 0)
        values.append(row[:end])
        cells, long_rows = cells + len(row), long_rows + (end > limits.COLUMNS)
        size += sum(len(value) for value in row[:end] if isinstance(value, str))  # a text is stored only once
        limits.check(line, limits.LINES, "or more rows")
        limits.check(cells, limits.CELLS, "or more cells")
        limits.check(end if long_rows > limits.LONG_ROWS else 0, limits.COLUMNS, "columns")
        limits.check_unpacked(size)
    return _as_text(values, hints.decimal or ".")


def _as_text(values: list[tuple], decimal: str) -> list[Row]:
    commas = any(isinstance(cell, str) and re.fullmatch(r"-?\d+,\d+", cell) for row in values for cell in row)
    timed = {
        at
        for row in values
        for at, cell in enumerate(row)
        if isinstance(cell, datetime) and cell.time() != time()
    }
    found = []
    for line, row in enumerate(values, 1):
        cells = (c.date() if isinstance(c, datetime) and at not in timed else c for at, c in enumerate(row))
        found.append(text.from_cells(line, [_text(cell, decimal, commas) for cell in cells]))
    return found


def _text(value: Any, decimal: str, commas: bool) -> str:
    """A cell as text. Beside text with `commas`, the number 1.234 must not pass for a thousand."""
    if isinstance(value, float):
        digits = repr(value)
        could_be_thousands = commas and digits[-4:-3] == "." and "e" not in digits
        return (digits + "0" * could_be_thousands).replace(".", decimal)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return "" if value is None else str(value)


def _size(held: list[Row]) -> float:
    """About how many rows hold numbers or dates."""
    some = sample(held)
    return len(held) * sum(any(map(text.is_datum, row.cells[:50])) for row in some) / max(len(some), 1)
