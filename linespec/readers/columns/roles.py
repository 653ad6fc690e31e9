"""Which column holds the times, and which the values. Where that is open, the user is asked."""

from dataclasses import replace

import numpy as np

from linespec.plugins.plugin import suggest
from linespec.readers.columns import names, numbers
from linespec.readers.table import Column, Hints, Table, sample
from linespec.readers.times import dates

GLANCE = 5000  # rows that are parsed to guess what a column of text is for
MIN_RISING = 5  # a first column is taken for times if at least this many numbers in it rise
ADDED = ("fit", "trend", "filled", "filled_std")  # the columns that --output adds
MAX_SERIES = 12  # a column with more distinct labels than this holds remarks


def choose(table: Table, hints: Hints) -> tuple[Column | None, list[Column], list[Column]]:
    """The time column, if any; the values, their two parts or the channels; and the columns of errors."""
    values = _asked_values(table, hints)
    errors = _named(table.columns, hints.error, "--error") if hints.error not in (None, "none") else []
    if len(errors) > 1 or any(column in values for column in errors):
        raise ValueError("--error takes one column, other than the values")
    rest = [column for column in table.columns if column not in values + errors]
    evident = _find_errors(rest, values, table)
    rest = [column for column in rest if column not in evident]
    if hints.time is not None:
        clock = [] if hints.time == "none" else _named(table.columns, hints.time, "--time")
        if any(column in values + errors for column in clock):
            raise ValueError("--time names the same column as --value, --channels or --error")
    elif table.rate or (len(rest) == 1 and not values):
        clock = []
    else:
        clock = _find_time([c for c in rest if not values or len(c.cells) == len(values[0].cells)], hints)
    left = [column for column in rest if column not in clock]
    if hints.time == "none":  # a column of times is ignored, and not taken for the values
        left = [c for c in left if not (names.is_time(c.name) or names.unit(c.unit))] or left
    if not values and len(clock) == 1 and hints.error is None and _are_unnamed_errors(left):
        left, evident = left[:1], left[1:]
    values = values or _find_values(left, bool(clock) or hints.time == "none", table)
    for column in clock + values + errors:
        if len(column.cells) != len(values[0].cells):
            raise ValueError(f"{column.title} and {values[0].title} differ in length: see --time and --value")
    table.notes += _mixed_series(left, values[0]) if clock else []
    unused = [column for column in rest if column not in values and column.is_text]
    if unused and not clock and hints.time is None and hints.indices is None:
        table.notes.append(
            f"the rows were taken as evenly spaced; if {unused[0].title} has the times, see --time"
        )
    evident = [c for c in evident if c not in clock and len(c.cells) == len(values[0].cells)]
    return (_joined(clock) if clock else None), values, evident if hints.error is None else errors


def holds_dates(column: Column) -> bool:
    cells = _filled(column)
    return column.is_text and 2 * sum(map(dates.is_date, cells)) > len(cells)


def holds_numbers(column: Column) -> bool:
    cells = _filled(column)
    return not column.is_text or 0 < len(cells) <= 2 * sum(map(numbers.is_number, cells))


def _filled(column: Column) -> list[str]:
    if not column.is_text:
        return []
    for cells in (sample(column.cells), column.cells):  # look at all cells only if the sample is mostly gaps
        filled = [cell for cell in cells if cell and not numbers.is_gap(cell)]
        if 2 * len(filled) > len(cells):
            break
    return sample(filled)


def _asked_values(table: Table, hints: Hints) -> list[Column]:
    if hints.channels is not None:
        channels = _named(table.columns, hints.channels, "--channels")
        if hints.value:
            raise ValueError("--channels already names the values: leave out --value")
        if len(set(channels)) < len(channels):
            raise ValueError("--channels names a column twice")
        return channels
    values = _named(table.columns, hints.value, "--value") if hints.value else []
    if len(values) > 2:
        raise ValueError(
            "--value takes one column, or two for the real and imaginary parts; for more, see --channels"
        )
    return values


def _find_errors(rest: list[Column], values: list[Column], table: Table) -> list[Column]:
    """The columns of error bars. There are none if no other column could hold the values."""
    headings = [column.name for column in table.columns]
    rest = [column for column in rest if column.name not in ADDED]
    errors = [column for column in rest if names.is_error(column.name, headings) and holds_numbers(column)]
    errors = [column for column in errors if np.mean(_rough(column).real < 0) < 0.1]
    kept = [column for column in rest if column not in errors]
    numeric = (column for column in kept if holds_numbers(column) and not names.is_time(column.name))
    measured = (c for c in numeric if not (_is_counter(c) or (c is rest[0] and _is_monotonic(c))))
    return errors if errors and (values or any(measured)) else []


def _are_unnamed_errors(columns: list[Column]) -> bool:
    """Whether two columns without names are values and their errors, as in most saved light curves."""
    if len(columns) != 2 or any(column.name or not holds_numbers(column) for column in columns):
        return False
    values, errors = (_rough(column).real for column in columns)
    values, errors = values[np.isfinite(values)], errors[np.isfinite(errors)]
    if min(len(values), len(errors)) < 2 * MIN_RISING or errors.min() <= 0:
        return False
    return bool(np.median(errors) < 2 * values.std() and errors.std() < values.std())


def _mixed_series(columns: list[Column], values: Column) -> list[str]:
    """A note on a column of a few labels, such as filters, whose rows have clearly different levels."""
    for column in columns:
        if not (column.is_text and values.is_text) or column is values:
            continue
        labels, groups, counts = np.unique(column.cells, return_inverse=True, return_counts=True)
        is_label = not holds_numbers(column) or names.is_series(column.name)
        if not (is_label and 2 <= np.sum(counts >= MIN_RISING) <= len(labels) <= MAX_SERIES):
            continue
        levels = numbers.rough(values, numbers.evident_mark(values.cells) or ".").real
        groups, levels = groups[np.isfinite(levels)], levels[np.isfinite(levels)]
        means = np.bincount(groups, levels) / np.maximum(np.bincount(groups), 1)
        if names.is_series(column.name) or np.var(means[groups]) > np.var(levels) / 4:
            listed = ", ".join(label[:20] or "none" for label in labels)
            return [
                f"{column.title} mixes several series ({listed}), which were fitted as one: fit each apart"
            ]
    return []


def _named(columns: list[Column], wanted: str, option: str) -> list[Column]:
    """The columns in a list of names or positions."""
    by_name = {column.name.lower(): column for column in reversed(columns) if column.name}
    known = {str(column.position): column for column in columns} | by_name
    keys = [wanted] if wanted.lower() in known else [key.strip() for key in wanted.split(",")]
    for key in keys:
        if key.lower() not in known:
            raise ValueError(f"{option}: there is no column '{key}'{suggest(key, by_name or known)}")
    exact = {column.name: column for column in reversed(columns) if column.name}
    return [exact.get(key) or known[key.lower()] for key in keys]


def _find_time(columns: list[Column], hints: Hints) -> list[Column]:
    """In order of preference: dates; a year and a month; a name like a time; a first column that rises."""
    dated = [column for column in columns if holds_dates(column)]
    if dated:
        clocks = [column for column in dated if dates.is_clock(_filled(column)[0])]
        days = [c for c in columns if c not in clocks and (c in dated or dates.compact_format(c))]
        return days[:1] + clocks[:1] if days and ":" not in str(days[0].cells[0]) else (days or clocks)[:1]
    if hints.date_format:
        return ([column for column in columns if names.is_time(column.name)] or columns)[:1]
    units = {names.unit(column.name): column for column in columns if len(column.words) == 1}
    calendar = [units.get(names.UNITS[field]) for field in names.CALENDAR] + [None]
    if calendar.index(None) > 1:
        return [column for column in calendar[: calendar.index(None)] if column]
    measured = len(columns) == 2 and (names.is_index(columns[0].name) or columns[1].name == "T")
    if measured and _is_monotonic(columns[0]) and not _is_monotonic(columns[1]):
        return columns[:1]  # the second holds durations or temperatures
    for is_named in (names.is_time, names.is_index):
        named = [column for column in columns if is_named(column.name)]
        if named:
            steady = [column for column in named if _is_monotonic(column)]
            if steady or is_named is names.is_time or _is_index_list(named[0]):
                return (steady or named)[:1]
    numeric = [column for column in columns if holds_numbers(column)]
    if numeric and names.unit(numeric[0].unit):
        return numeric[:1]
    unclaimed = [column for column in numeric[:1] if not _parts(numeric) or column not in _parts(numeric)]
    return [column for column in unclaimed if len(column.cells) >= MIN_RISING and _is_monotonic(column)]


def _rough(column: Column) -> np.ndarray:
    """The numbers of a column, read without complaint, for a first look."""
    if column.is_text:
        column = replace(column, cells=column.cells[column.cells != ""][:GLANCE])
    readings = [numbers.rough(column, mark) for mark in ".,"]
    return min(readings, key=lambda found: int(np.isnan(found).sum()))


def _is_monotonic(column: Column) -> bool:
    """Whether it rises or falls throughout. A few exceptions are allowed, which the time axis will report."""
    found = _rough(column)
    steps = np.diff(np.where(np.isfinite(found), found, np.nan))
    slips = int(min(np.sum(~(steps.real > 0)), np.sum(~(steps.real < 0))))
    return not np.nan_to_num(steps.imag).any() and slips <= min(3, len(steps) // 20)


def _is_index_list(column: Column) -> bool:
    found = _rough(column)
    return bool(np.all(found == found.real.round()))


def _parts(columns: list[Column]) -> list[Column]:
    """The first columns named as a real and an imaginary part, if there are both."""
    found = [[column for column in columns if names.part(column.name) == part] for part in (0, 1)]
    found = [[c for c in side if c.words[0] != "fit"] or side for side in found]
    return [side[0] for side in found] if all(len(side) == 1 for side in found) else []


def _find_values(columns: list[Column], timed: bool, table: Table) -> list[Column]:
    parts = _parts(columns)
    if parts:
        return parts
    numeric = [column for column in columns if holds_numbers(column)]
    if timed:  # row numbers and second clocks, and the extra columns of a completed series
        numeric = [column for column in numeric if not _is_counter(column)] or numeric
        if columns and columns[-1].name in ("filled", "filled_std"):
            numeric = [column for column in numeric if column.name not in ADDED] or numeric
    named = [column for column in numeric if column.name.lower() in names.VALUE]
    named = named or [column for column in numeric if "".join(column.words) in names.BRIGHTNESS]
    if len(numeric) == 1 or len(named) == 1:
        chosen = (named or numeric)[0]
        others = [column.title for column in numeric if column is not chosen]
        if others:
            table.notes.append(f"{chosen.title} was fitted, and not {', '.join(others[:5])}: see --value")
        return [chosen]
    if not numeric:
        raise ValueError("no column holds values" + (", beside the times" if timed else ""))
    first, second = (column.position for column in numeric[:2])
    if table.rate:
        raise ValueError(
            f"there are {len(numeric)} channels: give --value 1 for one, or --value 1,2 for I and Q, "
            "or --channels 1,2 for several"
        )
    are_real = not any(np.nan_to_num(_rough(column).imag).any() for column in numeric[:2])
    may_pair = are_real and len(numeric[0].cells) == len(numeric[1].cells)
    if len(numeric) == 2 and may_pair and not timed:
        commas = table.separator == "," and all(c.is_text and _is_index_list(c) for c in numeric)
        raise ValueError(
            f"{numeric[0].title} and {numeric[1].title} may be time and value (give --time {first}), "
            f"or real and imaginary parts (give --value {first},{second})"
            + (", or one number with a decimal comma (give --decimal comma)" if commas else "")
        )
    listed = ", ".join(column.title for column in numeric[:8]) + (", ..." if len(numeric) > 8 else "")
    raise ValueError(
        f"several columns hold numbers ({listed}): choose one with --value {first}"
        + f", or real and imaginary parts with --value {first},{second}" * may_pair
        + f", or several with --channels {first},{second}" * may_pair
        + "; see also --time" * (may_pair and not timed)
    )


def _is_counter(column: Column) -> bool:
    """Whether it holds row numbers, or a second clock."""
    clocklike = not column.name or names.is_time(column.name) or names.is_index(column.name)
    return clocklike and _is_monotonic(column) and (bool(column.name) or column.position == 1)


def _joined(columns: list[Column]) -> Column:
    """One time column from a date and a clock time, or from a year, a month and so on."""
    if len(columns) == 1:
        return columns[0]
    rows = zip(*(column.cells for column in columns), strict=True)
    if holds_dates(columns[1]):
        cells = [" ".join(map(str, row)).strip() for row in rows]
    else:
        cells = [
            _iso([str(cell).removesuffix(".0").zfill(2) for cell in row]) if any(row) else "" for row in rows
        ]
    name = " ".join(column.name for column in columns).strip()
    return replace(columns[0], name=name, cells=np.array(cells, object))


def _iso(fields: list[str]) -> str:
    clock = fields[3:] + ["00"] * (len(fields) == 4)
    return f"{'-'.join(fields[:3])} {':'.join(clock)}".strip()
