"""Local clocks, which jump in spring and autumn: how far ahead of UTC each row's time is."""

import contextlib
import difflib
import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from linespec.readers.table import Column
from linespec.readers.times import dates, grid

SECOND = np.timedelta64(1, "s")
JUMPS = (3600.0, 1800.0)  # the seconds by which clocks change
MOST_JUMPS = 500  # with more jumps than this, only the familiar zones are tried
FAMILIAR = ("Europe/Berlin", "America/New_York", "Europe/London", "Europe/Athens", "Australia/Sydney")


@dataclass(frozen=True, eq=False)
class Clock:
    """Each row's seconds ahead of UTC, (rows,), the zone that gave them, and what was assumed."""

    offsets: np.ndarray
    zone: tzinfo | None = None
    notes: list[str] = field(default_factory=list)


def zone(name: str) -> tzinfo:
    """A zone by its name, like Europe/Berlin, or by its offset, like GMT+1."""
    fixed = re.fullmatch(r"(?:GMT|UTC)?([-+](?:[01]?\d|2[0-3])(?::?[0-5]\d)?)", name, re.IGNORECASE)
    if fixed:
        return timezone(timedelta(seconds=dates.offset(fixed[1])))
    known = {local.key.lower(): local.key for local in _every_zone()}
    if name.lower() not in known:
        towns = {key.rpartition("/")[2]: known[key] for key in sorted(known, reverse=True)} | known
        close = difflib.get_close_matches(name.lower(), towns, n=1, cutoff=0.8)
        advice = f"; did you mean '{towns[close[0]]}'?" if close else ""
        raise ValueError(f"--timezone takes a name like Europe/Berlin, or UTC, and not '{name}'{advice}")
    return ZoneInfo(known[name.lower()])


def of(column: Column, reading: dates.Reading, name: str | None) -> Clock:
    """The clock of a column of dates. An offset or zone in its cells overrides the zone `name`."""
    labels = np.unique(reading.zones[reading.zones != ""])
    if reading.offsets is not None or (len(labels) and set(labels) <= set(dates.UTC)):
        unused = ["the times state their own offset from UTC, so --timezone was not used"] * bool(name)
        return Clock(
            np.zeros(len(reading.wall)) if reading.offsets is None else reading.offsets, None, unused
        )
    if len(labels) == 1:  # like CET throughout: this clock never changed
        return Clock(np.zeros(len(reading.wall)))

    clock = settle(column, reading.wall, name)
    offsets = [np.unique(clock.offsets[reading.zones == label]) for label in labels[:10]]
    if len(labels) and (max(map(len, offsets)) > 1 or len(np.unique(offsets)) < len(labels)):
        row = int(np.argmax(reading.zones != reading.zones[0]))
        advice = f"the clocks of {name} did not" if name else "name the place, as in --timezone Europe/Berlin"
        raise grid.OffGrid(row, f"changes the time zone: {advice}")
    return clock


def settle(column: Column, wall: np.ndarray, name: str | None) -> Clock:
    """The clock of times that state no offset: that of the zone `name`, or else the one that they show."""
    if name is not None:
        return _local(column, wall, zone(name))
    steady = Clock(np.zeros(len(wall)))
    if {"utc", "gmt"} & {*column.words, column.unit.lower()} or len(wall) < 3:
        return steady

    rows, sizes = _jumps(wall)
    for candidate, explained in _zones(wall, rows, sizes):
        with contextlib.suppress(grid.OffGrid):  # the record has a time that this zone skips
            clock = _local(column, wall, candidate)
            place, count = column.cite(rows[explained][0, 1]), int(explained.sum())
            jump = f"{place} follows a jump like the change of the clocks in {candidate}"
            jump += f" (the first of {count})" * (count > 1)
            if explained.all() or (sizes[explained] < 0).any():
                note = f"{jump}, and was read as one; if the clock never changed, give --timezone UTC"
                return Clock(clock.offsets, candidate, [note, *clock.notes])
            steady.notes.append(  # among other gaps of an hour, this one may be chance
                f"{jump}, but was read as a gap; if the clock changed, give --timezone {candidate}"
            )
            break
    return steady


def _jumps(wall: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The earlier and later rows, (jumps, 2), where a step is an hour off the usual one; and by how much."""
    order = _chronological(wall)
    if np.mean(_gaps(wall[order]) < 0) > 0.1:  # in no order of time
        order = np.argsort(wall, kind="stable")
    gaps, usual = _gaps(wall[order]), _usual(wall)
    sizes = np.zeros(len(gaps))
    for size in (*JUMPS, *np.negative(JUMPS)):
        sizes[abs(gaps - usual - size) <= min(2 * grid.JITTER * usual + 1, 60)] = size
    pairs = np.r_[False, False, gaps == 0, False, False]
    sizes[pairs[2:-2] & pairs[4:] & ~pairs[:-4]] = -JUMPS[0]  # sorted, the repeated hour is a run of pairs
    if (abs(sizes) == JUMPS[0]).any():
        sizes[abs(sizes) != JUMPS[0]] = 0
    at = np.flatnonzero(sizes)
    return np.c_[order[at], order[at + 1]], sizes[at]


def _zones(wall: np.ndarray, rows: np.ndarray, sizes: np.ndarray) -> list[tuple[ZoneInfo, np.ndarray]]:
    """The zones whose clocks change at some of the jumps, and at which. The best come first."""
    if not len(sizes):
        return []
    moments = [(before, after.replace(fold=1)) for before, after in wall[rows].tolist()]
    found: dict[bytes, tuple[ZoneInfo, np.ndarray]] = {}
    for candidate in (*map(ZoneInfo, FAMILIAR), *(_every_zone() if len(sizes) <= MOST_JUMPS else ())):
        changes = [_ahead(candidate, after) - _ahead(candidate, before) for before, after in moments]
        explained = np.equal(changes, sizes)
        if explained.any():
            found.setdefault(explained.tobytes(), (candidate, explained))
    return sorted(found.values(), key=lambda entry: -entry[1].sum())


@cache
def _every_zone() -> list[ZoneInfo]:
    return [ZoneInfo(name) for name in sorted(available_timezones())]


def _ahead(local: tzinfo, moment: datetime) -> float:
    return (local.utcoffset(moment) or timedelta()).total_seconds()


def _local(column: Column, wall: np.ndarray, local: tzinfo) -> Clock:
    moments: list[datetime] = wall.tolist()
    offsets = np.array([_ahead(local, moment) for moment in moments])
    later = np.array([_ahead(local, moment.replace(fold=1)) for moment in moments])
    skipped = later > offsets
    if skipped.any():
        raise grid.OffGrid(
            int(skipped.argmax()),
            f"is a time that the clocks of {local} skipped; if this clock never changed, give --timezone UTC",
        )

    order, notes = _chronological(wall), []
    twice = order[(later < offsets)[order]]
    nights = wall[twice].astype("datetime64[D]")
    for night in np.unique(nights):
        rows = twice[nights == night]
        second = _second_pass(wall[rows])
        if not second.any():  # the file has this hour only once: the gap before it may tell which one
            earlier, usual = wall[wall < wall[rows[0]]], _usual(wall)
            gap = (wall[rows[0]] - earlier.max()) / SECOND if len(earlier) else usual
            shift = offsets[rows[0]] - later[rows[0]]
            second[:] = abs(gap + shift - usual) < abs(gap - usual)
            note = f"{column.cite(rows[0])} came twice in {local}, and was read as the first"
            notes += [note] * bool(usual <= shift and not second.any())
        offsets[rows[second]] = later[rows[second]]
    return Clock(offsets, local, notes[:1])


def _second_pass(wall: np.ndarray) -> np.ndarray:
    """Which of the times in the repeated hour came after the clocks went back."""
    steps = np.r_[1.0, _gaps(wall)]
    if (steps < 0).any():
        return np.cumsum(steps < 0) > 0
    return np.cumsum(steps == 0) > 0 if np.sum(steps == 0) == 1 else steps == 0  # sorted, they alternate


def _chronological(wall: np.ndarray) -> np.ndarray:
    """The rows in the file's order, or in reverse if it has the newest first."""
    steps = _gaps(wall)
    return np.arange(len(wall))[:: -1 if np.sum(steps < 0) > np.sum(steps > 0) else 1]


def _gaps(wall: np.ndarray) -> np.ndarray:
    return np.diff(wall) / SECOND


def _usual(wall: np.ndarray) -> float:
    """The median step in seconds, whatever the order of the rows."""
    gaps = np.sort(_gaps(np.unique(wall)))
    return float(gaps[(len(gaps) - 1) // 2]) if len(gaps) else 0.0
