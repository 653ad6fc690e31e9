"""Put a file's times and values together."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from linespec.readers import limits
from linespec.readers.columns import numbers, roles, settings, weights
from linespec.readers.formats import files
from linespec.readers.table import Column, Hints, Table
from linespec.readers.times import axis, clocks, dates
from linespec.readers.times.axis import Axis
from linespec.readers.times.grid import OffGrid
from linespec.readers.times.placing import Rows

NO_HINTS = Hints()
SENTINELS = (
    -999999,
    -99999,
    -32768,
    -9999,
    -999.99,
    -999.9,
    -999,
    -99.99,
    -99.9,
    -99,
    999,
    999.9,
    9999,
    99999,
)


@dataclass(frozen=True, eq=False)
class Record:
    """The samples that a file holds.

    Attributes:
        values: real or complex, (M,), or (M, channels).
        indices: their places on the grid, ascending, (M,).
        axis: the grid.
        name: the heading of the values.
        source: which columns were read, in words.
        decimal: the file's decimal mark.
        notes: what was assumed or left out.
        errors: of the samples, (M,), if the file gives them.
        channels: their headings, if channels were asked for.
    """

    values: np.ndarray
    indices: np.ndarray
    axis: Axis
    name: str
    source: str
    decimal: str
    notes: list[str]
    errors: np.ndarray | None = None
    channels: tuple[str, ...] = ()

    @property
    def is_real(self) -> bool:
        return not np.iscomplexobj(self.values)


def read(path: Path, hints: Hints = NO_HINTS, limit: float = np.inf) -> Record:
    """Read a file, or standard input for '-'. A `ValueError` names the file, the place and the remedy.

    A file with far more than `limit` samples is refused before they are parsed.
    """
    if hints.timezone is not None:
        clocks.zone(hints.timezone)
    if path == hints.indices == files.STDIN:
        raise ValueError("standard input cannot hold both the values and --indices")
    listed = None if hints.indices is None else _index_list(hints.indices, limit)
    try:
        return _record(files.table(path, hints, limit), hints, listed, limit)
    except ValueError as error:
        raise ValueError(f"{files.title(path)}: {error}") from error


def _record(table: Table, hints: Hints, listed: np.ndarray | None, limit: float) -> Record:
    settings.take_columns(table, hints)
    time, columns, error_columns = roles.choose(table, hints)
    limits.check_rows(len(columns[0].cells), limit, spare=limits.TITLES)
    marks = [hints.decimal or numbers.decimal_mark(c, table) for c in columns]
    parts = [numbers.read(column, mark, hints.missing) for column, mark in zip(columns, marks, strict=True)]
    values = _channels(parts, table) if hints.channels else _joined(parts)
    titles = " and ".join(column.title for column in columns)
    if np.isnan(values).all():
        raise ValueError(f"there are no samples in {titles}")
    errors = weights.read(error_columns, columns, ~np.isnan(values[:, 0]), table, hints)
    source, rows = f"values in {titles}", np.arange(len(values))

    stated = None if hints.rate else settings.stated(table, columns[0])
    if time is None:
        if hints.timezone:
            raise ValueError("there is no column of dates: leave out --timezone")
        if listed is not None and len(listed) != len(values):
            raise ValueError(f"there are {len(values)} rows of values, but --indices lists {len(listed)}")
        grid = axis.counted(np.arange(len(values)) if listed is None else listed, hints.rate or table.rate)
    elif listed is not None:
        raise ValueError(f"{time.title} already gives the times: leave out --indices, or give --time none")
    else:
        time, rows = _without_empty_rows(time, values[:, 0])
        grid = _axis(
            Rows(time, values[rows], stated[1] if stated else hints.rate, hints.uneven), table, hints
        )
        marks.append("," if re.fullmatch(r"-?\d+,\d+(e.*)?", grid.label(grid.indices.max()), re.I) else ".")
        source += f", times in {time.title}"

    if stated:
        grid = axis.at_stated_rate(grid, *stated)
        if time is None:  # as with --rate, the rows are labelled in seconds
            grid = replace(axis.counted(grid.indices, stated[1]), notes=grid.notes)

    filled = np.flatnonzero(~np.isnan(values[rows, 0]))
    present = filled[np.unique(grid.indices[filled], return_index=True)[1]]
    values = values[rows[present]] if hints.channels else values[rows[present], 0]
    return Record(
        values if values.imag.any() else values.real,
        grid.indices[present],
        grid,
        columns[0].name or "value",
        source,
        "," if "," in marks else ".",
        [*table.notes, *grid.notes, *_suspects(values)],
        None if errors is None else errors[rows[present]],
        tuple(column.name or f"channel {column.position}" for column in columns if hints.channels),
    )


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    """One channel, (rows, 1), from a column or from its real and imaginary parts."""
    if len(parts) == 2 and any(np.nan_to_num(part.imag).any() for part in parts):
        raise ValueError("a column of complex numbers cannot be a real or an imaginary part: see --value")
    return (parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1])[:, None]


def _channels(parts: list[np.ndarray], table: Table) -> np.ndarray:
    """(rows, channels). A gap in one channel is a gap in all."""
    values = np.column_stack(parts)
    gaps = np.isnan(values)
    if partial := np.sum(gaps.any(axis=1) & ~gaps.all(axis=1)):
        table.notes.append(f"rows that lack a value in some channel count as gaps in all: {partial:,}")
    values[gaps.any(axis=1)] = np.nan
    return values


def _without_empty_rows(time: Column, values: np.ndarray) -> tuple[Column, np.ndarray]:
    """The column without the rows that have no time, and the rows that remain."""
    untimed = (
        np.array([numbers.is_gap(cell) for cell in time.cells]) if time.is_text else np.isnan(time.cells)
    )
    if (stranded := untimed & ~np.isnan(values)).any():
        raise ValueError(f"{time.cite(int(stranded.argmax()))} is not a time, but the row has a value")
    lines = None if time.lines is None else np.array(time.lines)[~untimed].tolist()
    return replace(time, cells=time.cells[~untimed], lines=lines), np.flatnonzero(~untimed)


def _axis(rows: Rows, table: Table, hints: Hints) -> Axis:
    time = rows.column
    try:
        if not (hints.date_format or roles.holds_dates(time) or dates.compact_format(time)):
            return axis.numeric(rows, hints.decimal or numbers.decimal_mark(time, table), hints)
        found = axis.dated(rows, hints)
    except OffGrid as error:
        raise ValueError(f"{time.cite(error.row)} {error}") from None
    if hints.rate:
        axis.check_rate(found.step, hints.rate)
    return found


def _index_list(path: Path, limit: float) -> np.ndarray:
    """Whole numbers from 0, one for each row of values, in the order of those rows."""
    try:
        columns = files.table(path, NO_HINTS, limit).columns
        column, *others = [column for column in columns if roles.holds_numbers(column)] or columns
        if others:
            raise ValueError(f"an index list has one column, not {1 + len(others)}")
        if column.is_text:
            column, _ = _without_empty_rows(column, np.full(len(column.cells), np.nan))
        listed = numbers.read(column, ".")
        if (faulty := (listed != abs(listed.real).round()) | (abs(listed) > 2**53)).any():
            raise ValueError(f"{column.cite(int(faulty.argmax()))} is not a whole number, 0 or more")
        if len(again := np.setdiff1d(np.arange(len(listed)), np.unique(listed, return_index=True)[1])):
            raise ValueError(f"{column.cite(again[0])} repeats an earlier index")
    except ValueError as error:
        raise ValueError(f"{files.title(path)}: {error}") from error
    return listed.real.astype(np.int64)


def _suspects(values: np.ndarray) -> list[str]:
    """A warning for each customary sentinel that lies far from all the other values."""
    found = np.isin(values.real, SENTINELS)
    rest = values.real[~found]
    far = [x for x in np.unique(values.real[found]) if len(rest) > 2 and abs(rest - x).min() > np.ptp(rest)]
    return [f"{x:g} was taken as a measurement; if it marks a gap, give --missing={x:g}" for x in far]
