"""Superfast line spectral estimation, step for step as its authors' code runs it.

Line i has a frequency f_i and a normal amplitude of variance g_i, in white noise of variance beta. Each of M
possible lines is active with probability zeta. With a(f) the atom at the samples, it minimises

    ln det C + y^H C^-1 y - k ln zeta - (M - k) ln(1 - zeta),    C = beta I + sum_i g_i a(f_i) a(f_i)^H

over the number of lines k and all these parameters. A round adds lines from a grid, updates zeta and beta,
and takes L-BFGS steps on (f, g), pruning after each. The signal is the posterior mean.

T. L. Hansen, B. H. Fleury and B. D. Rao, "Superfast line spectral estimation", IEEE Trans. Signal Process.
66, 2018. C is inverted by Woodbury's identity, also on complete data, where they use a Toeplitz solver.
"""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from linespec import lines
from linespec.contract import Count, Estimate, NonNegative, at_unit_power, wrap

from .descent import Descent
from .model import Model

DISPLAY = "Superfast LSE"
ORIGIN = "published"
REFERENCES = ("hansen2018",)
EVIDENCE = "authors"
SEARCH = {"margin": (0.3, 20, "log"), "oversampling": [4, 8, 16], "early_rounds": [0, 15]}
MAX_LENGTH = 16_384

# All constants are those of the authors' code. Variances are for samples of unit power.
FIRST_NOISE, LEAST_NOISE = 0.01, 1e-6
ACTIVITY_RANGE = (0.1, 0.5)  # of zeta, which starts at the lower end
NEW_LINES = 0.1  # the most lines that a round adds, for each sample
SEPARATION = 0.05  # in Fourier bins: an early round adds no line this close to another
EARLY_GAIN = 0.2  # an early line must lower the cost by this share of what the round's best line did
STEPS = 5  # L-BFGS steps in a round
NOISE_CHANGE = 0.2  # a larger relative change of beta empties the L-BFGS memory
TOLERANCE = 1e-7  # on the change of the objective in a round, for each sample


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    oversampling: Count = 8,
    margin: NonNegative = 5.0,
    early_rounds: Annotated[int, Ge(0)] = 15,
    max_iter: Count = 500,
) -> Estimate:
    """Find the lines, told neither their number nor the noise.

    The grid has about `oversampling` points for each Fourier bin. Up to `early_rounds` rounds add several
    lines from one scan of it. After them, a new line must pass the detection threshold by `margin`.
    """
    samples, grid_size = len(values), 2 ** round(np.log2(oversampling * length))
    grid_size = max(grid_size, 2 ** (length - 1).bit_length())
    model = Model(values, indices, np.zeros(0), np.zeros(0), FIRST_NOISE)
    descent = Descent(length)
    activity, objective = ACTIVITY_RANGE[0], np.inf
    early, converged, rounds = early_rounds > 0, False, 0
    while rounds < max_iter:
        rounds += 1
        count, began_early, odds = len(model), early, (1 - activity) / activity
        if early:
            model = add_from_one_scan(model, grid_size, odds, SEPARATION / length)
        else:
            model = add_one_at_a_time(model, grid_size, odds, margin)
        added = len(model) > count
        early = early and added and rounds < early_rounds
        if not len(model):
            converged = True
            break

        activity = float(np.clip(len(model) / samples, *ACTIVITY_RANGE))
        last_noise = model.noise
        model = model.with_noise(max(model.expected_error() / samples, LEAST_NOISE))

        log_prior = len(model) * np.log(activity) + (samples - len(model)) * np.log(1 - activity)
        last_objective, objective = objective, model.cost - log_prior
        if not (began_early or added) and abs(objective - last_objective) < TOLERANCE * samples:
            converged = True
            break

        if added or abs(model.noise - last_noise) > NOISE_CHANGE * last_noise:
            descent.forget()
        model = refine(model, descent, (1 - activity) / activity)

    omegas = wrap(2 * np.pi * model.frequencies)
    signal = lines.evaluate(length, omegas, model.amplitudes)
    return Estimate(signal, omegas, model.amplitudes, converged=converged, iterations=rounds)


class Scan:
    """What a new line at each grid point would do, if it had the mean variance of the active lines.

    Attributes
    ----------
    change : ndarray, shape (grid_size,)
        The change in the objective.
    snr, threshold : ndarray, shape (grid_size,)
        The line's SNR, |q|^2 / s, and the SNR at which the objective would not change.
    variances : ndarray, shape (grid_size,)
        The variance g that the line would be given.
    """

    def __init__(self, model: Model, grid_size: int, odds: float) -> None:
        energy, leverage = model.on_grid(grid_size)
        self.snr = energy / leverage
        self.variances = (self.snr - 1) / leverage
        typical = model.variances.mean() if len(model) else self.variances.max()
        load = max(typical, 1e-100) * leverage
        penalty = np.log((1 + load) * odds)
        self.change = penalty - self.snr * load / (1 + load)
        self.threshold = (1 + 1 / load) * penalty

    def detects(self, place: int, margin: float = 0.0) -> bool:
        return self.snr[place] > max(1, self.threshold[place] + margin)


def add_from_one_scan(model: Model, grid_size: int, odds: float, separation: float) -> Model:
    """An early round: add lines at the local minima of one scan, the deepest first."""
    scan = Scan(model, grid_size, odds)
    change = scan.change
    minima = np.flatnonzero((change < np.roll(change, 1)) & (change < np.roll(change, -1)))
    chosen: list[int] = []
    frequencies, best = model.frequencies, np.inf
    for place in minima[np.argsort(change[minima], kind="stable")]:
        if len(chosen) >= NEW_LINES * model.samples or len(frequencies) >= model.samples:
            break
        if not (scan.detects(place) and change[place] < EARLY_GAIN * best):
            continue
        distances = abs((frequencies - place / grid_size + 0.5) % 1 - 0.5)
        if np.all(distances > separation):
            chosen.append(place)
            frequencies, best = np.append(frequencies, place / grid_size), min(best, change[place])
    if not chosen:
        return model
    return model.with_lines(frequencies, np.append(model.variances, scan.variances[chosen]))


def add_one_at_a_time(model: Model, grid_size: int, odds: float, margin: float) -> Model:
    """A later round: add the best line of a fresh scan, while it passes the threshold by `margin`."""
    most = min(int(NEW_LINES * model.samples + 0.5), model.samples - len(model))
    for _ in range(most):
        scan = Scan(model, grid_size, odds)
        place = int(scan.change.argmin())
        if not scan.detects(place, margin):
            break
        frequencies = np.append(model.frequencies, place / grid_size)
        model = model.with_lines(frequencies, np.append(model.variances, scan.variances[place]))
    return model


def refine(model: Model, descent: Descent, odds: float) -> Model:
    """Take L-BFGS steps. After each, remove the lines that do not lower the objective, the worst first."""
    for _ in range(STEPS):
        model, settled = descent.step(model)
        while len(model):
            support = model.support(odds)
            if support.min() >= 0:
                break
            kept = np.arange(len(model)) != support.argmin()
            model, settled = model.with_lines(model.frequencies[kept], model.variances[kept]), False
            descent.forget()
        if settled or not len(model):
            break
    return model
