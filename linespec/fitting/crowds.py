"""Lines that only trace a band of noise.

Noise whose spectrum falls steeply, as weather's does, is fitted best by a line in almost every Fourier bin.
And a hump of noise that is narrower than the estimator's noise floor resolves has peaks that pass for lines.
"""

import numpy as np

from linespec.fitting import bands
from linespec.fitting.model import Model
from linespec.fitting.tones import Line, rms

CORE = 5  # a crowd has so many lines in a row,
DENSE = 2.0  # on average at most so many bins apart,
VAGUE = 0.1  # and with standard errors above this share of a bin
FRINGE = 6  # it goes on over gaps of so many bins
PROMINENT = 4  # a line with this many times the amplitude of its neighbours is no part of their crowd
NEAR = 8  # the noise near a line is that within so many bins, or half as many if that is more
HUMP = 3  # it counts if it is this many times the median in six times that range


def in_humps(model: Model, lines: list[Line]) -> list[Line]:
    """The lines that do not stand out of a hump in the residual's spectrum, once the lesser are put back."""
    samples, found = model.samples, model.found
    if not (found and (found.coloured or found.misfit)) or samples.damped:
        return []
    frequencies, transform = bands.transformed(samples, model.residual, model.weights)
    heights, lost = bands.power(transform), []

    def bins_from(line: Line) -> np.ndarray:
        return abs((frequencies - line.frequency + 0.5) % 1 - 0.5) * samples.span

    for line in sorted(lines, key=lambda line: abs(line.amplitude)):
        apart, wave = bins_from(line), samples.total([line])
        # The fit has emptied the nearest bin.
        near = max(heights[(apart > 1) & (apart < reach)].mean() for reach in (NEAR / 2, NEAR))
        energy = model.weights @ np.mean(abs(wave) ** 2, axis=1) / (1 + samples.real)
        if near > HUMP * np.median(heights[apart < 6 * NEAR]) and energy < near * (np.log(samples.span) + 5):
            lost.append(line)
            transform += bands.transformed(samples, wave, model.weights)[1]
            heights = bands.power(transform)
    return lost


def noise(model: Model, lines: list[Line]) -> list[list[Line]]:
    """The crowds among these lines, each in order of frequency."""
    samples = model.samples
    if samples.damped or rms(model.residual) < rms(samples.steps):
        return []
    lasting = (line for line in lines if line.damping * samples.span < FRINGE * np.pi)
    lines = sorted(lasting, key=lambda line: line.frequency)
    gaps, crowds = samples.span * np.diff([line.frequency for line in lines]), []
    for chain in np.split(np.arange(len(lines)), 1 + np.flatnonzero(gaps > FRINGE)):
        members = [lines[at] for at in chain]
        if any(_is_core(model, members[first : first + CORE]) for first in range(len(members) - CORE + 1)):
            crowds.append([line for line in members if not _stands_out(model, line, members)])
    return crowds


def adjoins_trend(model: Model, crowd: list[Line]) -> bool:
    """Whether it starts so low that it is the wandering of a real record's baseline."""
    return model.samples.real and model.samples.cycles(crowd[0]) < FRINGE


def _is_core(model: Model, lines: list[Line]) -> bool:
    """Beside the trend, sharp lines will do too, unless they are evenly spaced like harmonics."""
    span = model.samples.span
    gaps = span * np.diff([line.frequency for line in lines])
    vague = sum(not line.error or line.error * span > VAGUE for line in lines)
    is_weather = adjoins_trend(model, lines) and gaps.std() > VAGUE * gaps.mean()
    return bool(gaps.mean() <= DENSE and (vague >= 2 or is_weather))


def _stands_out(model: Model, line: Line, members: list[Line]) -> bool:
    """Lines that the samples cannot place to within a bin may be large only because they cancel."""
    at = members.index(line)
    around = [abs(other.amplitude) for other in members[max(at - 2, 0) : at + 3] if other is not line]
    is_placed = bool(line.error and line.error * model.samples.span < 1)
    return is_placed and bool(abs(line.amplitude) > PROMINENT * np.median(around))
