"""Decide where steady lines give way to another model: decays, an unsteady tone, an alias or a band of noise.

There is one rule. A rival model is fitted, and it is taken if its cost in `evidence` is lower. The constants
here only steer the search for rivals.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from linespec.fitting import baseline, evidence, spectrum, unsteady
from linespec.fitting.evidence import Noise
from linespec.fitting.model import Model, empty
from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line, rms

MAX_BANDS = 12  # only this many of the strongest bands are searched for an unsteady tone
NEIGHBOURS = 3  # lines or peaks that are at most this many Fourier bins apart lie in one band
DEPTH = 300  # a band ends where its power is this many times below the peak, if the noise is lower still
MAX_HARMONICS = 24  # of a periodic shape at uneven times
QUIET = 4  # a constant stretch ends at a sample that is this many standard deviations away
SKIRT = 6  # side lines are this many times weaker than their tone, in a band this many times as wide
QUICK = 2000  # up to this many samples, the search for steady lines is quick whatever they hold
LEVEL = 0.1  # lines that beat vary in size as much as in phase; a wandering tone by less than this share
MAX_DECAYS = 3  # at frequency 0, in place of a polynomial trend

Refit = Callable[[Model, np.ndarray, Line], Line | None]  # fits a tone again: from a model, a target, a start


@dataclass(frozen=True, eq=False)
class Band:
    """The frequencies within `reach` of `centre`, and the steady line at their highest peak."""

    centre: float
    reach: float
    peak: Line

    def holds(self, frequencies: np.ndarray | float) -> np.ndarray:
        return np.asarray(abs((frequencies - self.centre + 0.5) % 1 - 0.5) <= self.reach)


def select(samples: Samples) -> Model:
    """The best model of the samples: steady lines, but for the rivals that beat them."""
    adopted: dict[Band, Refit] = {}
    model = _with_wide_tones(empty(samples), adopted).searched()
    if model.diagnosis is None:
        return model
    decaying = evidence.best([model, *_with_decays(model)])
    if decaying is not model:
        model = decaying.explained()

    examined = list(adopted)
    is_searched = True
    while len(examined) < MAX_BANDS and _may_be_unsteady(model):
        lines = [line for line in model.lines if not any(band.holds(line.frequency) for band in examined)]
        target = model.residual + model.samples.total(lines)
        band = _strongest_band(model, target, examined)
        if band is None:
            break
        examined.append(band)
        rivals = dict(_with_unsteady_tone(model, target, band))
        winner = evidence.best([model, *rivals])
        inside = [line for line in lines if band.holds(line.frequency)]
        if winner is model:
            continue
        if not is_searched and (winner.unsteady[-1].envelope or len(inside) < NEIGHBOURS):
            # Steady lines have not had a fair try here since the last tone was taken out. Give them one.
            model, is_searched = model.explained(), True
            examined.pop()
        elif not _is_noise(model, inside, winner):
            model, is_searched, adopted[band] = winner, False, rivals[winner]

    refits: list[Refit] = []
    if adopted:
        widenings = (0, 1, SKIRT) if any(tone.envelope for tone in model.unsteady) else (0, 1)
        settled = dict(_settled(model, adopted, widening) for widening in widenings)
        model = evidence.best(list(settled))
        model, refits = model.explained().rebased(), settled[model]
    model = _with_best_aliases(model, refits)
    return evidence.best([model, *_with_harmonics(model), *_with_late_start(model)])


def _with_wide_tones(model: Model, adopted: dict[Band, Refit]) -> Model:
    """Take out the strongest tones before any search, for as long as they plainly wander in frequency.

    This only saves time: steady lines would mimic such a tone by the dozen, and then lose to it.
    """
    samples = model.samples
    while len(samples.times) > QUICK and len(adopted) < MAX_BANDS:
        band = _strongest_band(model, model.residual, list(adopted))
        if band is None:
            break
        drifting = _drifting_in(band)
        tone = drifting(model, model.residual, Line(band.centre, band.peak.amplitudes))
        if tone is None or tone.envelope is None or tone.envelope_price < 3 * evidence.DECISIVE:
            break
        trial, envelope = replace(model, unsteady=[*model.unsteady, tone]), tone.envelope(samples.times)
        is_level = np.std(abs(envelope)) < LEVEL * min(np.std(np.angle(envelope)), 1)
        if not is_level or evidence.best([model, trial]) is model:
            break
        model, adopted[band] = _refitted(trial, len(adopted), drifting) or trial, drifting
    return model


def _drifting_in(band: Band) -> Refit:
    def drifting(model: Model, target: np.ndarray, tone: Line) -> Line | None:
        samples, noise = model.samples, float(Noise(model).background_at(tone.frequency))
        return unsteady.drifting(samples, target, model.weights, tone, 2 * band.reach * samples.span, noise)

    return drifting


def _settled(model: Model, adopted: dict[Band, Refit], widening: float) -> tuple[Model, list[Refit]]:
    """With the unsteady tones fitted again, each also to the faint lines and tones within `widening` bands.

    A tone was first fitted before the weaker ones were known, and those may have made up for its errors.
    Also returns the way to fit each remaining tone again.
    """

    def is_side_line(line: Line) -> bool:
        return any(
            Band(tone.frequency, widening * band.reach, tone).holds(line.frequency)
            and abs(line.amplitude) < abs(tone.amplitude) / (SKIRT if tone.envelope else 1)
            for band, tone in zip(adopted, model.unsteady, strict=True)
        )

    tones = [pair for pair in zip(model.unsteady, adopted.values(), strict=True) if not is_side_line(pair[0])]
    refits = [refit for _, refit in tones]
    lines = [line for line in model.lines if not is_side_line(line)]
    settled = replace(model, lines=lines, unsteady=[tone for tone, _ in tones])
    for _ in range(2):
        for place, refit in enumerate(refits):
            settled = _refitted(settled, place, refit) or settled
        settled = _pruned(settled)
    return settled, refits


def without_noise(model: Model) -> Model:
    """Move to `noise_bands` the lines that are better explained as noise."""
    samples = model.samples
    if model.diagnosis is None or samples.damped or model.is_exact:
        return model
    lines = sorted((x for x in model.lines if x not in model.artefacts), key=lambda line: line.frequency)
    gaps = samples.span * np.diff([line.frequency for line in lines])
    for places in np.split(np.arange(len(lines)), 1 + np.flatnonzero(gaps > 2 * NEIGHBOURS)):
        group = [lines[place] for place in places]
        if len(group) > 1 or not model.is_white:
            model = _as_noise(model, group)
    return model


def _is_noise(model: Model, lines: list[Line], with_tone: Model) -> bool:
    """Whether a band of noise is decisively better than the unsteady tone that has beaten these lines."""
    tapered = not with_tone.unsteady[-1].edges
    replaced = [line for line in lines if line not in with_tone.lines]
    as_noise, as_tone = evidence.costs([_as_noise(model, replaced), with_tone], tapered)
    return as_noise + evidence.DECISIVE < as_tone


def _as_noise(model: Model, group: list[Line]) -> Model:
    """The best model in which some of these neighbouring lines, or none, are a band of noise."""

    def without(dropped: list[Line]) -> Model:
        if not dropped:
            return model
        kept = [line for line in model.lines if line not in dropped]
        return replace(model, lines=kept, noise_bands=[*model.noise_bands, dropped]).levelled()

    # Drop the weakest few. Then let each return, since a true line may be weaker than noise elsewhere.
    brief = [line for line in group if 2 * line.damping * evidence.TAPER * model.samples.span > 1]
    group = sorted((line for line in group if line not in brief), key=model.samples.energy)
    if not group:
        return model
    costs = evidence.costs([without(group[:count]) for count in range(len(group) + 1)], tapered=True)
    dropped = group[: int(np.argmin(costs))]
    for line in reversed(dropped):
        fewer = [other for other in dropped if other is not line]
        as_noise, as_line = evidence.costs([without(dropped), without(fewer)], tapered=True)
        # Beside a line that stays, a hump may only be that line's own skirt, so the noise must win clearly.
        if as_line < as_noise + evidence.DECISIVE * (len(dropped) < len(group)):
            dropped = fewer
    if dropped and brief:  # the taper would hide these lines, so they only have to stand out of the noise
        noise = Noise(without(dropped))
        dropped += [line for line in brief if noise.gain(line) < noise.price(line) + evidence.DECISIVE]
    return without(dropped)


def _with_decays(model: Model) -> Iterator[Model]:
    """Models with an offset and exponential decays in place of a curved trend and the slowest lines."""
    samples = model.samples
    lines = [line for line in model.lines if line not in model.artefacts]
    slow = [line for line in lines if abs(line.frequency) * samples.span < max(baseline.DOUBTFUL)]
    if not samples.real or not (slow or model.terms[2:].any()):
        return
    target = model.residual + model.trend + samples.total(slow)
    for count in range(1, min(MAX_DECAYS, len(target) // unsteady.SHORTEST) + 1):
        dampings = np.r_[0, 3 * 5.0 ** np.arange(count)] / samples.span  # a wide spread to start from
        starts = [Line(0.0, target[0], damping) for damping in dampings]
        offset, *decays = samples.refined(starts, target, samples.times, model.weights, dampings > 0)
        if all(samples.cycles(decay) >= baseline.SLOW for decay in decays):
            terms = np.zeros_like(model.terms)
            terms[0] = offset.amplitudes.real
            yield replace(model, terms=terms, lines=[x for x in model.lines if x not in slow] + decays)


def _with_harmonics(model: Model) -> Iterator[Model]:
    """Models of one periodic shape, such as a binary star's eclipses, of which the strongest line is part.

    At uneven times its many harmonics alias onto each other, and its sharp parts pass for outliers. A search
    that adds one line at a time may then go astray.
    """
    samples, lines = model.samples, model.distinct_lines
    if samples.is_even or not samples.real or model.diagnosis is None or len(lines) < 3:
        return
    strongest = max(lines, key=samples.energy)
    diagnosis = replace(model.diagnosis, outliers=np.zeros(0, int))
    multiples = np.arange(1, min(MAX_HARMONICS, len(samples.times) // unsteady.SHORTEST) + 1)
    for fundamental in (strongest.frequency, strongest.frequency / 2):
        frequencies = [frequency for frequency in fundamental * multiples if frequency < 1]
        harmonics = [Line(frequency, strongest.amplitudes, error=0.0) for frequency in frequencies]
        yield _pruned(replace(model, lines=harmonics, unsteady=[], diagnosis=diagnosis))


def _with_late_start(model: Model) -> Iterator[Model]:
    """If the record opens with a constant stretch, the model in which everything starts where that ends.

    This is how a step response or a ring-down looks when it was recorded from before its trigger.
    """
    samples = model.samples
    distances = abs(samples.values - samples.values[: unsteady.SHORTEST].mean(axis=0)).max(axis=1)
    first = int(np.argmax(distances > QUIET * rms(model.residual) + rms(samples.steps)))
    if model.diagnosis is None or len(model.lines) < 2 or not unsteady.SHORTEST <= first < len(distances) / 2:
        return
    onset, after = samples.times[first], samples.selected(slice(first, None))
    tail = empty(replace(after, times=after.times - onset)).searched()
    if tail.diagnosis and not tail.diagnosis.converged:  # no few lines describe what follows
        return
    terms = np.zeros_like(model.terms)
    terms[0] = samples.values[:first].mean(axis=0)
    step = Line(0.0, tail.trend.mean(axis=0) - terms[0] + 0j)
    tones = [
        replace(line, begin=onset, amplitudes=line.amplitudes * np.exp(-2j * np.pi * line.frequency * onset))
        for line in [*tail.distinct_lines, step]
    ]
    diagnosis = tail.diagnosis and replace(tail.diagnosis, outliers=first + tail.outliers)
    yield Model(samples, terms, tones, [], diagnosis)
    yield Model(samples, terms, tones[:-1], [], diagnosis).levelled()


def _may_be_unsteady(model: Model) -> bool:
    """An unsteady tone leaves a trace: lines that crowd each other, or a residual that is not white."""
    if model.diagnosis is None:
        return False
    lines = [line for line in model.lines if line not in model.artefacts]
    reach = NEIGHBOURS / model.samples.span + max((line.damping / np.pi for line in lines), default=0)
    is_crowded = np.any(np.diff(np.sort([line.frequency for line in lines])) < reach)
    return bool(is_crowded or not (model.is_exact or (model.is_white and not len(model.outliers))))


def _strongest_band(model: Model, target: np.ndarray, examined: list[Band]) -> Band | None:
    """The band around the highest peak of `target` that stands out of the noise, outside those examined."""
    samples, weights = model.samples, model.weights[:, None] / np.sqrt(model.weights.sum())
    size = spectrum.size_for(samples.times, 4)
    frequencies, heights = np.fft.fftfreq(size), spectrum.power(weights * target, samples.times, size)
    significant = np.log(samples.span) + evidence.DECISIVE  # white noise seldom reaches this times its mean
    background = Noise(model).background_at(frequencies)
    if not examined:  # the strongest tone may be so wide that it raises the background
        background = np.minimum(background, np.median(background))
    else:  # gaps flatten the residual's spectrum, but the estimator's model of coloured noise allows for them
        background = np.maximum(background, model.floor(frequencies))

    is_open = heights > significant * background
    for band in examined:
        is_open &= ~band.holds(frequencies)
    if samples.real:  # a tone must be clear of the trend, and of its own mirror image
        is_open &= abs(frequencies - 0.25) < 0.25 - NEIGHBOURS / 2 / samples.span
    if not is_open.any():
        return None
    top = int(np.argmax(heights * is_open))

    # The band reaches as far as lines or residual peaks follow each other closely. A line counts without
    # its side lobes, which gaps would spread over the whole spectrum.
    residual = spectrum.power(weights * model.residual, samples.times, size)
    is_filled = residual > max(heights[top] / DEPTH, significant * background[top])
    for line in model.distinct_lines:
        is_filled[round(line.frequency * size) % size] = True
    extents = []
    for direction in (-1, 1):
        distances = np.r_[
            0, np.flatnonzero(is_filled[(top + direction * np.arange(size // 2)) % size]) / size
        ]
        is_last = np.diff(distances, append=np.inf) > NEIGHBOURS / samples.span
        extents.append(distances[is_last.argmax()] + 1 / samples.span)
    low, high = frequencies[top] - extents[0], frequencies[top] + extents[1]
    low, high = (max(low, 0), min(high, 0.5)) if samples.real else (low, high)
    peak = samples.matched(Line(frequencies[top], target[0]), target, model.weights)
    return Band((low + high) / 2, (high - low) / 2, peak)


def _with_unsteady_tone(model: Model, target: np.ndarray, band: Band) -> Iterator[tuple[Model, Refit]]:
    """Models with one unsteady tone in place of the band's lines, each with the way to fit that tone again.

    `target` holds the residual and all lines outside the bands examined before, since the sudden start or
    end of a tone spreads far beyond its band.
    """
    samples = model.samples
    inside = [line for line in model.lines if band.holds(line.frequency)]

    def level(_: Model, values: np.ndarray, tone: Line) -> Line | None:
        return unsteady.gated(samples, values, samples.weights, tone, decays=False)

    def decaying(_: Model, values: np.ndarray, tone: Line) -> Line | None:
        return unsteady.gated(samples, values, samples.weights, tone, decays=True)

    def rival(tone: Line | None, refit: Refit, replaced: list[Line] = inside) -> list[tuple[Model, Refit]]:
        """The tone and the rest adjust to each other. Lines that only mimicked its edges are dropped."""
        if tone is None:
            return []
        adjusted = _pruned if tone.edges else Model.levelled
        lines = [line for line in model.lines if line not in replaced]
        trial = adjusted(replace(model, lines=lines, unsteady=[*model.unsteady, tone]))
        again = _refitted(trial, len(model.unsteady), refit)
        return [(adjusted(again), refit)] if again else []

    drifting = _drifting_in(band)
    gate = decaying(model, target, band.peak)
    for trial, refit in rival(gate, decaying):
        yield trial, refit
        gate = trial.unsteady[-1]
        alone = trial.residual + samples.total([gate])
        yield from rival(level(trial, alone, replace(gate, damping=0.0)), level)
        yield from rival(drifting(trial, alone, gate), drifting)

    alone = model.residual + samples.total(inside)
    for damping in [0.0] + [line.damping for line in inside[:1] if line.damping * samples.span > 2]:
        yield from rival(drifting(model, alone, Line(band.centre, band.peak.amplitudes, damping)), drifting)
    # In a crowded band, the tone may stand only for the lines that are closest to the peak.
    close = [x for x in inside if abs(x.frequency - band.peak.frequency) * samples.span < NEIGHBOURS / 2]
    if 1 < len(close) < len(inside):
        yield from rival(drifting(model, model.residual + samples.total(close), band.peak), drifting, close)


def _refitted(model: Model, place: int, refit: Refit) -> Model | None:
    """With one unsteady tone fitted again to what the rest of the model leaves."""
    tones = list(model.unsteady)
    tone = refit(model, model.residual + model.samples.total([tones[place]]), tones[place])
    if tone is None:
        return None
    tones[place] = tone
    return replace(model, unsteady=tones)


def _pruned(model: Model) -> Model:
    """With the steady lines refined, and without those that are then not worth their price."""
    while True:
        model = model.refined()
        noise = Noise(model)
        kept = [line for line in model.lines if noise.gain(line) > noise.price(line)]
        if len(kept) == len(model.lines):
            return model
        model = replace(model, lines=kept)


def _with_best_aliases(model: Model, refits: list[Refit]) -> Model:
    """Move each line to its strongest alias if that is better, and mark it if the samples cannot choose.

    On a grid, `sbl-varpro` has already done so for the steady lines. At uneven times an alias may lie
    beyond the band that was searched. It is then taken only if it is decisively better.
    """
    samples = model.samples
    if samples.is_even and len(samples.times) == samples.span:
        return model
    for frequency in [
        line.frequency for line in model.unsteady + model.distinct_lines * (not samples.is_even)
    ]:
        line = min(model.lines + model.unsteady, key=lambda line: abs(line.frequency - frequency))
        alias = _strongest_alias(model, line)
        if alias is None:
            continue
        rival = model.replacing(line, alias).refined()
        if line in model.unsteady:
            place = model.unsteady.index(line)
            rival = _refitted(rival, place, refits[place]) or rival
            alias = rival.unsteady[place]
        before, after = evidence.costs([model, rival])
        lead = before - after
        if lead > evidence.DECISIVE:
            model = _pruned(rival)
        elif lead > -evidence.DECISIVE and abs(alias.frequency) <= 0.5 and not line.ambiguous:
            # As in `sbl-varpro`, the error grows so that about two of it reach the other alias.
            error = np.hypot(line.error or 0, (alias.frequency - line.frequency) / 2)
            is_better = lead > 0 if abs(lead) > 1 else abs(alias.frequency) < abs(line.frequency)  # or a tie
            model = model.replacing(line, replace(alias if is_better else line, ambiguous=True, error=error))
    return model


def _strongest_alias(model: Model, line: Line) -> Line | None:
    """The same line at the other frequency where it fits best, unless that is under half as well."""
    samples = model.samples
    target, wave = model.residual + samples.total([line]), line.wave(samples.times)
    times = samples.times if samples.is_even else 4 * samples.times  # this looks far beyond the band's edge
    size = spectrum.size_for(times, 4)
    shifts = np.fft.fftfreq(size) * (1 if samples.is_even else 4)
    heights = spectrum.power((model.weights * wave.conj())[:, None] * target, times, size)
    frequencies = (line.frequency + shifts + 0.5) % 1 - 0.5 if samples.is_even else line.frequency + shifts

    is_peak = (heights > np.roll(heights, 1)) & (heights >= np.roll(heights, -1)) & (heights > heights[0] / 2)
    is_peak &= (abs(shifts) > 1 / samples.span + line.damping) & (frequencies > (0 if samples.real else -1))
    is_peak &= frequencies < 1
    if not is_peak.any():
        return None
    top = int(np.argmax(heights * is_peak))
    below, at, above = np.log(heights[[top - 1, top, (top + 1) % size]])
    between = shifts[1] * (below - above) / (below - 2 * at + above) / 2  # the vertex of a parabola
    return samples.matched(replace(line, frequency=frequencies[top] + between), target, model.weights)
