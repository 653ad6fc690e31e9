"""Give one row to a tone that drifts, starts late or stops early, in place of the lines that mimic it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linespec.fitting import bands, candidates, gate
from linespec.fitting.bands import Band
from linespec.fitting.candidates import Candidate
from linespec.fitting.model import Model, empty
from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line, rms

MAX_BANDS = 12  # only so many of the strongest are examined
SKIRT = 6  # a drifting tone's side lobes are looked for in a band this many times as wide as its own
MIRRORED = 0.6  # they come in pairs, whose amplitudes are within this ratio


def fit(samples: Samples) -> Model:
    """The baseline, the unsteady tones, and the lines in what those leave."""
    adopted: dict[Band, Candidate] = {}
    model = _blatant(empty(samples), adopted).searched()
    model = _among_lines(model, adopted)
    if not adopted:
        return model

    for place, candidate in enumerate(adopted.values()):  # each was fitted with the weaker tones still in it
        tones = list(model.unsteady)
        tones[place] = (
            candidate.refit(model.residual + samples.total([tones[place]]), model.weights) or tones[place]
        )
        model = replace(model, unsteady=tones)
    model = model.explained().rebased()

    skirts = [
        x for band, tone in zip(adopted, model.unsteady, strict=True) for x in _skirt(model, tone, band)
    ]
    tones = [_with_error(model, tone) for tone in model.unsteady if tone not in skirts]
    return replace(model, lines=[line for line in model.lines if line not in skirts], unsteady=tones)


def _blatant(model: Model, adopted: dict[Band, Candidate]) -> Model:
    """Adopt the strongest tones while they are plainly unsteady: lines would mimic them at great cost."""
    while len(adopted) < MAX_BANDS and (band := bands.strongest(model, model.rest, list(adopted))):
        line = gate.refined(
            model.samples, model.rest, model.weights, band.peak, slice(0, len(model.rest)), decays=True
        )
        trial = replace(model, lines=[line])
        band = bands.strongest(trial, model.rest, list(adopted))
        if not (band and (choice := candidates.best(trial, model.rest, band, [line], early=True))):
            break
        adopted[band], model = choice, replace(model, unsteady=[*model.unsteady, choice.line])
    return model


def _among_lines(model: Model, adopted: dict[Band, Candidate]) -> Model:
    """Examine the bands from the strongest down, each with the stronger ones taken out."""
    seen = list(adopted)
    while len(seen) < MAX_BANDS and _may_hold_one(model):
        lines = [line for line in model.lines if not any(band.holds(line.frequency) for band in seen)]
        target = model.residual + model.samples.total(lines)
        if (band := bands.strongest(model, target, seen)) is None:
            break
        seen.append(band)
        if choice := candidates.best(model, target, band, lines, early=False):
            adopted[band], lines = choice, [line for line in model.lines if line not in choice.replaces]
            model = replace(model, unsteady=[*model.unsteady, choice.line], lines=lines)
            if choice.line.envelope is None:  # an edge has spread over the whole spectrum
                model = model.explained()
    return model


def _may_hold_one(model: Model) -> bool:
    """Lines that stand apart are steady, if they leave only white noise or rounding."""
    if (found := model.found) is None:
        return False
    lines = [line for line in model.lines if line not in model.artefacts]
    reach = bands.CHAIN / model.samples.span + max((line.damping / np.pi for line in lines), default=0)
    if np.any(np.diff(np.sort([line.frequency for line in lines])) < reach):
        return True
    is_white = not (found.coloured or found.misfit or len(found.outliers))
    return not is_white and rms(model.residual) > rms(model.samples.steps) / 2


def _skirt(model: Model, tone: Line, band: Band) -> Iterator[Line]:
    """What the splines leave of a drifting tone: lines in its band, and mirrored pairs not far beyond."""
    if tone.envelope is None:
        return
    samples, around = model.samples, replace(band, reach=SKIRT * band.reach)
    weak = [x for x in model.lines + model.unsteady if abs(x.amplitude) < abs(tone.amplitude)]
    weak = [line for line in weak if around.holds(line.frequency)]
    left, carrier = model.residual + samples.total(weak), np.exp(1j * np.angle(tone.wave(samples.times)))
    for line in weak:
        image = carrier**2 * line.wave(samples.times).conj()
        mirrored = abs(image.conj() @ left).max() / np.vdot(image, image).real * (1 + samples.real)
        if band.holds(line.frequency) or MIRRORED < mirrored / abs(line.amplitude) < 1 / MIRRORED:
            yield line


def _with_error(model: Model, tone: Line) -> Line:
    """Add to the spread of its frequency the error of a steady line as long, in the noise near it."""
    samples = model.samples
    energies = model.weights * abs(tone.wave(samples.times)) ** 2
    moment = energies @ (samples.times - np.average(samples.times, weights=energies)) ** 2
    information = moment * np.sum(abs(tone.amplitudes) ** 2) * (0.5 if samples.real else 2)
    variance = model.floor(np.array([tone.frequency]))[0] / information / (2 * np.pi) ** 2
    return replace(tone, error=float(np.sqrt(variance + (tone.error or 0) ** 2)))
