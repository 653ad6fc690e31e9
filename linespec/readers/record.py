"""Put a file's times and values together."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from linespec.readers import limits
from linespec.readers.columns import errors, names, numbers, rates, roles
from linespec.readers.formats import files
from linespec.readers.table import Column, Hints, Table, words
from linespec.readers.times import axis, clocks, dates
from linespec.readers.times.axis import Axis
from linespec.readers.times.grid import OffGrid
from linespec.readers.times.placing import Rows

NO_HINTS = Hints()
LEAN = 500_000  # a record of more samples than this keeps its single precision, and is not copied
SENTINEL = re.compile(r"-?9{2,}(\.9+)?|-32768")  # the customary marks for a gap, such as -999 and 99.99
CLIPPED = 4  # an extreme value is a limit if it occurs this many times as often as the values next to it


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


def from_table(table: Table, hints: Hints) -> Record:
    """`read`, for a table that is already in memory."""
    if hints.timezone is not None:
        clocks.zone(hints.timezone)
    listed = None if hints.indices is None else _index_list(hints.indices, np.inf)
    return _record(table, hints, listed, np.inf)


def _record(table: Table, hints: Hints, listed: np.ndarray | None, limit: float) -> Record:
    is_cropped = hints.start is not None or hints.end is not None
    if table.rate:  # a sound has been cropped and checked against the limit as it was read
        is_cropped, limit = False, np.inf
    record = _whole(table, hints, listed, limits.LINES if is_cropped and limit < np.inf else limit)
    if is_cropped:
        part, first, last = axis.between(record.axis, hints)
        kept = (first <= record.indices) & (record.indices <= last)
        if not kept.any():
            raise ValueError("there are only gaps from --start to --end")
        spreads = None if record.errors is None else record.errors[kept]
        record = replace(
            record,
            values=record.values[kept],
            indices=record.indices[kept] - first,
            axis=part,
            errors=spreads,
        )
    record.notes.extend(_suspects(record.values[:: 1 + len(record.values) // LEAN]))
    return record


def _lean(table: Table, columns: list[Column], hints: Hints) -> Record:
    """A very long record of plain numbers without times or gaps, with as few copies of it as can be."""
    values = np.column_stack([column.cells for column in columns]) if len(columns) > 1 else columns[0].cells
    if hints.channels:
        values = values.reshape(len(values), -1)
    elif len(columns) == 2:
        values = values.view(np.result_type(values, 1j))[:, 0]
    grid = axis.counted(np.arange(len(values), dtype=np.int32), hints.rate or table.rate, table.first)
    source = f"values in {' and '.join(column.title for column in columns)}"
    name = columns[0].name or "value"
    return Record(values, grid.indices, grid, name, source, ".", table.notes, None, _headings(columns, hints))


def _headings(columns: list[Column], hints: Hints) -> tuple[str, ...]:
    return tuple(column.name or f"channel {column.position}" for column in columns if hints.channels)


def _whole(table: Table, hints: Hints, listed: np.ndarray | None, limit: float) -> Record:
    rates.take_columns(table, hints)
    time, columns, error_columns = roles.choose(table, hints)
    limits.check_rows(len(columns[0].cells), limit, spare=limits.TITLES)
    is_plain = not (
        time or error_columns or listed is not None or hints.missing or table.rates or table.masks
    )
    if is_plain and len(columns[0].cells) > LEAN:
        kinds = "f" if len(columns) > 1 else "fc"
        if all(column.cells.dtype.kind in kinds and np.isfinite(column.cells).all() for column in columns):
            return _lean(table, columns, hints)
    marks = [hints.decimal or numbers.decimal_mark(c, table) for c in columns]
    parts = [numbers.read(column, mark, hints.missing) for column, mark in zip(columns, marks, strict=True)]
    values = _channels(parts, table) if hints.channels else _joined(parts)
    values = _masked(values, table, may_expand=time is None and not error_columns)
    titles = " and ".join(column.title for column in columns)
    if np.isnan(values).all():
        raise ValueError(f"there are no samples in {titles}")
    spreads = errors.read(error_columns, columns, ~np.isnan(values[:, 0]), table, hints)
    source, rows = f"values in {titles}", np.arange(len(values))

    stated = None if hints.rate else rates.stated(table, columns[0])
    if time is None:
        if hints.timezone:
            raise ValueError("there is no column of dates: leave out --timezone")
        if listed is not None and len(listed) != len(values):
            raise ValueError(f"there are {len(values)} rows of values, but --indices lists {len(listed)}")
        grid = axis.counted(rows if listed is None else listed, hints.rate or table.rate, table.first)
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
        [*table.notes, *grid.notes],
        None if spreads is None else spreads[rows[present]],
        _headings(columns, hints),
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
    partial = np.sum(gaps.any(axis=1) & ~gaps.all(axis=1))
    if partial:
        table.notes.append(f"rows that lack a value in some channel count as gaps in all: {partial:,}")
    values[gaps.any(axis=1)] = np.nan
    return values


def _masked(values: np.ndarray, table: Table, may_expand: bool) -> np.ndarray:
    """The values, (rows, channels), with gaps where a logical vector in the file marks them."""
    for name, mask in table.masks.items():
        said = set(words(name))
        if may_expand and len(mask) != len(values) == mask.sum():  # the file holds only the measured values
            expanded = np.full((len(mask), values.shape[1]), np.nan, complex)
            expanded[mask] = values
            values, is_kept = expanded, mask
        elif len(mask) != len(values):
            continue
        else:
            # Values that are all alike only hold the places of gaps. Failing that, the name decides.
            blank = [len(x) > 1 and len(np.unique(x)) == 1 for x in (values[mask], values[~mask])]
            if blank[0] != blank[1]:
                is_kept = mask if blank[1] else ~mask
            elif said & (names.KEPT | names.DROPPED):
                is_kept = ~mask if said & names.DROPPED else mask
            else:
                table.notes.append(f"the logical vector '{name}' was not used")
                continue
        values[~is_kept] = np.nan
        state = "false" if is_kept is mask else "true"
        table.notes.append(f"the {np.sum(~is_kept):,} samples where '{name}' is {state} were taken as gaps")
    return values


def _without_empty_rows(time: Column, values: np.ndarray) -> tuple[Column, np.ndarray]:
    """The column without the rows that have no time, and the rows that remain."""
    untimed = (
        np.array([numbers.is_gap(cell) for cell in time.cells]) if time.is_text else np.isnan(time.cells)
    )
    stranded = untimed & ~np.isnan(values)
    if stranded.any():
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
        faulty = (listed != abs(listed.real).round()) | (abs(listed) > 2**53)
        if faulty.any():
            raise ValueError(f"{column.cite(int(faulty.argmax()))} is not a whole number, 0 or more")
        again = np.setdiff1d(np.arange(len(listed)), np.unique(listed, return_index=True)[1])
        if len(again):
            raise ValueError(f"{column.cite(again[0])} repeats an earlier index")
    except ValueError as error:
        raise ValueError(f"{files.title(path)}: {error}") from error
    return listed.real.astype(np.int64)


def _suspects(values: np.ndarray) -> Iterator[str]:
    """Notes on extreme values that may be no measurements: marks for gaps, or the limits of an instrument."""
    limits_reached: dict[str, int] = {}
    for channel in values.real.reshape(len(values), -1).T:
        levels, counts = np.unique(channel, return_counts=True)
        if len(levels) < 4:
            continue
        for end, inner in ((0, slice(1, 4)), (-1, slice(-2, -5, -1))):
            text, count = f"{levels[end]:.7g}", counts[end]
            others = levels[1:] if end == 0 else levels[:-1]
            is_far = abs(levels[end] - levels[inner][0]) > np.ptp(others[1:] if end else others[:-1])
            if is_far and (count > 2 or SENTINEL.fullmatch(text)):
                mark = str(levels[end]).removesuffix(".0")
                yield f"{mark} was taken as a measurement; if it marks a gap, give --missing={mark}"
            elif count > CLIPPED * max(counts[inner].mean(), 2):
                limits_reached[text] = count
    if limits_reached:
        yield (
            f"the values seem to be clipped: {sum(limits_reached.values()):,} of them are exactly "
            f"{' or '.join(limits_reached)}, which adds harmonics and lowers the amplitudes"
        )
