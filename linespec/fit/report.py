"""A result as JSON for programs, and as a table for people."""

import cmath
import json
import math

from tabulate import tabulate

from linespec.fit import units
from linespec.fit.analysis import Result
from linespec.fit.tones import Line, rms
from linespec.readers.names import SECONDS


def as_json(result: Result) -> str:
    """Frequencies, dampings and the trend's slope are per second, or per the unit of the time column."""
    axis, offset = result.record.axis, result.offset

    def entry(line: Line) -> dict[str, float | None]:
        known = line.error is not None and math.isfinite(line.error)
        return {
            "frequency": line.frequency / axis.step,
            "amplitude": abs(line.amplitude),
            "phase": cmath.phase(line.amplitude),
            "damping": line.damping / axis.step,
            "standard_error": (line.error or 0.0) / axis.step if known else None,
        }

    trend = {"first": result.baseline[0], "last": result.baseline[-1], "slope": _slope(result) / axis.step}
    whole = {
        "method": result.method,
        "frequency_unit": units.frequency(axis.unit),
        "relative_residual": result.relative_residual,
        "lines": [entry(line) for line in result.lines],
        "offset": offset if result.record.is_real else [offset.real, offset.imag],
        "trend": trend if result.has_trend else None,
        "start": axis.label(0),
        "samples": len(result.record.values),
        "length": axis.length,
        "converged": result.converged,
        "notes": result.notes,
    }
    return json.dumps(whole, indent=2, allow_nan=False)


def as_table(result: Result, chosen: bool) -> str:
    """`chosen` is whether the user named the method."""
    record, axis = result.record, result.record.axis
    unit, step = units.suited(axis)
    kind = "real" if record.is_real else "complex"
    facts = {
        "read": record.source,
        "samples": f"{len(record.values):,} of {axis.length:,}, {kind}, "
        f"in steps of {units.duration(1, axis)} from {axis.label(0)}",
        "method": result.method + ("" if chosen else " (the default)"),
        "offset": f"{result.offset:.7g}" if record.is_real or result.offset else "",
        "trend": f"from {result.baseline[0]:.6g} to {result.baseline[-1]:.6g}, "
        f"on average {_slope(result) / step:+.4g} per {unit}" * result.has_trend,
        "residual": f"{rms(result.residual):.3g} RMS, {100 * result.relative_residual:.3g}% of the samples",
    }
    head = [f"{name:<10}{fact}" for name, fact in facts.items() if fact]
    return "\n".join([*head, *(f"{'note':<10}{note}" for note in result.notes), "", _lines(result)])


def _lines(result: Result) -> str:
    axis, lines = result.record.axis, result.lines
    if not lines:
        return "no lines"
    unit, step = units.suited(axis)

    def inverse(rate: float) -> str:
        return units.duration(1 / rate, axis) if rate else "inf"

    bare = "" if axis.unit in SECONDS else f" ({axis.unit.replace('unit', 'units', 1)})"
    columns = {
        f"frequency ({units.frequency(unit)})": [f"{line.frequency / step:.8g}" for line in lines],
        "std. error": ["" if line.error is None else f"{line.error / step:.1e}" for line in lines],
        f"period{bare}": [inverse(abs(line.frequency)) for line in lines],
        "amplitude": [f"{abs(line.amplitude):.6g}" for line in lines],
        "phase (rad)": [f"{cmath.phase(line.amplitude):z.3f}" for line in lines],
    }
    if any(line.damping for line in lines):
        columns[f"decay time{bare}"] = [inverse(line.damping) for line in lines]
    shown = {name: cells for name, cells in columns.items() if any(cells)}
    return tabulate(shown, "keys", disable_numparse=True, stralign="right")


def _slope(result: Result) -> float:
    """The trend's mean rise in a step."""
    return float((result.baseline[-1] - result.baseline[0]).real) / max(len(result.baseline) - 1, 1)
