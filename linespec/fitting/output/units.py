"""Units of frequency and of time that suit a record."""

import math
import re

from linespec.readers.columns.names import SECONDS, UNITS
from linespec.readers.times.axis import Axis

DAY, YEAR = SECONDS["day"], SECONDS["year"]
SYMBOLS = {"minute": "min", "hour": "h", "day": "d", "year": "yr"}


def frequency(unit: str) -> str:
    """The name of one cycle per `unit`."""
    return "Hz" if unit == "s" else f"cycles/{unit}"


def suited(axis: Axis) -> tuple[str, float]:
    """A unit of time that suits the record, such as days for a tide, and the step in that unit."""
    usual = axis.step if axis.is_even else axis.step * axis.last / (axis.length - 1)
    if axis.unit != "s" or usual <= (1 if axis.is_even else 2):  # a logger's second may be a little long
        return axis.unit, axis.step
    span = usual * axis.length
    unit = "year" if span > 2 * YEAR and usual >= DAY else "day" if span > DAY else "hour"
    return unit, axis.step / SECONDS[unit]


def rate(cycles: float, axis: Axis, digits: int = 6) -> str:
    """Cycles a step as text, in the unit of the table."""
    unit, step = suited(axis)
    return f"{cycles / step:.{digits}g} {frequency(unit)}"


def parse(text: str) -> tuple[float, str | None]:
    """The number in '5', '5/day' or '5 Hz', and its unit of time if it has one."""
    match = re.fullmatch(r"([\d.]+(?:e[-+]?\d+)?) ?(?:(hz)|(?:cycles)?/(\w+))?", text.strip().lower())
    number = float(match[1]) if match and re.fullmatch(r"(\d+\.?\d*|\.\d+)(e.*)?", match[1]) else 0.0
    if not match or not 0 < number < math.inf or (match[3] and UNITS.get(match[3]) not in SECONDS):
        raise ValueError(f"--max-frequency must be a number above 0, such as 5, 5/day or 5Hz, not '{text}'")
    return number, "s" if match[2] else UNITS.get(match[3])


def per_step(number: float, unit: str | None, axis: Axis) -> float:
    """Cycles a step, from cycles per `unit`, which by default is that of the table."""
    if unit is None:
        return number * suited(axis)[1]
    if axis.unit not in SECONDS:
        raise ValueError(f"give --max-frequency as a bare number, in {frequency(axis.unit)}")
    return number * axis.step * SECONDS[axis.unit] / SECONDS[unit]


def duration(samples: float, axis: Axis) -> str:
    """A number of steps as text: in the largest unit that it fills, if the axis has a known one."""
    if axis.unit not in SECONDS:
        return f"{samples * axis.step:.6g}"
    seconds = samples * axis.step * SECONDS[axis.unit]
    unit = next((unit for unit in reversed(SECONDS) if abs(seconds) >= 2 * SECONDS[unit]), "ns")
    return f"{seconds / SECONDS[unit]:.6g} {SYMBOLS.get(unit, unit)}"
