"""Units of frequency and of time that suit a record."""

from linespec.readers.axis import Axis
from linespec.readers.names import SECONDS

DAY, YEAR = SECONDS["day"], SECONDS["year"]
SYMBOLS = {"minute": "min", "hour": "h", "day": "d", "year": "yr"}


def frequency(unit: str) -> str:
    """The name of one cycle per `unit`."""
    return "Hz" if unit == "s" else f"cycles/{unit}"


def suited(axis: Axis) -> tuple[str, float]:
    """The unit of time for people to read, and the step in it. Nobody thinks of a tide in hertz."""
    if axis.unit != "s" or axis.step <= 1:
        return axis.unit, axis.step
    span = axis.step * axis.length
    unit = "year" if span > 2 * YEAR and axis.step >= DAY else "day" if span > DAY else "hour"
    return unit, axis.step / SECONDS[unit]


def duration(samples: float, axis: Axis) -> str:
    """A number of steps as text: in the largest unit that it fills, if the axis has a known one."""
    if axis.unit not in SECONDS:
        return f"{samples * axis.step:.6g}"
    seconds = samples * axis.step * SECONDS[axis.unit]
    unit = next((unit for unit in reversed(SECONDS) if abs(seconds) >= 2 * SECONDS[unit]), "ns")
    return f"{seconds / SECONDS[unit]:.6g} {SYMBOLS.get(unit, unit)}"
