"""The starts of the local search, and the best fit that it reaches from them.

The first start has no lines. That is enough for a long record, or for a few lines. But if there are nearly as
many unknowns as measurements, no single line stands out. So the other starts are *crowded*: they hold more
lines than needed, at the peaks of the sparse spectrum. They trade the least useful lines for the most
promising, several at a time, while the error falls. Only then are the lines tested.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.fft import ifft

from linespec.lines import shift_poles
from linespec.numerics import hankel

from . import moves, selection, settings, spectrum
from .model import LineFit, Lines, Model
from .samples import Samples
from .search import Search


def best_fit(search: Search, effort: float, start: Lines | None) -> LineFit:
    """Search from `start`, or else from every start that may help, and polish the best result."""
    samples = search.samples
    model = Model(samples, samples.damped)
    fit = search.settle(model.fit(model.no_lines if start is None else start))

    def better(fit: LineFit, start: LineFit) -> LineFit:
        other = search.settle(start)
        return other if selection.lead(other, fit) > 0 else fit

    plain = samples.short and samples.integer_times and samples.errors is None
    if start is None and plain and math.prod(samples.grid) <= settings.MAX_START_GRID:
        may_decay = model.damped is not False and model.fades(model.values)
        for fill in settings.FADING_FILLS if may_decay else ():
            # The first samples hold most of the energy. So a small residual that still fades may hide lines.
            if _explains(fit, *settings.FEW_LINES) and (fit.exact or not fit.model.fades(fit.residual)):
                break
            fit = better(fit, _fading_start(search, fill, effort))
            if samples.work > effort * settings.FADING_WORK:
                break
        if not _explains(fit, *settings.FEW_LINES):
            trade = effort > 1 or not _explains(fit, *settings.UNCROWDED)
            fit = better(fit, _crowded(model, search.order, settings.FILL, effort if trade else 0))
    if samples.short and not fit.exact and search.order is None:
        for coloured in _coloured_start(fit):
            fit = better(fit, coloured)

    steps = settings.MIN_STEPS if search.cut_short or search.large else settings.SOME_STEPS
    return fit.model.fit(fit.lines, steps, settings.FINAL_TOLERANCE)


def _explains(fit: LineFit, unknowns_share: float, energy_share: float) -> bool:
    """Whether the fit is exact, or has few unknowns and leaves little of the energy."""
    size, model = selection.complexity(fit.model, fit.lines), fit.model
    if fit.exact and size.spare > 0:
        return True
    return size.unknowns < unknowns_share * model.measurements and fit.error < energy_share * model.energy


def _fading_start(search: Search, fill: float, effort: float) -> LineFit:
    """A crowded start in which every line decays."""
    samples = search.samples
    crowded = _crowded(Model(samples, True), search.order, fill, effort)
    fit = search.settle(crowded, thorough=False)
    return Model(samples, samples.damped, fit.model.outliers).fit(fit.lines)


def _coloured_start(fit: LineFit) -> Iterator[LineFit]:
    """Fewer lines in coloured noise, which the other lines may have mimicked, if that is not far behind."""
    if not len(fit.omegas):
        return
    subsets = [lines for lines, _ in selection.eliminate(fit)]
    # A colour is strong in only one half of the band, so also try without the lines of each half.
    low = np.cos(fit.omegas[:, 0]) > 0
    subsets += [fit.lines.only(half) for half in (low, ~low) if half.any()]
    others = (other for lines in subsets for other in moves.change_colour(fit.model.fit(lines, 0), 0))
    coloured = [other for other in others if other.model.colour]
    nearest = max(coloured, key=lambda other: selection.lead(other, fit), default=None)
    if nearest and selection.lead(nearest, fit) > -settings.RECOVERABLE_LOSS:
        yield nearest


# --- Crowded starts -----------------------------------------------------------------------------------------


def _crowded(model: Model, order: int | None, fill: float, effort: float) -> LineFit:
    """Fit `fill` unknowns per measurement, and keep the lines that pass the test. Effort 0 trades none."""
    if _has_subspace(model):
        lines = _subspace_lines(model.samples, bool(model.damped))
        return selection.trim(model.fit(lines, settings.SOME_STEPS, settings.TRADE_TOLERANCE), order)

    most, limit = _capacity(model, fill), model.samples.work + settings.START_WORK
    fits = []
    # Decaying lines get their variety of starts from several fills, and not from several spectra.
    for sweeps, fineness in settings.SPECTRA[: 1 if model.damped else None]:
        fit = _tighten(model, _spectrum_lines(model, sweeps, fineness, most))
        if not effort:
            return selection.trim(fit, order)
        fits.append(_trade(fit, most))
        if _solved(fits[-1]) or model.samples.work > limit or _max_trades(model) < len(settings.TRADE_SHARES):
            break
    closest = min(fits, key=lambda fit: fit.error)
    return selection.trim(_trade_at_random(closest, round(settings.ROUNDS_PER_EFFORT * (effort - 1))), order)


def _has_subspace(model: Model) -> bool:
    samples = model.samples
    complete = samples.dimensions == 1 and samples.span[0] == len(model.times)
    return complete and len(model.times) >= settings.MIN_SUBSPACE_SAMPLES


def _subspace_lines(samples: Samples, damped: bool) -> Lines:
    """ESPRIT. Consecutive samples give their lines by shift invariance, exactly if they have no noise."""
    rows = len(samples.times) // 2 + 1
    lifted = np.hstack([hankel.lift(channel, rows) for channel in samples.values.T])
    left, singular, _ = np.linalg.svd(lifted, full_matrices=False)
    rank = int(np.sum(singular > settings.SUBSPACE_ROUNDING * singular[0]))
    if rank == len(singular):
        rank = int(settings.SUBSPACE_SHARE * rows)
    poles = shift_poles(left[:, :rank])[:, None]
    if samples.real:
        poles = poles[poles.imag[:, 0] >= 0]
    return Lines(-np.angle(poles), -np.log(abs(poles).clip(settings.MIN_POLE, 1)) * damped)


def _spectrum_lines(model: Model, sweeps: int, fineness: int, most: int) -> Lines:
    """The strongest peaks of the sparse spectrum."""
    samples = model.samples
    # Decaying lines are about steady once their common decay is divided out, but the noise then grows.
    damping = _common_decay(model) if model.damped else np.zeros(samples.dimensions)
    growth = np.exp(model.offsets @ damping)
    noise = settings.UNSHARED_POWER * growth**2 if damping.any() else 0.0
    grid = tuple(fineness * size for size in samples.grid)
    power = spectrum.sparse_powers(
        growth[:, None] * model.values, model.offsets.astype(int), grid, sweeps, noise
    )
    omegas = spectrum.peak_omegas(power)
    if samples.real:
        omegas = omegas[(omegas[:, 0] > 0) & (omegas[:, 0] < np.pi)]
    omegas = omegas[:most]
    return Lines(omegas, np.zeros_like(omegas) + damping)


def _common_decay(model: Model) -> np.ndarray:
    """The damping under which the samples are likeliest, taken as noise with a fading envelope."""
    rates = np.r_[0, np.geomspace(*settings.COMMON_DECAYS)]
    progress = (model.times / model.samples.span).sum(axis=1)
    envelopes = np.exp(-2 * np.outer(rates, progress)) + settings.FADED_POWER
    energies = np.sum(abs(model.values) ** 2, axis=1)
    costs = np.log((1 / envelopes) @ energies) + np.log(envelopes).mean(axis=1)
    return rates[costs.argmin()] / model.samples.span


def _capacity(model: Model, fill: float) -> int:
    """The number of lines that have `fill` unknowns per measurement."""
    samples = model.samples
    unknowns_per_line = 2 * samples.channels + samples.dimensions * (1 + bool(model.damped))
    return int(fill * model.measurements / unknowns_per_line)


def _max_trades(model: Model) -> int:
    return min(settings.MAX_TRADES, settings.TRADE_WORK // (len(model.times) * math.prod(model.samples.grid)))


def _nearly_exact(fit: LineFit) -> bool:
    return fit.error < settings.NEARLY_EXACT * fit.model.energy


def _solved(fit: LineFit) -> bool:
    """Whether the fit is closer to exact than to nearly exact, in decibels. No other start would beat it."""
    return fit.error < math.sqrt(settings.EXACT * settings.NEARLY_EXACT) * fit.model.energy


def _trade(fit: LineFit, most: int) -> LineFit:
    """Trade lines until a poor trade of every size has been made in a row."""
    best, failures = fit, 0
    for _ in range(_max_trades(fit.model)):
        if best.exact or failures == len(settings.TRADE_SHARES) or not len(fit.omegas):
            break
        # At least 2 lines go, since the local search tries the exchange of one.
        count = min(max(2, round(settings.TRADE_SHARES[failures] * len(fit.omegas))), len(fit.omegas))
        lines, _ = next(islice(selection.eliminate(fit), count - 1, None))
        offered = count + 2 if _nearly_exact(fit) else 2 * count  # a nearly exact fit can lack only few
        fit = _refill(fit.model, lines, min(offered, most - len(lines.omegas)))
        failures = 0 if fit.error < settings.GOOD_TRADE * best.error else failures + 1
        if fit.error < best.error:
            best = fit
    return best


def _trade_at_random(fit: LineFit, rounds: int) -> LineFit:
    """Trade a random share of the lines, the weak ones more often, and at times accept a worse fit."""
    model, best = fit.model, fit
    most = _capacity(model, settings.EFFORT_FILL)
    rng = np.random.default_rng(0)
    work_before = model.samples.work
    for _ in range(rounds):
        if _solved(best) or len(fit.omegas) < 2:
            break
        strengths = np.linalg.norm(fit.amplitudes, axis=1) / rng.exponential(size=len(fit.omegas))
        dropped = max(2, round(rng.uniform(*settings.RANDOM_TRADE_SHARES) * len(strengths)))
        kept = np.argsort(strengths)[dropped:]
        other = _refill(model, fit.lines.only(kept), most - len(kept))
        if other.error < fit.error * np.exp(rng.exponential(settings.TEMPERATURE)):
            fit = _trade(other, most) if _nearly_exact(other) else other
            if fit.error < best.error:
                best = fit
    model.samples.work = work_before  # The user asked for this effort, so it is outside the budget.
    return best


def _refill(model: Model, lines: Lines, count: int) -> LineFit:
    return _tighten(model, add_promising(model.fit(lines, 0), count))


def _tighten(model: Model, lines: Lines) -> LineFit:
    """Refine, and rid a nearly exact fit of idle and doubled lines, which make the steps very slow.

    Two lines d apart in place of one leave an error of order d^4, and dropping one of them costs about d^2.
    """
    fit = model.fit(lines, settings.SOME_STEPS, settings.TRADE_TOLERANCE)
    while _nearly_exact(fit):
        error = max(fit.error, settings.EXACT * model.energy)
        fewer = selection.drop_up_to(fit, settings.IDLE_LOSS * math.sqrt(error * model.energy))
        if len(fewer.omegas) == len(fit.omegas):
            break
        leaner = model.fit(fewer, settings.SOME_STEPS, settings.TRADE_TOLERANCE)
        if leaner.error > settings.IDLE_ERROR_RISE * error:
            break
        fit = leaner
    return fit


# --- The lines that a crowded fit lacks most ----------------------------------------------------------------


def add_promising(fit: LineFit, count: int) -> Lines:
    """Add `count` lines, each time the one that lowers the error most once the others adjust."""
    samples = fit.model.samples
    if samples.channels > 1 or samples.dimensions > 1:
        return fit.lines.plus(_beyond_atoms(fit, count))
    damping = np.median(fit.dampings) if fit.dampings.any() else 0.0
    return fit.lines.plus(_beyond_tangents(fit, count, damping), np.full(count, damping))


def _beyond_tangents(fit: LineFit, count: int, damping: float) -> np.ndarray:
    """Match candidates with the residual in the space orthogonal to the derivatives of the fit.

    To first order, the present lines can absorb any residual along those derivatives. In the remaining
    space, the second line of an unresolved pair scores as well as a missing line does.
    """
    model, samples = fit.model, fit.model.samples
    (grid,) = samples.grid
    tangents = _tangents(model, fit.lines, fit.amplitudes[:, 0])
    basis = np.linalg.qr(tangents, "complete")[0][:, tangents.shape[1] :].T
    residual = basis @ _as_real(model, fit.residual[:, 0])

    # The coordinates in that basis of every atom of the grid, and of 1j times it: (2, len(basis), grid).
    offsets = model.offsets[:, 0].astype(int)
    rows = basis if samples.real else basis[:, : len(offsets)] + 1j * basis[:, len(offsets) :]
    padded = np.zeros((len(basis), grid), complex)
    padded[:, offsets] = np.exp(-damping * offsets) * rows
    spectra = ifft(padded, norm="forward", overwrite_x=True)
    candidates = np.stack([spectra.real, spectra.imag])
    # The 2 x 2 Gram matrix of each candidate: its diagonal, and the entry beside it.
    squares = np.einsum("pdg,pdg->pg", candidates, candidates)
    xy = np.einsum("dg,dg->g", *candidates)

    omegas, taken = np.zeros((count, 1)), np.zeros((len(basis), 0))
    for line in range(count):
        x, y = residual @ candidates
        # Half the residual's energy acts as a ridge, against candidates that would need a huge amplitude.
        xx, yy = squares + (residual @ residual / 2 + settings.RIDGE * len(offsets))
        weights = np.array([yy * x - xy * y, xx * y - xy * x]) / (xx * yy - xy * xy)
        gains = x * weights[0] + y * weights[1]
        place = 1 + gains[1 : grid // 2].argmax() if samples.real else gains.argmax()
        omegas[line] = 2 * np.pi * place / grid

        # Remove the directions that the new line can absorb.
        amplitude = complex(*weights[:, place]) * np.exp(1j * omegas[line] * samples.times[0])
        added = basis @ _tangents(model, Lines(omegas[[line]], np.full((1, 1), damping)), amplitude)
        added = np.linalg.qr(added - taken @ (taken.T @ added))[0]
        taken = np.hstack([taken, added])
        residual = residual - added @ (residual @ added)
        lost = added.T @ candidates
        squares -= np.einsum("pdg,pdg->pg", lost, lost)
        xy -= np.einsum("dg,dg->g", *lost)
    return omegas


def _beyond_atoms(fit: LineFit, count: int) -> np.ndarray:
    """The same where only the amplitudes adjust. Several channels or dimensions have too many derivatives."""
    model, samples = fit.model, fit.model.samples
    basis, residual = np.linalg.qr(model.design(fit.lines))[0], fit.residual
    unexplained = (1 + settings.CANDIDATE_RIDGE) * len(residual) - samples.power(basis)
    omegas = np.zeros((count, samples.dimensions))
    for line in range(count):
        gains = samples.power(residual) / unexplained
        omegas[line] = samples.omegas_at(np.array([gains.argmax()]))
        added = model.design(model.no_lines.plus(omegas[line]))
        added = np.linalg.qr(np.hstack([basis, added]))[0][:, basis.shape[1] :]
        basis = np.hstack([basis, added])
        residual = residual - added @ (added.conj().T @ residual)
        unexplained -= samples.power(added)
    return omegas


def _tangents(model: Model, lines: Lines, amplitudes: np.ndarray) -> np.ndarray:
    """The derivatives of the measurements by each real unknown, (measurements, unknowns)."""
    columns = model.atoms(*lines)
    slopes = model.times * columns * amplitudes
    derivatives = [columns, 1j * columns, 1j * slopes]
    if model.damped:
        derivatives.append(slopes)
    return _as_real(model, np.hstack(derivatives))


def _as_real(model: Model, values: np.ndarray) -> np.ndarray:
    return values.real if model.samples.real else np.concatenate([values.real, values.imag])
