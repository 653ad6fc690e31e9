"""The rows that a user sees, and the notes that say how far to trust them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linespec.fitting.evidence import Noise
from linespec.fitting.model import Model
from linespec.fitting.output import units
from linespec.fitting.tones import Line, rms
from linespec.readers import Axis

SPIKE = 2  # a line that decays within this many samples is a spike, unless decay was asked for
MIN_SPARE = 3  # with fewer measurements than this beyond the unknowns, the noise level is unknown
NEAR_TREND = 6  # a band of noise that starts below this many cycles in the record is a wandering baseline
ENTANGLED = 10  # a line is marked if others inflate its error this many times, to over 1/this of a bin
SEE_ORDER = "; --order lists lines there"
NAMED = 5  # a note names this many lines or samples, and counts the rest


def sift(model: Model, axis: Axis, notes: list[str]) -> tuple[list[Line], list[Line]]:
    """The lines and tones to list, and those that belong to the baseline. `notes` is told of the others."""
    samples, lines = model.samples, model.distinct_lines
    slow = [line for line in model.lines if line not in lines and line not in model.artefacts]
    if model.artefacts:
        notes.append(f"{len(model.artefacts)} faint lines within the values' rounding are not listed")
    if model.diagnosis and not samples.damped:
        brief = samples.times[min(SPIKE, len(samples.times) - 1)] - samples.times[0]
        if any(line.damping * brief > 1 for line in lines):
            notes.append("the first few samples stand apart from the rest, and were not listed as a line")
            lines = [line for line in lines if line.damping * brief <= 1]

    places = []
    for band in model.noise_bands:
        frequencies = [line.frequency for line in band]
        low, high = (units.rate(end, axis, 4) for end in (min(frequencies), max(frequencies)))
        if samples.real and min(frequencies) * samples.span < NEAR_TREND:
            slow += band
            notes.append(f"up to {high} the record wanders like noise, which counts as trend{SEE_ORDER}")
        else:
            places.append(low if low == high else f"{low.split()[0]} to {high}")
    if places:
        notes.append(f"at {_listed(places)}, a band of noise fits better than further lines{SEE_ORDER}")
    steps = [tone for tone in model.unsteady if tone.edges and not (tone.frequency or tone.damping)]
    notes += [f"the level steps at {_label(step.begin, axis)}, which counts as trend" for step in steps]
    return lines + [tone for tone in model.unsteady if tone not in steps], slow + steps


def with_errors(model: Model, lines: list[Line], notes: list[str]) -> list[Line]:
    """The lines with the standard errors of their frequencies. Each error is above 0, or unknown."""
    lines = [line for line in lines if line.amplitude]
    unknowns = sum(line.parameters for line in lines) + np.count_nonzero(model.terms)
    if lines and model.samples.measurements - unknowns < MIN_SPARE:
        notes.append("there are too few samples to tell the lines from noise, or to give standard errors")
        return [replace(line, error=None) for line in lines]
    noise = Noise(model) if model.noise_bands else None
    return [_with_error(model, line, noise) for line in lines]


def rows(model: Model, lines: list[Line]) -> list[Line]:
    """The lines in the file's units, strongest first."""
    samples = model.samples

    def row(line: Line) -> Line:
        reaches_zero = bool(line.error and 2 * line.error >= abs(line.frequency))
        unresolved = (line.unresolved or reaches_zero) and not line.ambiguous
        return replace(line, amplitudes=line.amplitudes * samples.scales, unresolved=unresolved)

    def strength(line: Line) -> float:
        """Unless decay was asked for, a brief line counts with its RMS, so a lasting one ranks higher."""
        decay = 0.0 if samples.damped else line.damping
        age = samples.times[samples.times >= line.begin] - max(line.begin, 0)
        return abs(line.amplitude) * (rms(np.exp(-decay * age)) if decay else 1)

    return sorted(map(row, lines), key=strength, reverse=True)


def _with_error(model: Model, line: Line, noise: Noise | None) -> Line:
    """With its standard error, and marked if its neighbours make that large."""
    samples = model.samples
    if line.frequency % 0.5 == 0 or line.error == np.inf or (line.is_steady and line.error is None):
        return replace(line, error=None)
    # The estimator does not allow for rounding, nor for the bands of noise that were found after it ran.
    variance = max(rms(samples.steps) ** 2 / 12, noise.level_at(line.frequency) if noise else 0)
    energies = model.weights * abs(line.wave(samples.times)) ** 2 + 1e-300
    moment = energies @ (samples.times - np.average(samples.times, weights=energies)) ** 2
    information = moment * np.sum(abs(line.amplitudes) ** 2) * (0.5 if samples.real else 2) * (2 * np.pi) ** 2
    # The Cramer-Rao bound that the line would have if it were alone.
    alone = np.sqrt(max(variance, model.floor(np.array([line.frequency]))[0]) / information)
    if line.is_steady:
        error = max(line.error or 0, alone)
        is_entangled = error > max(ENTANGLED * alone, 1 / (ENTANGLED * samples.span))
    else:
        error, is_entangled = np.hypot(alone, line.error or 0), False
    return replace(line, error=float(error), unresolved=bool(is_entangled))


def notes_on_lines(lines: list[Line], axis: Axis) -> Iterator[str]:
    for line in lines:
        ways = [f"starts at {_label(line.begin, axis)}"] if line.begin > -np.inf else []
        if line.end < np.inf:
            ways.append(f"stops after {_label(line.end, axis)}")
        if line.envelope:
            first, last = abs(line.envelope(np.array([0, axis.last], float)))
            if max(first, last) > 2 * min(first, last):
                ways.append("grows" if last > first else "fades")
            else:
                ways.append("drifts in frequency or size")
        if ways:
            means = ", so its row gives its mean frequency and amplitude" if line.envelope else ""
            frequency = units.rate(line.frequency, axis)
            yield f"the line at {frequency} is not steady: it {' and '.join(ways)}{means}"

    beyond = [
        units.rate(line.frequency, axis) for line in lines if abs(line.frequency) > 0.5 + 1 / axis.length
    ]
    if beyond:
        yield f"the line at {_listed(beyond)} is above the band searched, as more may be: see --max-frequency"
    aliased = [units.rate(line.frequency, axis) for line in lines if line.ambiguous]
    if aliased:
        yield (
            f"these times cannot tell the line at {_listed(aliased)} from its aliases: "
            "the standard error allows for them"
        )
    unresolved = [units.rate(line.frequency, axis) for line in lines if line.unresolved]
    if unresolved:
        yield (
            f"the samples do not separate the line at {_listed(unresolved)} from other lines, or from "
            "frequency 0: its frequency and amplitude mean little"
        )
    if len(unresolved) > max(4, len(lines) / 2):
        yield "these lines together trace another shape, such as a step or a pulse: trust only the first row"


def notes_on_residual(model: Model, axis: Axis) -> Iterator[str]:
    """Nothing is said of a residual that is only the rounding of the values."""
    if model.diagnosis is None:
        return
    if len(model.outliers):
        places = [axis.label(place) for place in model.samples.times[np.sort(model.outliers)].tolist()]
        yield f"outliers were set aside, at {_listed(places)}"
    if model.is_exact:
        return
    if model.diagnosis.misfit:
        yield "the model does not fit: the residual is no simple noise, so the standard errors are rough"
    elif model.diagnosis.coloured or model.noise_bands:
        yield "the residual is not white: each line was judged against the noise near its own frequency"


def _label(place: float, axis: Axis) -> str:
    return axis.label(int(place) if axis.is_even else place)


def _listed(items: list[str]) -> str:
    more = f" and {len(items) - NAMED:,} more" if len(items) > NAMED else ""
    return ", ".join(items[:NAMED]) + more
