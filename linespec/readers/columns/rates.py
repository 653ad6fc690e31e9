"""A sample rate that a file states beside its samples: as a variable, in a title, or as a constant column."""

import math
import re
from collections.abc import Mapping

import numpy as np

from linespec.readers.columns import names, numbers
from linespec.readers.formats.text import Row
from linespec.readers.table import Column, Hints, Table

RATE = r"f_?s|sr|srate|sfreq|rate|(?:sample|sampling|samp)[ _]?(?:rate|frequency|freq)"
STEP = (
    r"dt|ts|delta[ _]?t|[xt]?[ _]?(?:increment|interval)|time[ _]?step|sampl(?:e|ing)[ _]?(?:interval|period)"
)
NAME = (
    rf"(?:(?P<rate>{RATE})|{STEP})(?:[ _(\[]{{1,2}}(?P<named_unit>[a-z\N{{MICRO SIGN}}/]{{1,12}}?)[)\]]?)??"
)
STATEMENT = re.compile(
    rf"(?:^|[,;\t]) *(?P<name>{NAME})[\s:=]+(?P<number>\d+(?:[.,' ]\d+)*(?:e[-+]?\d+)?)"
    r"\s?(?P<unit>[^\W\d][\w/]*)? *(?=$|[,;\t])",
    re.IGNORECASE,
)
HERTZ = re.compile(r"([kmg]?)(?:hz|sps|sa?/s|samples/s(?:ec|econd)?)", re.IGNORECASE)
PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "g": 1e9, "m": 1e-3}


def hertz(name: str, number: float, unit: str = "") -> float | None:
    """The rate that a setting states, if it is a rate or a step. Without a unit it is in Hz or in seconds."""
    match = re.fullmatch(NAME, name.rpartition(".")[2].strip(" :="), re.IGNORECASE)
    if not match or not 1e-30 < number < 1e30:
        return None
    unit = unit or match["named_unit"] or ("Hz" if match["rate"] else "s")
    prefixed = HERTZ.fullmatch(unit)
    if prefixed:
        return number * PREFIXES[prefixed[1]]
    seconds = names.SECONDS.get(names.UNITS.get(unit.lower(), ""))
    return 1 / (number * seconds) if seconds else None


def among(scalars: Mapping[str, float]) -> dict[str, float]:
    """The rates among named numbers."""
    return {name: rate for name, number in scalars.items() if (rate := hertz(name, number))}


def in_titles(titles: list[Row], separator: str) -> dict[str, float]:
    """The rates in lines like '# Fs = 8 kHz' and 'Sample Interval,2e-5'. NaN if ambiguous, like 44,100."""
    found = {}
    for row in titles:
        cut_up = separator == " " or any(re.search(r"[:= ]\d", cell) for cell in row.cells)
        for match in STATEMENT.finditer((separator if cut_up else "\t").join(row.cells)[:500]):
            read = {number.real for mark in ".," if (number := numbers.parse(match["number"], mark))}
            rate = hertz(match["name"], max(read), match["unit"] or "") if read else None
            if rate:
                found[match["name"]] = rate if len(read) == 1 else math.nan
    return found


def take_columns(table: Table, hints: Hints) -> None:
    """Move to the table's rates each column that is named like a rate, and holds one number throughout."""
    asked = f"{hints.time},{hints.value},{hints.channels},{hints.error}".lower().split(",")
    for column in [column for column in table.columns if hertz(column.name, 1.0)]:
        if column.name.lower() in asked or str(column.position) in asked:
            continue
        cells = numbers.rough(column, numbers.evident_mark(column.cells) or "." if column.is_text else ".")
        held = np.unique(cells[~np.isnan(cells)].real)
        others = [
            c
            for c in table.columns
            if c is not column and not (names.is_time(c.name) or names.is_index(c.name))
        ]
        rate = hertz(column.name, held[0]) if len(held) == 1 and others else None
        if rate:
            table.rates[column.name] = rate
            table.columns.remove(column)


def stated(table: Table, values: Column) -> tuple[str, float] | None:
    """The name and the rate that apply to a column; one in its own structure comes first."""
    structure = values.name.rpartition(".")[0]
    own = {name: rate for name, rate in table.rates.items() if name.rpartition(".")[0] == structure}
    rates = own or table.rates
    if not rates:
        return None
    name, rate = next(iter(rates.items()))
    if all(math.isclose(rate, other, rel_tol=1e-3) for other in rates.values()):
        return name, rate
    listed = " and ".join(f"'{name}'" for name in list(rates)[:5])
    table.notes.append(f"the rate in {listed} can be read in more than one way, and was not used: see --rate")
    return None
