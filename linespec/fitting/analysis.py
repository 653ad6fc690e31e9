"""From a record to a result: run a method, and split what it finds into a baseline and rows."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from linespec import api
from linespec.contract import Estimate
from linespec.fitting import baseline, listing, model, rounding, samples, selection, subbands, tones
from linespec.fitting.model import Model
from linespec.fitting.result import Result
from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line, rms
from linespec.plugins.method import Method
from linespec.readers import Record
from linespec.readers.limits import SHORTEN

DEFAULT = "sbl-varpro"  # it recovers the most, needs no prior information, and takes the longest records
FLAT = 1e-4  # a trend that changes by less than this share of the values' range is an offset


@dataclass(frozen=True)
class Options:
    """The arguments of `linespec.fit` that steer the fit. `highest` is a frequency, in cycles a step."""

    order: int | None = None
    noise_variance: float | None = None
    damped: bool = False
    highest: float | None = None
    progress: Callable[[int], None] | None = None


def analyse(record: Record, method: Method, options: Options) -> Result:
    """Fit a record. Uneven times must be counted so that the band to search ends at frequency 1/2."""
    order, notes, axis = options.order, list(record.notes), record.axis
    signal = None
    shown: np.ndarray | slice = slice(None)
    bands = subbands.plan(record, method.max_entries) if method.name == DEFAULT else None
    if bands:
        fitted, shown = subbands.fit(record, bands, options.damped, options.progress, notes)
    else:
        _check_size(record, method, options)
        given = samples.of(record.values, record.indices, record.errors, options.damped, options.progress)
        if method.name == DEFAULT:
            fitted = _by_default(given, order)
        else:
            fitted, found = _by_another(given, record, method, options, notes)
            signal = given.part(found.signal).reshape(axis.length, -1)
            signal = signal + given.scales * (baseline.basis(given, axis.places) @ fitted.terms)
    if signal is None:
        converged = fitted.diagnosis is None or fitted.diagnosis.converged or bool(fitted.artefacts)
    else:
        converged = found.converged is None or bool(found.converged)

    # A method that was told the order has no lines to spare for a trend or for rounding.
    is_told = bool(order and "order" in method.keywords)
    if method.name == DEFAULT:
        is_told = not bands and len(fitted.lines + fitted.unsteady) == order
    lines, slow = (fitted.lines + fitted.unsteady, []) if is_told else listing.sift(fitted, axis, notes)
    rows = listing.rows(fitted, lines if bands else listing.with_errors(fitted, lines, notes))
    above = [line for line in rows if options.highest and abs(line.frequency) > options.highest]
    if above:
        notes.append(f"lines above --max-frequency are not listed: {len(above)}")
        rows = [line for line in rows if line not in above]
    if order and len(rows) > order:
        notes.append(f"'{method.name}' fitted {len(rows)} lines; only the strongest {order} are listed")
    notes += [*listing.notes_on_lines(rows[:order], axis), *listing.notes_on_residual(fitted, axis)]
    if not converged:
        notes.append(f"'{method.name}' stopped at its limit of work: weak lines may be absent or inexact")

    def noise_at(frequencies: np.ndarray) -> np.ndarray:
        return np.outer(np.sqrt(fitted.floor(frequencies)), fitted.samples.scales)

    return Result(
        record=record,
        method=method.name,
        rows=rows[:order],
        baseline_at=_baseline(fitted, slow, record.indices[shown] if bands else axis.places),
        noise_at=noise_at if fitted.diagnosis else None,
        outliers=np.sort(fitted.outliers),
        converged=converged,
        notes=notes,
        shown=shown,
        own_signal=signal,
        refit=lambda other: analyse(other, method, replace(options, progress=None)),
    )


def _check_size(record: Record, method: Method, options: Options) -> None:
    count, span = len(record.indices), int(record.indices[-1] - record.indices[0]) + 1
    length = record.axis.length if record.axis.is_even else int(record.axis.last)
    try:
        method.check_size(length, count, span)
    except ValueError as error:
        raise ValueError(f"{error}{SHORTEN if length > method.max_length else ''}") from None
    if options.order and "order" in method.keywords:
        # A line has a frequency, two real unknowns in each channel, and perhaps a damping. A real record
        # also has an offset, and a method counts each of its tones as two lines.
        channels = record.values[0].size
        measurements = record.values.size - channels if record.is_real else 2 * record.values.size
        most = measurements // (1 + 2 * channels + options.damped)
        most = min(most, record.axis.length // (4 if record.is_real else 2))
        if options.order > most:
            raise ValueError(
                f"--order {options.order} is too high: {count:,} samples fix at most {most:,} lines"
            )


def _by_default(given: Samples, order: int | None) -> Model:
    if order and given.damped and not given.real:  # there is no baseline, and close lines were asked for
        return model.empty(given).explained(order)
    fitted = selection.select(given)
    for candidate in (selection.without_noise(fitted), fitted):
        if len(candidate.distinct_lines + candidate.unsteady) >= (order or 0):
            return candidate
    wanted = (order or 0) - len(fitted.unsteady)  # more lines were asked for than the samples show
    return replace(fitted, lines=fitted.lines[:wanted]).explained(wanted)


def _by_another(
    given: Samples, record: Record, method: Method, options: Options, notes: list[str]
) -> tuple[Model, Estimate]:
    """The default method finds the baseline and the noise level, and this method finds the lines."""
    noise = options.noise_variance
    needs_noise = "noise_variance" in method.needs and noise is None
    first = model.empty(given).searched() if given.real or needs_noise else model.empty(given)
    if needs_noise:
        spare = max(1 - 1.5 * (1 + given.real) * len(first.lines) / len(given.times), 1 / len(given.times))
        noise = rms(first.residual * given.scales) ** 2 / spare
        notes.append(f"the noise variance was estimated as {noise:.3g}: see --noise-variance")

    rest = first.rest * (rms(first.rest) > rounding.PRECISION * rms(given.values)) * given.scales
    rest = rest if rest.shape[1] > 1 else rest[:, 0]
    order = options.order and options.order * (1 + given.real)
    keywords = {"damped": True} if given.damped else {}
    found = api.run(method, rest, record.indices, record.axis.length, order, noise, keywords)
    lines = tones.of(found, given.real, given.times)
    lines = [replace(line, amplitudes=line.amplitudes / given.scales) for line in lines]
    return replace(first, lines=lines, diagnosis=None), found


def _baseline(fitted: Model, slow: list[Line], places: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The polynomial and the slow lines in the file's units, or their mean where they hardly change."""
    given = fitted.samples

    def curve(at: np.ndarray) -> np.ndarray:
        return baseline.basis(given, at) @ fitted.terms + tones.total(slow, at, given.values)

    whole = curve(places)
    level = np.where(np.all(whole == whole[0], axis=0), whole[0], whole.mean(axis=0))
    is_flat = np.ptp(whole, axis=0) <= FLAT * np.ptp(given.values, axis=0) if given.real else True
    return lambda at: given.scales * np.where(is_flat, level, curve(at))
