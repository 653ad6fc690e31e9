"""Run a method on a record, and split what it finds into a baseline and lines."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from linespec import api
from linespec.contract import Estimate
from linespec.fitting import baseline, listing, model, rounding, samples, selection, tones
from linespec.fitting.model import Model
from linespec.fitting.result import Result
from linespec.fitting.tones import Line, rms
from linespec.plugins.method import Method
from linespec.readers import Record

DEFAULT = "sbl-varpro"  # it recovers the most, needs to be told nothing, and takes the longest records
FLAT = 1e-4  # a trend that changes by less than this share of the values' range is an offset


def analyse(
    record: Record,
    method: Method,
    order: int | None = None,
    noise_variance: float | None = None,
    damped: bool = False,
    highest: float | None = None,
    progress: Callable[[int], None] | None = None,
) -> Result:
    """Fit `record`. For real values, `order` counts tones. `highest` is in cycles a step."""
    count, span = len(record.indices), int(np.ptp(record.indices)) + 1
    method.check_size(
        int(record.axis.places[-1] if not record.axis.is_even else record.axis.length), count, span
    )
    is_told = bool(order) and "order" in method.keywords
    if order and is_told and order > (most := _most_lines(record, damped)):
        raise ValueError(f"--order {order} is too high: {count:,} samples fix at most {most:,} lines")

    given, remarks, fill = samples.of(record, damped, progress), list(record.notes), None
    if method.name == DEFAULT:
        fitted = _by_default(given, order)
        converged = fitted.diagnosis is None or fitted.diagnosis.converged or bool(fitted.artefacts)
    else:
        fitted, found = _by_another(given, record, method, order, noise_variance, remarks)
        fill = given.scales * (fitted.trend[:1] if not given.real else _trend(fitted, record.axis.places))
        fill = fill + (found.signal.real if given.real else found.signal).reshape(len(found.signal), -1)
        converged = found.converged

    lines, slow = (fitted.lines, []) if is_told else listing.sift(fitted, record.axis, remarks)
    lines = listing.rows(fitted, lines, remarks)
    if highest and (above := [line for line in lines if abs(line.frequency) > highest]):
        remarks.append(f"lines above --max-frequency are not listed: {len(above)}")
        lines = [line for line in lines if line not in above]
    if order and len(lines) > order:
        remarks.append(f"'{method.name}' fitted {len(lines)} lines; only the strongest {order} are listed")
    remarks += [
        *listing.notes_on_lines(lines[:order], record.axis),
        *listing.notes_on_residual(fitted, record.axis),
    ]
    if not converged:
        remarks.append(f"'{method.name}' stopped at its limit of work: weak lines may be absent or inexact")

    def noise_at(frequencies: np.ndarray) -> np.ndarray:
        return np.outer(np.sqrt(fitted.floor(frequencies)), given.scales)

    outliers, base = np.flatnonzero(fitted.weights == 0), _baseline(fitted, slow, record.axis.places)
    noise = noise_at if fitted.diagnosis else None
    return Result(record, method.name, lines[:order], base, fill, noise, outliers, converged, remarks)


def _most_lines(record: Record, damped: bool) -> int:
    """A line has a frequency, two real unknowns in each channel, and perhaps a damping.

    A method counts a real tone as two lines.
    """
    channels = record.values[0].size
    measurements = record.values.size - channels if record.is_real else 2 * record.values.size
    return min(
        measurements // (1 + 2 * channels + damped), record.axis.length // (4 if record.is_real else 2)
    )


def _by_default(given: samples.Samples, order: int | None) -> Model:
    if (
        order and not given.real and given.damped
    ):  # there is no baseline to find, and a crowd is what was asked for
        return model.empty(given).explained(order)
    fitted = selection.select(model.empty(given).searched())
    if not order:
        return selection.without_noise(fitted)
    if order > len(fitted.lines) + len(fitted.unsteady):
        return fitted.explained(order - len(fitted.unsteady))
    return fitted


def _by_another(
    given: samples.Samples,
    record: Record,
    method: Method,
    order: int | None,
    noise: float | None,
    remarks: list[str],
) -> tuple[Model, Estimate]:
    """The default method finds the baseline and the noise, and this one the lines."""
    needs_noise = "noise_variance" in method.needs and noise is None
    first = model.empty(given).searched() if given.real or needs_noise else model.empty(given)
    if needs_noise:
        spare = max(1 - 1.5 * (1 + given.real) * len(first.lines) / len(given.times), 1 / len(given.times))
        noise = rms(first.residual * given.scales) ** 2 / spare
        remarks.append(f"the noise variance was estimated as {noise:.3g}: see --noise-variance")

    rest = first.rest * (rms(first.rest) > rounding.PRECISION * rms(given.values)) * given.scales
    rest, told = rest if rest.shape[1] > 1 else rest[:, 0], order and order * (1 + given.real)
    options = {"damped": True} if given.damped else {}
    found = api.run(method, rest, record.indices, record.axis.length, told, noise, options)
    lines = tones.of(found, given.real, given.times)
    lines = [replace(line, amplitudes=line.amplitudes / given.scales) for line in lines]
    return replace(first, lines=lines, diagnosis=None), found


def _trend(fitted: Model, places: np.ndarray) -> np.ndarray:
    return baseline.basis(fitted.samples, places) @ fitted.terms


def _baseline(fitted: Model, slow: list[Line], places: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The polynomial and the slow lines in the file's units, or their mean where they hardly change."""
    given = fitted.samples

    def curve(at: np.ndarray) -> np.ndarray:
        return _trend(fitted, at) + tones.total(slow, at, given.values)

    whole = curve(places)
    level = np.where(np.all(whole == whole[0], axis=0), whole[0], whole.mean(axis=0))
    is_flat = np.ptp(whole, axis=0) <= FLAT * np.ptp(given.values, axis=0) if given.real else True
    return lambda at: given.scales * np.where(is_flat, level, curve(at))
