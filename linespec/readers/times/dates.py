"""Dates and clock times: every way to read a column of them, and how to write more in the same style."""

import contextlib
import re
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from linespec.readers.table import Column, sample

DAY = 86400.0
CLOCK = re.compile(
    r"(?<![\d:+])(?P<hours>\d{1,7}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?(?P<fraction>[.,]\d+)?"
    r"(?P<half>\s?[AaPp][Mm])?(?P<zone>\s?(?:Z|[A-Z]{3,4})?"
    r"(?:\s?(?P<offset>[-+](?:\d\d|(?<=[A-Z][-+])\d)(?::?\d\d)?))?(?: \([A-Za-z ]+\))?)$"
)
UTC = ("Z", "UTC", "GMT")
JOINERS = "T ,_"
ORDERS = ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%d-%b-%Y", "%d-%b-%y", "%Y-%b-%d")
NAMED = ("%d %b %Y", "%d %b %y", "%b %d, %Y", "%b %d %Y", "%a, %d %b %Y", "%A, %b %d, %Y", "%b %Y", "%b-%y")
FORMATS = (
    *(order.replace("-", mark) for order in ORDERS for mark in "-/."),
    *dict.fromkeys(style.replace("%b", month) for style in NAMED for month in ("%b", "%B")),
    *("%y-%m-%d", "%Y-%m", "%Y/%m", "%m/%Y", "%m-%Y", "%b-%Y", "%Y%m%d"),
)
COMPACT = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S", 15: "%Y%m%dT%H%M%S"}
DRESSED = re.compile(r"(\d{6,}|\d{1,3}(?:[,.'\s]\d{3}){2,})(?:[.,]0+)?")
SHAPE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d{1,4}|\d{4}[-/]\d\d?|\d\d?[-/]\d{4}|\d{8}T\d{6}"
    r"|(?=.*\d)([a-z]+day, |[a-z]{3}, )?(\d+[-/. ])?(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*"
    r"([-/. ]+\d{1,4})?(,? \d{4}|[-/.]\d\d?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to read a column: its format, and three arrays of shape (rows,).

    Attributes:
        wall: the time on the clock.
        offsets: its seconds ahead of UTC, or None if no cell states them.
        zones: the name of the zone, like CET. It is empty if there is none, or if an offset follows it.
    """

    format: str
    wall: np.ndarray
    offsets: np.ndarray | None
    zones: np.ndarray


def is_date(cell: str) -> bool:
    """Whether a cell has the shape of a date, a clock time, or both."""
    day, clock = _split(cell)
    return bool(SHAPE.fullmatch(day) or (clock and re.fullmatch(r"(\d{8})?", day)))


def is_clock(cell: str) -> bool:
    return CLOCK.fullmatch(cell) is not None


def compact_format(column: Column) -> str | None:
    """The format of a column of numbers that are all dates like 19580329."""
    cells = [_plain(cell) for cell in sample(column.cells) if cell != ""]
    style = COMPACT.get(len(cells[0])) if cells else None
    alike = all(len(cell) == len(cells[0]) and "1800" <= cell[:4] < "2200" for cell in cells)
    return style if style and alike and all(_fits(cell, style) for cell in cells) else None


def readings(column: Column, given: str | None = None) -> list[Reading]:
    """The readings that suit every cell. Day first and month first may both do so."""
    cells = [_plain(cell) for cell in column.cells]
    whole = given is not None and re.search("%[HIMS]", given)
    days, clocks = zip(*((cell, None) if whole else _split(cell) for cell in cells), strict=True)
    seconds = np.array([_seconds(clock) for clock in clocks])
    if not any(days):  # clock times alone: a long step back is the next day
        seconds = np.unwrap(seconds, period=DAY) if seconds.max() < DAY else seconds
        days, given = ("2000-01-01",) * len(days), "%Y-%m-%d"
    known = given or compact_format(column)
    styles = [known] if known else FORMATS
    parsed = {style: _days(days, style) for style in styles if _fits(days[0], style)}
    if all(np.isnat(found).any() for found in parsed.values()):
        row = max((int(np.isnat(found).argmax()) for found in parsed.values()), default=0)
        raise ValueError(f"{column.cite(row)} is not a date in a known format; see --date-format")
    stated = [clock and clock["offset"] for clock in clocks]
    offsets = np.array([offset(text or "+0") for text in stated]) if any(stated) else None
    zones = np.array([clock["zone"].strip() if clock and not clock["offset"] else "" for clock in clocks])
    unknown = np.array([bool(clock and not clock["offset"]) for clock in clocks]) & ~np.isin(zones, UTC)
    if offsets is not None and unknown.any():
        raise ValueError(f"{column.cite(int(unknown.argmax()))} has no offset like +01:00, as other times do")
    since_midnight = np.round(seconds * 1e6).astype("timedelta64[us]")
    return [
        Reading(s, found + since_midnight, offsets, zones)
        for s, found in parsed.items()
        if not np.isnat(found).any()
    ]


def offset(text: str) -> float:
    """The seconds in +1, +01, -0330 or +5:30."""
    digits = text[1:].replace(":", "")
    hours, minutes = (digits[:-2], digits[-2:]) if len(digits) > 2 else (digits, "0")
    return int(text[0] + "1") * (3600.0 * int(hours) + 60 * int(minutes))


def write(moment: datetime, style: str, like: str, padded: bool) -> str:
    """`moment` in the style of the cell `like`, whose date has the format `style`."""
    day, clock = (like, None) if re.search("%[HIMS]", style) else _split(like)
    if not padded:
        style = style.replace("%d", str(moment.day)).replace("%m", str(moment.month))
    if clock is None:
        return moment.strftime(style)
    digits = len(clock["fraction"] or ".") - 1
    moment += timedelta(seconds=0.5 * 10.0**-digits)  # so that cutting the fraction short rounds it
    hours = (moment.hour + 11) % 12 + 1 if clock["half"] else moment.hour
    if not day and int(clock["hours"]) >= 24:
        hours = (moment - datetime(2000, 1, 1)) // timedelta(hours=1)
    text = f"{hours:0{2 if padded else 1}}:{moment:%M}" + (f":{moment:%S}" if clock["seconds"] else "")
    if digits:
        text = text if clock["seconds"] else f"{moment:%M:%S}"
        text += clock["fraction"][0] + f"{moment:%f}".ljust(digits, "0")[:digits]
    if clock["half"]:
        text += clock["half"][:-2] + ("AM" if moment.hour < 12 else "PM")
    return (moment.strftime(style) if day else "") + like[len(day) : clock.start()] + text + clock["zone"]


def _plain(cell: str | float) -> str:
    """Undo a spreadsheet's formatting of a date like 19580329 as a number, such as 19,580,329.00."""
    match = DRESSED.fullmatch(str(cell))
    return re.sub(r"\D", "", match[1]) if match else str(cell)


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    clock = CLOCK.search(cell)
    return (cell[: clock.start()].rstrip(JOINERS) if clock else cell), clock


def _fits(cell: str, style: str) -> bool:
    with contextlib.suppress(ValueError, re.error):
        return bool(datetime.strptime(cell, style))
    return False


def _days(cells: tuple[str, ...], style: str) -> np.ndarray:
    import pandas as pd  # slow to import, and many files have no dates

    days = pd.Series(pd.to_datetime(cells, format=style, errors="coerce", utc=True)).dt.tz_localize(None)
    if (
        "%y" in style and days.notna().all()
    ):  # for two-digit years, choose the centuries that keep the record shortest
        years = np.unique(days.dt.year)
        last = years[np.diff(years, append=years[0] + 100).argmax()]
        days = days.where(days.dt.year <= last, days - pd.DateOffset(years=100))
    return days.to_numpy("datetime64[us]")


def _seconds(clock: re.Match[str] | None) -> float:
    if clock is None:
        return 0.0
    hours, minutes = int(clock["hours"]), int(clock["minutes"])
    fraction = float("0." + (clock["fraction"] or ".")[1:])
    if clock["fraction"] and not clock["seconds"]:  # a spreadsheet's mm:ss.0
        return 60 * hours + minutes + fraction
    if clock["half"]:
        hours = hours % 12 + 12 * ("p" in clock["half"].lower())
    return 3600 * hours + 60 * minutes + int(clock["seconds"] or 0) + fraction
