"""The moves of the local search. Each proposes neighbours of a fit, and the caller judges them.

Moves of the lines give starting points (`Lines`). Moves of the decays, the outliers and the colour give
refined fits, and first use a cheap statistic to decide whether a fit is worth its cost.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammainccinv, gammaincinv

from . import noise, selection, settings
from .model import LineFit, Lines, Model
from .samples import local_maxima, wrapped

# --- More lines ---------------------------------------------------------------------------------------------


def peaks(fit: LineFit, count: int) -> tuple[Lines, np.ndarray]:
    """The lines that match the residual best against the noise near them, and their gains in nats."""
    samples = fit.model.samples
    gains, rates = fit.gains, np.zeros(samples.grid)
    for rate in decay_rates(fit):
        damped_gains = fit.model.gains(fit.weighted, rate / samples.span)
        rates[damped_gains > gains] = rate
        gains = np.maximum(damped_gains, gains)

    places = local_maxima(gains)
    if samples.real:
        places = places[places <= samples.grid[0] // 2]
    omegas = samples.omegas_at(places)
    nats = gains.ravel()[places] / fit.nat / fit.floor.highest_near(omegas[:, 0])
    best = np.argpartition(-nats, min(count, len(nats)) - 1)[:count]
    best = best[np.argsort(-nats[best], kind="stable")]
    if samples.real:  # A real tone that starts at 0 or pi would stay there, so start half a step inside.
        half_step = np.pi / samples.grid[0]
        omegas = np.clip(omegas, half_step, np.pi - half_step)
    dampings = rates.ravel()[places[best], None] / samples.span
    return Lines(omegas[best], dampings), nats[best]


def decay_rates(fit: LineFit) -> np.ndarray:
    """The dampings, times the span, at which to look for peaks. There are none unless the residual fades."""
    model, samples = fit.model, fit.model.samples
    if not (model.damped or (model.damped is None and model.fades(fit.residual))):
        return np.zeros(0)
    count = int(np.log(samples.span.max()) / np.log(settings.DAMPING_RATIO)) + 1
    rates = settings.DAMPING_RATIO ** np.arange(count)
    delay = (samples.times.min(axis=0) / samples.span).sum()
    return rates[rates * delay <= settings.DEAD]


def add(fit: LineFit, count: int) -> Iterator[Lines]:
    """One more line, at each of the residual's highest peaks."""
    for omega, damping in zip(*peaks(fit, count)[0], strict=True):
        yield fit.lines.plus(omega, damping)


def add_several(fit: LineFit, count: int, needed: bool) -> Lines:
    """Up to `count` more lines: the peaks that are neither noise nor leakage, or any if they are `needed`."""
    samples = fit.model.samples
    (omegas, dampings), nats = peaks(fit, 2 * count)
    heights = np.sqrt(nats * fit.floor.highest_near(omegas[:, 0]) / fit.model.response(omegas[:, 0]))
    places = np.round(omegas / (2 * np.pi) * samples.grid).astype(int)
    lowest = max(settings.PEAK_MARGIN * selection.significant_gain(samples), nats[0] / settings.PEAK_RANGE)

    chosen: list[int] = []
    for peak in np.argsort(-heights, kind="stable").tolist():
        # A peak lies up to half a step from its line, so the leakage is also taken a step to each side.
        distances = [(places[peak] - places[chosen] + step) % samples.grid for step in (-1, 0, 1)]
        leaks = np.max([samples.leakage[*distance.T] for distance in distances], axis=0)
        is_leakage = heights[peak] <= settings.PEAK_MARGIN * np.linalg.norm(leaks * heights[chosen])
        within_width = abs(wrapped(omegas[peak] - omegas[chosen])) < settings.PEAK_WIDTH * dampings[chosen]
        is_flank = within_width.all(axis=1).any()
        if needed or (nats[peak] > lowest and not is_leakage and not is_flank):
            chosen.append(peak)
    return fit.lines.plus(omegas[chosen[:count]], dampings[chosen[:count]])


def add_edge_tone(fit: LineFit) -> Iterator[Lines]:
    """One more real tone, at 0 or pi."""
    samples = fit.model.samples
    if not samples.real:
        return
    damping = bool(fit.model.damped) / samples.span
    yield fit.lines.plus(np.zeros(1), damping)
    if samples.integer_times:
        yield fit.lines.plus(np.full(1, np.pi), damping)


def split(fit: LineFit, count: int) -> Iterator[Lines]:
    """Two lines for one. A close pair fitted as one line leaves its second derivative in the residual."""
    model, samples = fit.model, fit.model.samples
    columns = model.atoms(*fit.lines)
    squares = ((model.times - model.times.mean(axis=0)) ** 2).T
    matches = np.array(
        [np.linalg.norm((square * fit.weighted.conj().T) @ columns, axis=0) for square in squares]
    )
    variances = squares**2 @ abs(columns) ** 2 * fit.floor.highest_near(fit.omegas[:, 0])
    scores = matches / (np.sqrt(variances) + settings.TINY)  # (dimensions, K)

    ranked = np.argsort(-scores.max(axis=0))
    ranked = ranked[~samples.at_edge(fit.omegas)[ranked]]
    for line in ranked[:count]:
        along = np.arange(samples.dimensions) == scores[:, line].argmax()
        distance = along * np.maximum(settings.SPLIT_DISTANCE * samples.bin, fit.dampings[line])
        pair = fit.omegas[line] + np.array([distance, -distance]) / 2
        yield fit.lines.without(line).plus(pair, fit.dampings[[line, line]])


# --- Fewer lines --------------------------------------------------------------------------------------------


def merge(fit: LineFit) -> Iterator[Lines]:
    """One line for the closest pair within a bin, at their mean weighted by amplitude."""
    samples = fit.model.samples
    if len(fit.omegas) < 2:
        return
    omegas = abs(wrapped(fit.omegas)) if samples.real else fit.omegas.copy()
    differences = wrapped(omegas[None] - omegas[:, None])
    bins_apart = np.linalg.norm(differences / samples.bin, axis=2)
    np.fill_diagonal(bins_apart, np.inf)
    kept, gone = np.unravel_index(bins_apart.argmin(), bins_apart.shape)
    if bins_apart[kept, gone] < 1:
        weights = np.linalg.norm(fit.amplitudes[[kept, gone]], axis=1) + settings.TINY
        omegas[kept] += differences[kept, gone] * weights[1] / weights.sum()
        yield Lines(omegas, fit.dampings).without(gone)


def merge_with_mirror(fit: LineFit) -> Iterator[Lines]:
    """Move a real tone to 0 or pi if it is within a bin of its mirror image, or its width reaches there."""
    samples = fit.model.samples
    edges = np.pi * np.round(fit.omegas / np.pi)
    near = (abs(fit.omegas - edges) < np.maximum(samples.bin / 2, fit.dampings))[:, 0]
    for line in np.flatnonzero(near & samples.at_edge(edges) & ~samples.at_edge(fit.omegas)):
        yield fit.lines.without(line).plus(edges[line] % (2 * np.pi), fit.dampings[line])


def drop_briefest(fit: LineFit) -> Iterator[Lines]:
    """Drop the line that decays fastest. It rests on the fewest samples, so it may well be an alias."""
    if fit.dampings.any():
        yield fit.lines.without(fit.dampings.sum(axis=1).argmax())


# --- Aliases ------------------------------------------------------------------------------------------------


class Alias(NamedTuple):
    """Across a long gap, or between regular visits, other frequencies fit almost as well as the true one."""

    lines: Lines  # with one of them moved to its alias
    distance: float  # by which it moved, in radians
    loss: float  # in nats, negative if the alias fits better


def aliases(fit: LineFit, line: int) -> Iterator[Alias]:
    """The aliases of one line: a row of the nearest to each side, and the highest other one."""
    model, samples = fit.model, fit.model.samples
    distances = samples.alias_distances
    if not len(distances) or samples.at_edge(fit.omegas)[line]:
        return
    # In a long record the other lines are held, to save time.
    moving = samples.short | (np.arange(len(fit.omegas)) == line)
    values = model.values - model.atoms(*fit.lines.only(~moving)) @ fit.amplitudes[~moving]
    nat = fit.nat * fit.floor.at(fit.omegas[line]).item()

    def fold(omegas: np.ndarray) -> np.ndarray:
        return abs(wrapped(omegas)) if samples.real else omegas

    steps = np.outer(distances, [1, -1]).ravel()
    for step, count in zip(steps, [settings.MAX_ALIASES, settings.MAX_ALIASES, 1, 1], strict=False):
        previous = fit.lines
        for _ in range(count):
            lines = Lines(previous.omegas.copy(), previous.dampings.copy())
            lines.omegas[line] += step
            rival = model.fit(lines.only(moving), settings.ALIAS_STEPS, values=values)
            lines.omegas[moving], lines.dampings[moving] = rival.lines

            from_old_lines = abs(wrapped(fold(lines.omegas[line]) - fold(fit.omegas)))[:, 0]
            slid_back = abs(lines.omegas[line] - previous.omegas[line]) < distances[0] / 2
            if slid_back or from_old_lines.min() < distances[0] / 4:
                break
            loss = (rival.error - fit.error) / nat
            yield Alias(lines, from_old_lines[line], loss)
            if loss > settings.REMOTE_ALIAS:
                break
            previous = lines


def move_to_alias(fit: LineFit, lines: Iterable[int]) -> Iterator[LineFit]:
    """Each of these lines in turn at its best alias, if that fits better."""
    for line in lines:
        best = min(aliases(fit, line), key=lambda alias: alias.loss, default=None)
        if best and best.loss < 0:
            yield fit.model.fit(best.lines)


# --- Decay, outliers and colour -----------------------------------------------------------------------------


def add_decays(fit: LineFit) -> Iterator[LineFit]:
    """Let those steady lines decay for which the residual promises a gain."""
    model = fit.model
    steady = ~model.decaying(fit.dampings)
    if model.damped is not None or fit.exact or not steady.any():
        return
    slopes, curvatures = fit.damping_parabolas
    steps = np.maximum(slopes, 0) / curvatures
    gains = (steps * slopes).sum(axis=1) / (fit.nat * fit.floor.highest_near(fit.omegas[:, 0]))
    chosen = steady & (gains > settings.WORTHWHILE_DECAY)
    if chosen.any():
        steps = steps.clip(0, 1 / model.samples.span)  # the parabola holds no further
        yield model.fit(Lines(fit.omegas, fit.dampings + chosen[:, None] * steps))


def remove_decay(fit: LineFit) -> Iterator[LineFit]:
    """Make that line steady which needs its decay least."""
    model = fit.model
    decaying = model.decaying(fit.dampings)
    if model.damped is not None or not decaying.any():
        return
    curvatures = fit.damping_parabolas[1]
    losses = (fit.dampings**2 * curvatures).sum(axis=1) / (fit.nat * fit.floor.highest_near(fit.omegas[:, 0]))
    losses[~decaying] = np.inf
    # These losses hold the other lines fixed, so they are too high. A short record tries the least anyway.
    if model.samples.short or fit.exact or losses.min() < settings.CERTAIN_DECAY:
        dampings = fit.dampings.copy()
        dampings[losses.argmin()] = 0
        yield model.fit(Lines(fit.omegas, dampings))


def change_outliers(fit: LineFit) -> Iterator[LineFit]:
    """Set aside the samples that lie far from the lines, and take back those that no longer do."""
    model, samples = fit.model, fit.model.samples
    count, window = len(samples.times), settings.OUTLIER_WINDOW
    if count < 2 * window or (fit.exact and not model.outliers):
        return
    energies = np.sum(abs(fit.raw_residual) ** 2, axis=1)
    if samples.errors is not None:
        energies /= samples.errors**2
    shape = 0.5 if samples.real else 1.0  # of the gamma law of a sample's energy
    factor = gammainccinv(shape, settings.OUTLIER_FALSE_ALARM / count) / gammaincinv(shape, 0.5)
    threshold = factor * max(np.median(energies), settings.EXACT * model.energy / count)
    far = np.flatnonzero(energies > threshold)
    if len(far):
        neighbours = sliding_window_view(np.pad(energies, window // 2, "reflect"), window)[far]
        # A median of so few samples is noisy, so halve the factor.
        far = far[energies[far] > factor / 2 * np.median(neighbours, axis=1)]
        far = far[np.argsort(-energies[far])][: int(settings.MAX_OUTLIER_SHARE * count)]

    # Try all of them, those that are twice as far out, and all but the least.
    choices = far, far[energies[far] > 2 * threshold], far[:-1]
    for outliers in dict.fromkeys(tuple(sorted(choice.tolist())) for choice in choices):
        if outliers != model.outliers and np.delete(samples.values, outliers, axis=0).any():
            yield Model(samples, model.damped, outliers, model.colour).fit(fit.lines)


def change_colour(fit: LineFit, max_steps: int = settings.MAX_STEPS) -> Iterator[LineFit]:
    """The same lines in white noise, and in noise of the residual's colour."""
    model, samples = fit.model, fit.model.samples
    if samples.dimensions > 1:
        return
    residual = fit.raw_residual[model.kept]
    likeliest = None
    if not fit.exact:
        likeliest = noise.likeliest_colour(residual, model.times[:, 0], model.errors, model.colour)
    for colour in dict.fromkeys([None, likeliest]):
        if colour == model.colour:
            continue
        other = Model(samples, model.damped, model.outliers, colour)
        whitened = other.fit(other.no_lines, values=residual)
        hopeful = fit.exact or whitened.error < settings.COLOUR_SLACK * fit.error
        if hopeful and not (colour and whitened.is_transient):
            yield other.fit(fit.lines, max_steps)
