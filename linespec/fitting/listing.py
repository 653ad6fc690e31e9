"""Which of a model's lines become rows, and what else they are: trend, rounding or noise."""

from dataclasses import replace

import numpy as np

from linespec.fitting import baseline, blends, crowds, notes
from linespec.fitting.model import Model
from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line, rms
from linespec.readers.times.axis import Axis

STEADY = 0.1  # a complex line that changes by less than this share over the record is an offset
BRIEF = 2  # one that decays within so many samples is a spike, unless decay was asked for
MIN_SPARE = 3  # with fewer measurements beyond the unknowns, the noise is as good as unknown


def sift(model: Model, axis: Axis, remarks: list[str]) -> tuple[list[Line], list[Line]]:
    """The lines to list, and those that belong to the baseline. What becomes of others is remarked."""
    samples, lines = model.samples, [line for line in model.lines if line not in model.artefacts]
    if model.artefacts:
        remarks.append(f"{len(model.artefacts)} faint lines within the values' rounding are not listed")
    if model.found and not samples.damped:
        start = samples.times[min(BRIEF, len(samples.times) - 1)] - samples.times[0]
        if spikes := [line for line in lines if line.damping * start > 1]:
            remarks.append("the first few samples stand apart from the rest, and were not listed as a line")
            lines = [line for line in lines if line not in spikes]

    slow = [line for line in lines if _is_slow(line, samples)]
    lines = [line for line in lines if line not in slow]
    for crowd in crowds.noise(model, lines) if model.found else ():
        lines, is_trend = [line for line in lines if line not in crowd], crowds.adjoins_trend(model, crowd)
        slow += crowd * is_trend
        remarks.append(notes.on_crowd(crowd, is_trend, axis))
    lost = crowds.in_humps(model, lines)
    lines = [line for line in lines if line not in lost]
    return (lines if samples.damped else blends.joined(samples, lines)), slow


def rows(model: Model, lines: list[Line], remarks: list[str]) -> list[Line]:
    """These and the unsteady tones in the file's units. A standard error is above 0, or unknown."""
    samples, lines = model.samples, lines + model.unsteady
    unknowns = sum(1 + 2 * len(line.amplitudes) + bool(line.damping) for line in lines) + np.sum(
        model.terms != 0
    )
    is_known = samples.values.size * (2 - samples.real) - unknowns >= MIN_SPARE
    if lines and not is_known:
        remarks.append("there are too few samples to tell the lines from noise, or to give standard errors")

    def row(line: Line) -> Line:
        # Even exact samples are rounded, which is noise of variance step^2 / 12.
        least = (
            rms(samples.steps) / abs(line.amplitude) / samples.span / np.sqrt(len(samples.times)) / 2 / np.pi
        )
        error = max(line.error, least) if is_known and line.error and np.isfinite(line.error) else None
        return replace(line, amplitudes=line.amplitudes * samples.scales, error=error)

    def strength(line: Line) -> float:
        """Unless decay was asked for, a brief line counts with its RMS, to outrank no lasting one."""
        decay = 0.0 if samples.damped else line.damping
        return abs(line.amplitude) * (rms(np.exp(-decay * samples.times)) if decay else 1)

    return sorted((row(line) for line in lines if line.amplitude), key=strength, reverse=True)


def _is_slow(line: Line, samples: Samples) -> bool:
    """Whether the record is too short to tell the line from an offset or a trend."""
    if samples.real:
        return samples.cycles(line) < baseline.SLOW
    return bool(np.hypot(2 * np.pi * samples.cycles(line), line.damping * samples.span) < STEADY)
