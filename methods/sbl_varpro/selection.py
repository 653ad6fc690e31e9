"""Model selection: which of two fits to prefer, and which lines of a fit to drop.

More unknowns lower the error even of pure noise, by a share that follows a beta law. A part of the model
stays if noise would give its gain with a chance below exp(-penalty). The penalty allows for all the places at
which the part could have been put.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammainccinv

from . import settings
from .model import LineFit, Lines, Model
from .noise import Floor
from .samples import Samples


class Complexity(NamedTuple):
    lines: float  # a real tone at 0 or pi counts as less than one
    unknowns: int  # real numbers
    frequencies: int  # those of the unknowns whose search the penalty pays for
    penalty: float  # nats
    spare: int  # degrees of freedom: measurements minus unknowns


@lru_cache(maxsize=1)
def line_penalty(samples: Samples) -> float:
    """By Rice's formula, the periodogram of white noise crosses z about cells * z^(D/2) * exp(-z) times."""
    cells = np.prod(np.maximum(np.sqrt(4 * np.pi) * samples.times.std(axis=0), 1.0))
    cells /= 1 + samples.real  # real tones fill only half of the circle
    level = math.log(max(cells, 1.0) / settings.FALSE_ALARM)
    return level + samples.dimensions * math.log(level + samples.channels) / 2


def significant_gain(samples: Samples) -> float:
    """The gain in nats from which one line is worth its penalty."""
    return float(gammainccinv(samples.channels, math.exp(-line_penalty(samples))))


def complexity(model: Model, lines: Lines) -> Complexity:
    samples = model.samples
    count, outliers = len(lines.omegas), len(model.outliers)
    edge_tones = int(samples.at_edge(lines.omegas).sum()) if samples.real else 0
    decays = int(model.decaying(lines.dampings).sum())

    frequencies = samples.dimensions * (count - edge_tones)
    unknowns = frequencies + samples.channels * (2 * count - edge_tones)
    unknowns += samples.dimensions * decays + samples.reals_per_sample * outliers

    counted = count - (1 - settings.EDGE_TONE_SHARE) * edge_tones
    penalty = counted * line_penalty(samples) + settings.DECAY_PENALTY * decays
    if decays and not model.damped:
        penalty += settings.FIRST_DECAY_PENALTY + _log_choose(count, decays)
    if outliers:
        penalty += settings.FIRST_OUTLIER_PENALTY + settings.OUTLIER_PENALTY * outliers
        penalty += _log_choose(len(samples.times), outliers)
    if model.colour:
        unknowns += 2
        penalty += settings.COLOUR_PENALTY + settings.LINE_IN_COLOUR_PENALTY * counted
    return Complexity(counted, unknowns, frequencies, penalty, samples.measurements - unknowns)


def _log_choose(count: int, chosen: int) -> float:
    return math.lgamma(count + 1) - math.lgamma(chosen + 1) - math.lgamma(count - chosen + 1)


def evidence(small: Complexity, before: float, large: Complexity, after: float, level: float = 1.0) -> float:
    """Nats in favour of the larger model, whose error is `after` where that of the smaller is `before`.

    Neither fit is exact. `level` is the noise level where the two differ, relative to its mean.
    """
    if large.spare <= 0:
        return -np.inf
    log_ratio = math.log(after / before) / level
    nats = -large.spare / 2 * log_ratio
    if 0 < nats < settings.MAX_NATS:  # otherwise this first factor of the beta law's tail is close enough
        linear = (large.unknowns - large.frequencies) - (small.unknowns - small.frequencies)
        tail = betainc(large.spare / 2, max(linear, 1) / 2, math.exp(log_ratio))
        nats = -math.log(max(tail, math.exp(-settings.MAX_NATS)))

    # Lines that are added together may come in any order, and all but the first pass an easier test.
    further = max(large.lines - small.lines - 1, 0)
    discount = math.lgamma(further + 2)
    discount += further * math.log(settings.FURTHER_FALSE_ALARM / settings.FALSE_ALARM)
    return nats - (large.penalty - small.penalty) + discount


def lead(new: LineFit, old: LineFit, floor: Floor | None = None) -> float:
    """By how many nats `new` is to be preferred. With a `floor`, the noise is taken where the fits differ."""
    new_size, old_size = complexity(new.model, new.lines), complexity(old.model, old.lines)
    if new.exact or old.exact:
        # An exact fit wins if it has a measurement to spare. Of two such fits, the smaller wins.
        new_rank = (new.exact and new_size.spare > 0, -new_size.unknowns)
        old_rank = (old.exact and old_size.spare > 0, -old_size.unknowns)
        return np.inf if new_rank > old_rank else -np.inf

    level = 1.0
    if floor and not floor.flat and new.model is old.model:
        samples = old.model.samples
        change = samples.power(new.weighted - old.weighted, old.model.kept)
        level = floor.highest_near(samples.axis[[change.argmax()]]).item()
    if new_size.unknowns > old_size.unknowns:
        return evidence(old_size, old.error, new_size, new.error, level)
    if new_size.unknowns < old_size.unknowns:
        return -evidence(new_size, new.error, old_size, old.error, level)

    half = max(new_size.spare, 1) / 2
    gain = half * math.log(old.error / new.error) / level
    margin = max(settings.MIN_LEAD, settings.MIN_RELATIVE_LEAD * half)
    return gain - (new_size.penalty - old_size.penalty) - margin


def eliminate(fit: LineFit) -> Iterator[tuple[Lines, float]]:
    """Backward elimination: ever fewer lines, down to none, each time with their error before refining.

    The least useful line goes first. The inverse Gram matrix is updated, so no step needs a new fit. Where
    the noise floor is not flat, each loss is measured against the noise near its line.
    """
    model, real = fit.model, fit.model.samples.real
    matrix = model.design(fit.lines)
    gram = matrix.conj().T @ matrix
    ridge = model.shrinkage * fit.error + settings.RIDGE * gram.diagonal().real.max(initial=0)
    inverse = np.linalg.inv(gram + (ridge + settings.TINY) * np.eye(len(gram)))
    weights = fit.amplitudes.T.copy().view(matrix.dtype).T  # a real tone has a cosine's and a sine's
    levels = fit.floor.highest_near(fit.omegas[:, 0])

    kept, error = np.ones(len(fit.omegas), bool), fit.error
    for _ in fit.omegas:
        lines = np.flatnonzero(kept)
        losses = _losses(inverse, weights, lines, real) / levels[lines]
        line = lines[losses.argmin()]
        for column in (2 * line, 2 * line + 1) if real else (line,):
            shares = inverse[:, column, None] / max(inverse[column, column].real, settings.TINY)
            weights -= shares * weights[column]
            inverse -= shares * inverse[column]
        kept[line] = False
        error += abs(losses.min())
        yield fit.lines.only(kept), error


def _losses(inverse: np.ndarray, weights: np.ndarray, lines: np.ndarray, real: bool) -> np.ndarray:
    """The rise of the error if one of these lines is dropped and the other amplitudes adjust."""
    variances = inverse.diagonal().real
    if not real:
        return np.sum(abs(weights[lines]) ** 2, axis=1) / variances[lines]
    cosines, sines = 2 * lines, 2 * lines + 1
    cosine_losses = np.sum(weights[cosines] ** 2, axis=1) / variances[cosines]
    # The sine's weight and variance once the cosine is gone.
    slopes = inverse[cosines, sines] / variances[cosines]
    sine_weights = weights[sines] - slopes[:, None] * weights[cosines]
    sine_variances = np.maximum(variances[sines] - slopes * inverse[cosines, sines], settings.TINY)
    return cosine_losses + np.sum(sine_weights**2, axis=1) / sine_variances


def drop_up_to(fit: LineFit, max_error: float) -> Lines:
    """The fewest lines of the elimination whose error is below `max_error`, or else all lines."""
    fewest = fit.lines
    for lines, error in eliminate(fit):
        if not error < max_error:
            break
        fewest = lines
    return fewest


def trim(fit: LineFit, order: int | None) -> LineFit:
    """Drop at once all the lines that the samples do not support, or that exceed the given order."""
    if not len(fit.omegas):
        return fit
    model = fit.model
    path = [(fit.lines, fit.error), *eliminate(fit)]
    chosen, error = path.pop()
    small = complexity(model, chosen)
    for lines, lower in reversed(path):
        enough = model.is_exact(error) if order is None else model.samples.order(lines.omegas) > order
        if enough:
            break
        large = complexity(model, lines)
        exact = model.is_exact(lower) and large.spare > 0
        if order is not None or exact or evidence(small, error, large, lower + settings.TINY) > 0:
            chosen, small, error = lines, large, lower
    return fit if len(chosen.omegas) == len(fit.omegas) else model.fit(chosen)
