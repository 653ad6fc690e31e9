"""What a user should know before trusting the lines."""

from collections.abc import Iterator

import numpy as np

from linespec.fitting.model import Model
from linespec.fitting.output import units
from linespec.fitting.tones import Line, rms
from linespec.readers.times.axis import Axis

NAMED = 5  # a note names so many lines or samples, and counts the rest


def on_lines(lines: list[Line], axis: Axis) -> Iterator[str]:
    def label(time: float) -> str:
        return axis.label(int(time) if axis.is_even else time)

    for line in (line for line in lines if not line.is_steady):
        ways = [f"starts at {label(line.begin)}"] if line.begin > -np.inf else []
        ways += [f"stops after {label(line.end)}"] if line.end < np.inf else []
        ways += ["drifts in frequency or size, so its row gives their means"] * bool(line.envelope)
        yield f"the line at {units.rate(line.frequency, axis)} is not steady: it {' and '.join(ways)}"
    if doubtful := [units.rate(line.frequency, axis) for line in lines if line.ambiguous]:
        yield (
            f"these times cannot tell the line at {_listed(doubtful)} from its aliases: "
            "the standard error allows for them"
        )


def on_crowd(crowd: list[Line], is_trend: bool, axis: Axis) -> str:
    low, high = (units.rate(line.frequency, axis, 3) for line in (crowd[0], crowd[-1]))
    if is_trend:
        return f"up to {high} the record wanders like noise, which counts as trend; --order lists lines there"
    return f"from {low} to {high} there is a band of noise, and no distinct lines; --order lists lines there"


def on_residual(model: Model, axis: Axis) -> Iterator[str]:
    """Nothing is said of a residual that is only the values' rounding."""
    found, samples = model.found, model.samples
    if found is None:
        return
    if len(found.outliers):
        places = [axis.label(place) for place in samples.times[np.sort(found.outliers)].tolist()]
        yield f"outliers were set aside, at {_listed(places)}"
    if rms(model.residual[model.weights > 0]) <= rms(samples.steps) / 2:
        return
    if found.misfit:
        yield "the model does not fit: the residual is no simple noise, so the standard errors are rough"
    elif found.coloured:
        yield "the residual is not white: each line was judged against the noise near its own frequency"


def _listed(items: list[str]) -> str:
    return ", ".join(items[:NAMED]) + f" and {len(items) - NAMED:,} more" * (len(items) > NAMED)
