"""A record's time axis, from numbers or dates: each row's place, the step, and the times of absent rows."""

import contextlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from linespec.readers.columns import names, numbers
from linespec.readers.table import Column, Hints
from linespec.readers.times import clocks, dates, grid
from linespec.readers.times.placing import Rows

SERIAL_ZERO = np.datetime64("1899-12-30", "us")  # a spreadsheet counts its days from here
MONTH = 365.2425 / 12 * dates.DAY  # the mean month, in seconds
ONE_MONTH = np.timedelta64(1, "M")


@dataclass(frozen=True, eq=False)
class Axis:
    """Where the rows lie in time.

    Attributes:
        name: the heading of the time column.
        indices: each row's place on the grid, (rows,). Copies of a row share it. Floats if uneven.
        step: the time from one place to the next, in `unit`.
        unit: "sample", "s", another unit that the heading names, or "unit of time".
        label: the time at a place, written in the style of the file.
        positions: the times at some places, as numbers or `datetime64`.
        notes: what was assumed about the times.
    """

    name: str
    indices: np.ndarray
    step: float
    unit: str
    label: Callable[[float], str]
    positions: Callable[[np.ndarray], np.ndarray]
    notes: Sequence[str] = ()

    @property
    def is_even(self) -> bool:
        return self.indices.dtype.kind != "f"

    @cached_property
    def length(self) -> int:
        return int(self.indices.max()) + 1 if self.is_even else len(self.places)

    @property
    def last(self) -> float:
        """The place of the last row."""
        return self.length - 1 if self.is_even else self.places[-1]

    @cached_property
    def places(self) -> np.ndarray:
        """The whole grid or, for uneven times, the places of the rows. Ascending."""
        return np.arange(self.length) if self.is_even else np.unique(self.indices)


def counted(indices: np.ndarray, rate: float | None, first: int = 0) -> Axis:
    """The axis of a record without a time column. With a rate, its place 0 is the file's sample `first`."""
    if rate is None:
        return Axis("index", indices, 1.0, "sample", str, np.asarray)

    def seconds(at: Any) -> Any:
        return (at + first) / rate

    return Axis("time_s", indices, 1 / rate, "s", lambda at: f"{seconds(at):.15g}", seconds)


def between(axis: Axis, hints: Hints) -> tuple[Axis, float, float]:
    """The part of the axis from --start to --end, and the first and last of the old places in it."""
    places = np.unique(axis.indices)
    times = axis.positions(places)
    start: Any
    end: Any
    if times.dtype.kind == "M":
        start, end = (_moment(hints, name, times) for name in ("start", "end"))
    else:
        slack = grid.JITTER * np.median(np.diff(times)) if axis.is_even and len(times) > 1 else 0
        start, end = hints.bound("start") - slack, hints.bound("end") + slack
    kept = places[(start <= times) & (times <= end)]
    if not len(kept):
        first, last = (axis.label(place) for place in places[[0, -1]].tolist())
        raise ValueError(f"there are no samples from --start to --end: the times run from {first} to {last}")
    indices = kept - kept[0]

    def label(at: float) -> str:
        return axis.label((at + kept[0] if axis.is_even else kept[np.searchsorted(indices, at)]).item())

    part = replace(axis, indices=indices, label=label, positions=lambda at: axis.positions(at + kept[0]))
    return part, kept[0], kept[-1]


def _moment(hints: Hints, name: str, times: np.ndarray) -> np.datetime64:
    """--start or --end as a date on the record's own clock. An --end without a clock time covers its day."""
    text = getattr(hints, name)
    if text is None:
        return times.max() if name == "end" else times.min()
    column = Column(f"--{name}", 1, np.array([text], object))
    found: set[np.datetime64] = set()
    for style in dict.fromkeys([hints.date_format, None]):
        with contextlib.suppress(ValueError):
            found = found or {reading.wall[0] for reading in dates.readings(column, style)}
    if len(found) != 1:
        raise ValueError(f"--{name} must be a date such as 2024-03-31 or '2024-03-31 14:00', not '{text}'")
    rest_of_day = np.timedelta64(1, "D") - np.timedelta64(1, "us")
    return found.pop() + rest_of_day * (name == "end" and ":" not in text)


def numeric(rows: Rows, decimal: str, hints: Hints) -> Axis:
    """The axis of a column of indices or of times in any unit. With --rate, a step lasts 1 / rate seconds."""
    column, rate = rows.column, hints.rate
    times = numbers.read(column, decimal)
    faulty = np.isnan(times) | (times.imag != 0) | (abs(times) > 1e100)
    if faulty.any():
        raise ValueError(f"{column.cite(int(faulty.argmax()))} is not a time")
    times = times.real
    is_index = (names.is_index(column.name) or names.is_index(column.unit)) and not (times % 1).any()
    named = names.unit(column.name) or names.unit(column.unit)
    may_be_days = not (named or is_index) and 1e4 < times.min() <= times.max() < 1e5  # a spreadsheet's dates
    if hints.timezone and not may_be_days:
        raise ValueError(f"{column.title} holds no dates: leave out --timezone")
    even, notes = _without_jumps(column, times, hints.timezone) if may_be_days else (times, [])
    are_days = may_be_days and ("date" in column.words or hints.timezone or notes)
    unit = "sample" if is_index else named or ("day" if are_days else "unit of time")
    found, remarks = rows.place(even, names.SECONDS.get(unit), exact=is_index)

    step = found.step
    if rate and found.indices.dtype.kind == "f":
        if unit != "unit of time":
            raise ValueError(
                f"the times in {column.title} are uneven, so they have no rate: leave out --rate"
            )
        step, unit, rate = step / rate, "s", None  # they count the ticks of a clock
    if rate and unit in names.SECONDS:
        check_rate(step * names.SECONDS[unit], rate)
    if rate:
        step, unit = (step if is_index else 1) / rate, "s"
    rounding = grid.resolution(times)
    style = f".{round(-np.log10(rounding))}f" if rounding else ".15g"
    own = dict(zip(found.indices.tolist(), column.cells if column.is_text else (), strict=False))

    def label(at: float) -> str:
        time = times.min() if at == 0 else found.start + found.step * at
        return own.get(at) or format(time, style).replace(".", decimal)

    def positions(at: np.ndarray) -> np.ndarray:
        return found.start + found.step * at

    return Axis(column.name or "time", found.indices, step, unit, label, positions, [*notes, *remarks])


def _without_jumps(column: Column, days: np.ndarray, timezone: str | None) -> tuple[np.ndarray, list[str]]:
    """A spreadsheet's day numbers with the changes of summer time taken out, and notes on them."""
    if not (days % 1).any():
        return days, []
    rounding = grid.resolution(days) or 1e-10
    tick = 60 if rounding * dates.DAY > 0.5 else 1  # so that 02:00 does not come out as 01:59:58
    clock = clocks.settle(
        column, SERIAL_ZERO + (tick * np.round(days * dates.DAY / tick)).astype("m8[s]"), timezone
    )
    shifts = (clock.offsets - clock.offsets[days.argmin()]) / dates.DAY
    return days - rounding * np.round(shifts / rounding), clock.notes


def at_stated_rate(axis: Axis, name: str, rate: float) -> Axis:
    """Put the axis in seconds by the rate that the file states, unless the times contradict that rate."""
    setting = f"{rate:.10g} Hz from '{name}'"
    if axis.unit == "sample":
        step = axis.step / rate
    elif axis.unit == "unit of time":
        steps = [axis.step * seconds for seconds in names.SECONDS.values()] + [1 / rate] * (axis.step == 1)
        step = next((step for step in steps if _agree(step, rate)), 0.0)
    elif _agree(axis.step * names.SECONDS.get(axis.unit, 0), rate):
        return axis
    else:
        step = 0.0
    if not step:
        return replace(axis, notes=[*axis.notes, f"the times were used, and not the rate of {setting}"])
    return replace(axis, step=step, unit="s", notes=[*axis.notes, f"the rate was taken as {setting}"])


def check_rate(step: float, rate: float) -> None:
    """Refuse a rate that contradicts a step in seconds."""
    if not _agree(step, rate):
        raise ValueError(f"the times give a rate of {1 / step:.6g} Hz, but --rate is {rate:g}: leave it out")


def _agree(step: float, rate: float) -> bool:
    return abs(rate * step - 1) <= 0.01


def dated(rows: Rows, hints: Hints) -> Axis:
    """The axis of a column of dates. Of day first and month first, the one that fills its grid is taken."""
    column = rows.column
    axes: dict[str, Axis] = {}
    errors = []
    for reading in dates.readings(column, hints.date_format):
        try:
            found = _calendar(rows, reading, hints.timezone)
        except grid.OffGrid as error:
            errors.append(error)
            continue
        if not any(a.step == found.step and np.array_equal(a.indices, found.indices) for a in axes.values()):
            axes[reading.format] = found
    if not axes:
        raise max(errors, key=lambda error: error.row)
    sizes = {style: _size(found) for style, found in axes.items()}
    best, *others = sorted(axes, key=sizes.__getitem__)
    if others and sizes[others[0]] < 2 * sizes[best]:
        raise ValueError(
            f"{column.cite(len(column.cells) - 1)} can be read in two ways: "
            f"give --date-format '{best}' or --date-format '{others[0]}'"
        )
    return axes[best]


def _size(axis: Axis) -> float:
    """How unlikely a reading of the dates is: the length of its grid, or far more if its times are uneven."""
    return axis.length if axis.is_even else 1e18 * abs(np.diff(axis.indices)).sum() * axis.step


def _calendar(rows: Rows, reading: dates.Reading, timezone: str | None) -> Axis:
    """Steps of whole months, or of equal length."""
    column, wall = rows.column, reading.wall
    months = wall.astype("datetime64[M]")
    into_month, to_next = wall - months, wall - (months + ONE_MONTH)
    same_from_start, same_from_end = np.all(into_month == into_month[0]), np.all(to_next == to_next[0])
    if len(wall) > 1 and (same_from_start or same_from_end):
        shift, within = (0, into_month[0]) if same_from_start else (1, to_next[0])
        counts = (months - months.min()).astype(float)
        found, notes = replace(rows, uneven=False).place(counts, MONTH, exact=True)
        first, stride = months.min() + shift * ONE_MONTH, round(found.step)

        def month(at: np.ndarray) -> np.ndarray:
            return first + stride * at * ONE_MONTH + within

        label = _labeller(column, reading, found.indices, month, clocks.Clock(np.zeros(len(wall))))
        return Axis(column.name or "time", found.indices, stride * MONTH, "s", label, month, notes)

    seconds = (wall - wall.min()) / np.timedelta64(1, "s")
    daily = not (seconds % dates.DAY).any()  # then a change to summer time moves no row off its day
    clock = clocks.Clock(np.zeros(len(wall))) if daily else clocks.of(column, reading, timezone)
    offsets = clock.offsets - clock.offsets[wall.argmin()]
    unit = next((unit for unit in (dates.DAY, 60.0) if not ((seconds - offsets) % unit).any()), 1.0)
    found, notes = rows.place((seconds - offsets) / unit, unit)
    order = np.argsort(found.indices)

    def positions(at: np.ndarray) -> np.ndarray:
        before = order[np.searchsorted(found.indices, at, "right", sorter=order) - 1]
        rounded = found.start + found.step * at
        elapsed = unit * (np.round(rounded) if unit > 1 else rounded) + offsets[before]
        return wall.min() + np.round(elapsed * 1e6).astype("timedelta64[us]")

    label = _labeller(column, reading, found.indices, positions, clock)
    return Axis(
        column.name or "time", found.indices, found.step * unit, "s", label, positions, [*clock.notes, *notes]
    )


def _labeller(
    column: Column, reading: dates.Reading, indices: np.ndarray, positions: Callable, clock: clocks.Clock
) -> Callable[[float], str]:
    order = np.argsort(indices)
    places, cells = indices[order], [str(cell) for cell in column.cells[order]]
    padded = not any(re.search(r"(?<![\d.,])\d[-/ :]|^\d\.|/\d$", cell) for cell in cells)
    fullest = max(cells, key=len)
    has_zones = len(set(reading.zones)) > 1 or (reading.offsets is not None and np.ptp(reading.offsets) > 0)

    def label(at: float) -> str:
        before = int(np.searchsorted(places, at, "right")) - 1
        if places[before] == at:
            return cells[before]
        moment = positions(np.array(at)).item()
        if clock.zone:  # it may have changed since the row before
            moment = (moment - timedelta(seconds=clock.offsets[order[before]])).replace(tzinfo=UTC)
            moment = moment.astimezone(clock.zone).replace(tzinfo=None)
        like = cells[before] if has_zones else fullest  # a cell may omit midnight, or .000
        return dates.write(moment, reading.format, like, padded)

    return label
