"""A record's time axis: each row's place on the grid, the step, and the times of absent rows."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from linespec.readers import dates, grid, names, numbers
from linespec.readers.table import Column

MONTH = 365.2425 / 12 * dates.DAY


@dataclass(frozen=True, eq=False)
class Axis:
    """Where the rows lie in time.

    Attributes:
        name: the heading of the time column.
        indices: each row's place on the grid, (rows,).
        step: the time from one place to the next, in `unit`.
        unit: "sample", "s", another unit that the heading names, or "unit of time".
        label: the time at a place, written in the style of the file.
        positions: the times at some places, as numbers or `datetime64`.
    """

    name: str
    indices: np.ndarray
    step: float
    unit: str
    label: Callable[[int], str]
    positions: Callable[[np.ndarray], np.ndarray]

    @property
    def length(self) -> int:
        return int(self.indices.max()) + 1


def counted(indices: np.ndarray, rate: float | None) -> Axis:
    """The axis of a record without a time column."""
    if rate is None:
        return Axis("index", indices, 1.0, "sample", str, np.asarray)
    return Axis("time_s", indices, 1 / rate, "s", lambda at: f"{at / rate:.15g}", lambda at: at / rate)


def numeric(column: Column, decimal: str, rate: float | None) -> Axis:
    """The axis of a column of indices or of times in any unit. With `rate`, a step lasts 1 / rate seconds."""
    times = numbers.read(column, decimal)
    if (faulty := np.isnan(times) | (times.imag != 0)).any():
        raise ValueError(f"{column.cite(int(faulty.argmax()))} is not a time")
    times = times.real
    is_index = names.is_index(column.name) and bool(np.all(times == np.round(times)))
    try:
        found = grid.find(times, exact=is_index, step=1 / rate if rate else None)
    except grid.OffGrid as error:
        raise _refusal(column, error) from None
    unit = "sample" if is_index else names.unit(column.name) or _unnamed_unit(column, times)
    step = found.step
    if rate and unit in names.SECONDS:
        check_rate(step * names.SECONDS[unit], rate)
    if rate:
        step, unit = (step if is_index else 1) / rate, "s"
    rounding = grid.resolution(times)
    style = f".{round(-np.log10(rounding))}f" if rounding else ".15g"
    own = dict(zip(found.indices.tolist(), column.cells if column.is_text else (), strict=False))

    def label(at: int) -> str:
        time = times.min() if at == 0 else found.start + found.step * at
        return own.get(at) or format(time, style).replace(".", decimal)

    return Axis(
        column.name or "time", found.indices, step, unit, label, lambda at: found.start + found.step * at
    )


def check_rate(step: float, rate: float) -> None:
    """Refuse a rate that contradicts a step in seconds."""
    if abs(rate * step - 1) > 0.01:
        raise ValueError(f"the times give a rate of {1 / step:.6g} Hz, but --rate is {rate:g}: leave it out")


def _unnamed_unit(column: Column, times: np.ndarray) -> str:
    serial = "date" in column.words and 1e4 < times.min() <= times.max() < 1e5  # a spreadsheet's day numbers
    return "day" if serial else "unit of time"


def dated(column: Column, date_format: str | None) -> Axis:
    """The axis of a column of dates. Of day first and month first, the one that fills its grid is taken."""
    axes: dict[str, Axis] = {}
    errors = []
    for reading in dates.readings(column, date_format):
        try:
            axis = _calendar(column, reading)
        except grid.OffGrid as error:
            errors.append(error)
            continue
        if not any(a.step == axis.step and np.array_equal(a.indices, axis.indices) for a in axes.values()):
            axes[reading.format] = axis
    if not axes:
        raise _refusal(column, max(errors, key=lambda error: error.row))
    best, *others = sorted(axes, key=lambda style: axes[style].length)
    if others and axes[others[0]].length < 2 * axes[best].length:
        raise ValueError(
            f"{column.cite(len(column.cells) - 1)} can be read in two ways: "
            f"give --date-format '{best}' or --date-format '{others[0]}'"
        )
    return axes[best]


def _calendar(column: Column, reading: dates.Reading) -> Axis:
    """Steps of whole months, or of equal length."""
    wall = reading.wall
    months = wall.astype("datetime64[M]")
    into_month, to_next = wall - months, wall - (months + 1)
    if len(wall) > 1 and not (np.ptp(into_month) and np.ptp(to_next)):
        shift, within = (0, into_month[0]) if not np.ptp(into_month) else (1, to_next[0])
        found = grid.find((months - months.min()).astype(float), exact=True)
        first, stride = months.min() + shift, round(found.step)
        return _axis(column, reading, found.indices, stride * MONTH, lambda at: first + stride * at + within)

    seconds = (wall - wall.min()) / np.timedelta64(1, "s")
    daily = not (seconds % dates.DAY).any()  # then a change to summer time moves no row off its day
    offsets = np.zeros(len(wall)) if daily else reading.offsets - reading.offsets[wall.argmin()]
    unit = next((unit for unit in (dates.DAY, 60.0) if not ((seconds - offsets) % unit).any()), 1.0)
    found = grid.find((seconds - offsets) / unit)
    order = np.argsort(found.indices)

    def positions(at: np.ndarray) -> np.ndarray:
        before = order[np.searchsorted(found.indices, at, "right", sorter=order) - 1]
        rounded = found.start + found.step * at
        elapsed = unit * (np.round(rounded) if unit > 1 else rounded) + offsets[before]
        return wall.min() + np.round(elapsed * 1e6).astype("timedelta64[us]")

    return _axis(column, reading, found.indices, found.step * unit, positions)


def _axis(
    column: Column, reading: dates.Reading, indices: np.ndarray, step: float, positions: Callable
) -> Axis:
    order = np.argsort(indices)
    places, cells = indices[order], [str(cell) for cell in column.cells[order]]
    padded = not any(re.search(r"(?<![\d.,])\d[-/ :]|^\d\.|/\d$", cell) for cell in cells)
    fullest = max(cells, key=len)

    def label(at: int) -> str:
        before = int(np.searchsorted(places, at, "right")) - 1
        if places[before] == at:
            return cells[before]
        like = cells[before] if np.ptp(reading.offsets) else fullest  # a cell may omit midnight, or .000
        return dates.write(positions(np.array(at)).item(), reading.format, like, padded)

    return Axis(column.name or "time", indices, step, "s", label, positions)


def _refusal(column: Column, error: grid.OffGrid) -> ValueError:
    return ValueError(f"{column.cite(error.row)} {error}; if these are not the times, see --time")
