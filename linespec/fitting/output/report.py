"""A result as JSON for programs, and as a table for people."""

import cmath
from typing import TYPE_CHECKING, Any

from linespec.fitting.output import units
from linespec.fitting.tones import Line, rms
from linespec.readers.columns.names import SECONDS

if TYPE_CHECKING:
    from linespec.fitting.result import Result

LINE_KEYS = ["frequency", "amplitude", "phase", "damping", "standard_error", "steady", "ambiguous"]


def summary(result: "Result") -> dict[str, Any]:
    """The object that `--json` prints. Its rates are per second, or per the unit of the time column."""
    record, axis = result.record, result.record.axis

    def polar(amplitude: complex) -> dict[str, float]:
        return {"amplitude": abs(amplitude), "phase": cmath.phase(amplitude)}

    def entry(line: Line) -> dict[str, Any]:
        return {
            "frequency": line.frequency / axis.step,
            **polar(line.amplitude),
            "damping": line.damping / axis.step,
            "standard_error": line.error and line.error / axis.step,
            "steady": line.is_steady,
            "ambiguous": bool(line.ambiguous or line.unresolved),
        } | ({"channels": list(map(polar, line.amplitudes.tolist()))} if record.channels else {})

    def base(channel: int) -> dict[str, Any]:
        offset, (first, last) = result.offsets[channel].item(), result.baseline[[0, -1], channel]
        trend = {"first": first, "last": last, "slope": result.slopes[channel] / axis.step}
        return {
            "offset": offset if record.is_real else [offset.real, offset.imag],
            "trend": trend if result.has_trend[channel] else None,
        }

    whole = {
        "method": result.method,
        "frequency_unit": units.frequency(axis.unit),
        "relative_residual": result.relative_residual,
        "lines": [entry(line) for line in result.rows],
        **base(0),
        "start": axis.label(0),
        "samples": len(record.values),
        "length": axis.length,
        "outliers": [axis.label(place) for place in record.indices[result.outliers].tolist()],
        "converged": bool(result.converged),
        "notes": result.notes,
    }
    if record.channels:
        whole["channels"] = [{"name": name, **base(at)} for at, name in enumerate(record.channels)]
    return whole


def as_table(result: "Result", is_default: bool = False) -> str:
    """What was read, the notes and the lines. `is_default` says that the user named no method."""
    record, axis = result.record, result.record.axis
    unit, step = units.suited(axis)
    kind = "real" if record.is_real else "complex"
    spacing = f"in steps of {units.duration(1, axis)}" if axis.is_even else "at uneven times"
    facts = [
        ("read", record.source),
        ("samples", f"{len(record.values):,} of {axis.length:,}, {kind}, {spacing} from {axis.label(0)}"),
        ("method", result.method + (" (the default)" if is_default else "")),
    ]
    for at, name in enumerate([f" in {name}" for name in record.channels] or [""]):
        (first, last), slope = result.baseline[[0, -1], at], result.slopes[at] / step
        if record.is_real or result.offsets[at]:
            facts.append(("offset", f"{result.offsets[at]:.7g}{name}"))
        if result.has_trend[at]:
            facts.append(
                ("trend", f"from {first:.6g} to {last:.6g}{name}, on average {slope:+.4g} per {unit}")
            )
    share = 100 * result.relative_residual
    facts.append(("residual", f"{rms(result.residual):.3g} RMS, {share:.3g}% of the samples"))
    facts += [("note", note) for note in result.notes]
    return "\n".join([*(f"{name:<10}{fact}" for name, fact in facts), "", _lines(result)])


def _mark(line: Line) -> str:
    marks = {"not steady": not line.is_steady, "ambiguous": line.ambiguous or line.unresolved}
    return ", ".join(mark for mark, applies in marks.items() if applies)


def _lines(result: "Result") -> str:
    axis, lines = result.record.axis, result.rows
    if not lines:
        return "no lines"
    unit, step = units.suited(axis)

    def inverse(rate: float) -> str:
        return units.duration(1 / rate, axis) if rate else "inf"

    bare = "" if axis.unit in SECONDS else f" ({axis.unit.replace('unit', 'units', 1)})"
    columns = [
        (f"frequency ({units.frequency(unit)})", [f"{line.frequency / step:.8g}" for line in lines]),
        ("std. error", ["" if line.error is None else f"{line.error / step:.1e}" for line in lines]),
        (f"period{bare}", [inverse(abs(line.frequency)) for line in lines]),
    ]
    for at, name in enumerate([f"{name}\n" for name in result.record.channels] or [""]):
        columns.append((f"{name}amplitude", [f"{abs(line.amplitudes[at]):.6g}" for line in lines]))
        columns.append((f"{name}phase (rad)", [f"{cmath.phase(line.amplitudes[at]):z.3f}" for line in lines]))
    if any(line.damping for line in lines):
        columns.append((f"decay time{bare}", [inverse(line.damping) for line in lines]))
    columns.append(("note", [_mark(line) for line in lines]))
    from tabulate import tabulate  # not needed for JSON

    names, cells = zip(*(column for column in columns if any(column[1])), strict=True)
    return tabulate(zip(*cells, strict=True), names, disable_numparse=True, stralign="right")
