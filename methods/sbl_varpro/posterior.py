"""From the best fit to the answer: the lines to list, their standard errors, and the signal.

The signal holds more than the listed lines. Near the noise it is averaged over the lines that may be there.
And where a smooth spectrum describes the samples better than lines do, that spectrum fills the gaps.
"""

import math

import numpy as np
from scipy.fft import fft
from scipy.special import expit, ndtri, stdtrit

from linespec.refine import omega_variances

from . import moves, selection, settings, spectrum
from .model import Atoms, LineFit, Lines
from .samples import Samples, wrapped

# --- Standard errors ----------------------------------------------------------------------------------------


def fisher_errors(fit: LineFit) -> np.ndarray:
    """The omegas' standard errors if the model is right, (K, dimensions). 0 for a real tone at 0 or pi.

    They come from the Fisher matrix and the noise near each line. They are widened by Student's law, so that
    1.96 of them cover 95% with few samples too.
    """
    model, samples = fit.model, fit.model.samples
    spare = selection.complexity(model, fit.lines).spare
    if spare <= 0:
        return np.full(fit.omegas.shape, np.inf)
    decaying = model.decaying(fit.dampings)
    variances = omega_variances(fit, model.times, real=samples.real, damped=decaying, whiten=model.whiten)
    error = np.maximum(fit.error * fit.floor.at(fit.omegas[:, :1]), settings.RESOLUTION**2 * model.energy)
    errors = np.sqrt(variances * error / spare) * stdtrit(spare, 0.975) / ndtri(0.975)
    return np.where(samples.at_edge(fit.omegas)[:, None], 0.0, errors)


def omega_errors(fit: LineFit) -> np.ndarray:
    """`fisher_errors`, widened for the lines that the samples hide, (K, dimensions).

    The fit absorbs much of a weak or unresolved line, which then shifts the others without showing in the
    residual. The more of the measurements the fit uses up, the more it can absorb. So the errors are
    multiplied by measurements / degrees of freedom, as residuals are in generalised cross-validation.
    """
    spare = selection.complexity(fit.model, fit.lines).spare
    return fisher_errors(fit) * fit.model.samples.measurements / max(spare, 1)


def alias_doubt(fit: LineFit) -> tuple[np.ndarray, np.ndarray]:
    """The variance that its aliases add to each omega, and whether one of them remains plausible, (K,)."""
    variances, ambiguous = np.zeros(len(fit.omegas)), np.zeros(len(fit.omegas), bool)
    for line in range(len(fit.omegas)):
        aliases = [alias for alias in moves.aliases(fit, line) if alias.loss < settings.REMOTE_ALIAS]
        losses = np.array([alias.loss for alias in aliases])
        distances = np.array([alias.distance for alias in aliases])
        # The square root of the odds, so that two standard errors reach an alias whose chance is 5%.
        weights = np.exp(-losses.clip(0) / 2)
        variances[line] = weights @ distances**2 / (1 + weights.sum())
        ambiguous[line] = np.any(losses < -math.log(settings.OPEN_ALIAS))
    return variances, ambiguous


# --- Unresolved lines ---------------------------------------------------------------------------------------


def separate(fit: LineFit) -> LineFit:
    """Move steady lines apart if the samples leave their distance open.

    Least squares lets such lines close in on each other, with huge amplitudes that cancel. In a list of
    lines they would outrank those that are really there.
    """
    model, samples = fit.model, fit.model.samples
    if model.decaying(fit.dampings).any() or fit.exact or not len(fit.omegas) or samples.dimensions > 1:
        return fit
    omegas, errors = fit.omegas[:, 0], fisher_errors(fit)[:, 0]
    for spacing in settings.SPACINGS:
        shifts = spacing_shifts(samples, omegas, errors, spacing * samples.bin[0])
        if not shifts.any():
            break
        separated = model.fit(Lines(fit.omegas + shifts[:, None], fit.dampings), 0)
        if separated.error < settings.SPACING_ERROR_RISE * fit.error:
            return separated
    return fit


def spacing_shifts(samples: Samples, omegas: np.ndarray, errors: np.ndarray, gap: float) -> np.ndarray:
    """The least shifts that put neighbours `gap` apart, or twice the sum of their `errors` if that is less.

    With the required gaps subtracted, the omegas only need to ascend, so this is an isotonic regression.
    """
    at_edge = samples.at_edge(omegas[:, None])
    places = omegas % (2 * np.pi)
    errors = np.clip(errors, math.sqrt(settings.RIDGE) * gap, gap)  # keeps the weights within a finite range
    if samples.real:  # A tone also keeps away from its mirror image.
        places = np.r_[places, 2 * np.pi - places[~at_edge]]
        errors = np.r_[errors, errors[~at_edge]]

    # Cut the circle open at its widest gap.
    ring = np.argsort(places)
    widest = np.diff(np.r_[places[ring], places.min() + 2 * np.pi]).argmax()
    ring = np.roll(ring, -1 - widest)
    errors = errors[ring]
    required = np.minimum(gap, 2 * (errors[1:] + errors[:-1]))
    slack = (places[ring] - places[ring[0]]) % (2 * np.pi) - np.r_[0, required.cumsum()]

    shifts = np.zeros(len(places))
    if np.any(np.diff(slack) < 0):
        from scipy.optimize import isotonic_regression  # slow to import

        shifts[ring] = isotonic_regression(slack, weights=errors**-2).x - slack
    return np.where(at_edge, 0.0, wrapped(shifts[: len(omegas)]))


# --- The signal ---------------------------------------------------------------------------------------------


def evaluate(samples: Samples, lines: Lines, amplitudes: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The sum of the lines at the record's own times (n, dimensions), as (n, channels)."""
    blocks = np.array_split(times - samples.origin, 1 + len(times) // settings.SIGNAL_BLOCK)
    signal = np.concatenate([Atoms(block)(*lines) @ amplitudes for block in blocks])
    return signal.real if samples.real else signal


def mean_signal(fit: LineFit, places: np.ndarray) -> np.ndarray:
    """The best estimate of the signal at all places of the record, (N, channels)."""
    samples = fit.model.samples
    smooth, weight = _smooth_rival(fit, len(places))
    averaged = _average_over_lines(fit) if weight < 0.5 else None
    lines, amplitudes = averaged or (fit.lines, fit.amplitudes)
    signal = (1 - weight) * evaluate(samples, lines, amplitudes, places) + weight * smooth
    return signal.real if samples.real else signal


def _smooth_rival(fit: LineFit, length: int) -> tuple[np.ndarray | float, float]:
    """The signal under a smooth spectrum, and the weight that it deserves against the lines."""
    model, samples = fit.model, fit.model.samples
    count = len(model.times)
    has_gaps = settings.MIN_SAMPLED_SHARE * length <= len(samples.times) < length
    if fit.exact or samples.dimensions > 1 or not has_gaps or count > settings.MAX_SMOOTH_SAMPLES:
        return 0.0, 0.0
    if count > settings.SMOOTH_BLOCK and fit.in_white_noise:  # So many samples would show a misfit.
        return 0.0, 0.0
    indices = (model.times + samples.origin)[:, 0].astype(int)
    smooth, log_variance = spectrum.smooth_fill(model.values, indices, length)

    # Each cost is a negative log-likelihood, in nats for each pair of measurements.
    pairs = model.measurements / 2
    unknowns = selection.complexity(model, fit.lines).unknowns
    line_cost = math.log(fit.error / model.values.size) + settings.UNKNOWN_COST * unknowns / pairs
    if model.colour:
        line_cost += settings.UNFILLED_COLOUR_COST
    gain_over_white = math.log(model.energy / model.values.size) - log_variance
    discount = min(settings.SMOOTH_DISCOUNT * gain_over_white, settings.MAX_SMOOTH_DISCOUNT)
    smooth_cost = log_variance + settings.SMOOTH_COST - discount
    return smooth, settings.MAX_SMOOTH_WEIGHT * float(expit(pairs * (line_cost - smooth_cost)))


def _average_over_lines(fit: LineFit) -> tuple[Lines, np.ndarray] | None:
    """The posterior mean, as lines and their amplitudes.

    Only for steady complex lines that are not far above white noise, in one short channel.
    """
    model, samples = fit.model, fit.model.samples
    grid = 2 * samples.grid[0]
    plain = samples.channels == samples.dimensions == 1 and not (samples.real or model.whiten or model.damped)
    in_range = (
        samples.short and grid <= settings.MAX_GIBBS_GRID and len(model.times) >= settings.MIN_GIBBS_SAMPLES
    )
    near_noise = model.energy / max(len(fit.omegas), 1) <= settings.CLEAR_OF_NOISE * fit.nat
    if not (plain and in_range and near_noise):
        return None
    if fit.dampings.any():
        steady = model.fit(model.no_lines.plus(fit.omegas))
        if model.fades(model.values) or steady.error - fit.error > settings.DOUBTFUL_DECAY * fit.nat:
            return None
        fit = steady
    return _sample_lines(fit, grid)


def _sample_lines(fit: LineFit, grid: int) -> tuple[Lines, np.ndarray]:
    from . import gibbs  # numba is slow to import

    model = fit.model
    certain, error = fit.lines, fit.error
    for lines, higher in selection.eliminate(fit):
        if higher - error > settings.CERTAIN_LINE * fit.nat:
            break
        certain, error = lines, higher

    # The doubtful lines start in slots of the sampler. There is room for one line to two samples.
    times = model.times[:, 0].astype(int)
    doubtful = np.setdiff1d(fit.omegas, certain.omegas)
    slots = np.full(max(len(times) // 2 - len(certain.omegas), len(doubtful) + 1), -1)
    slots[: len(doubtful)] = np.round(doubtful / (2 * np.pi) * grid) % grid
    amplitudes = gibbs.mean_amplitudes(
        model.values[:, 0], times, grid, model.atoms(*certain).T, slots, fit.nat
    )

    # The certain lines are fitted last, to what the others leave, so that their frequencies adjust too.
    rest = model.fit(certain, values=model.values - fft(amplitudes)[times % grid, None])
    used = np.flatnonzero(amplitudes)
    return rest.lines.plus(2 * np.pi * used / grid), np.r_[rest.amplitudes, amplitudes[used, None]]
