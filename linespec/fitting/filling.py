"""The values in a record's gaps, and their standard deviations.

Lines alone fill a measured record poorly, because much of it is neither a line nor white noise. So there are
three ways: the lines; the lines plus `spectral-gp`'s fill of their residual; and `spectral-gp` alone. Some
samples are held out in gaps like the record's own, and the way that predicts them best is used.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from linespec import api
from linespec.fitting.tones import rms

if TYPE_CHECKING:
    from linespec.fitting.result import Result

LINES, BOTH, PROCESS = WAYS = ("the lines", "the lines and spectral-gp of their residual", "spectral-gp")
WHOLE = 1024  # a record up to this length is one window. The process costs the cube of a window's samples.
CONTEXT = (128, 768)  # the least and most places on each side of a gap. Between them, twice its length.
LONGEST_WINDOW = 4096  # the limit of `spectral-gp`
FEWEST = 8  # samples that the process needs to learn a spectrum
HELD_OUT = 0.2  # the share of the samples that is held out, in a record that is one window
TEST_GAPS = 6  # the number of gaps that are held out in a longer record
REFITTED = 4096  # up to this many samples the lines are found again without those held out


@dataclass(frozen=True, eq=False)
class Fill:
    """The completed record and each filled value's standard deviation, both (N, channels), and notes."""

    values: np.ndarray
    std: np.ndarray
    notes: list[str] = field(default_factory=list)


def fill(result: "Result") -> Fill:
    """Keep the measured samples, and predict the rest."""
    record, axis = result.record, result.record.axis
    if len(record.indices) == axis.length:
        return Fill(result.values, np.broadcast_to(np.nan, result.values.shape))
    measured = np.searchsorted(axis.places, record.indices)
    is_gap = np.ones(axis.length, bool)
    is_gap[measured] = False

    way, inflation, notes = LINES, np.ones(result.values.shape[1]), []
    if not axis.is_even:
        notes.append("the times are uneven, so the gaps were filled by the lines alone")
    elif result.own_signal is None and len(measured) >= 2 * FEWEST:
        way, inflation = _best_way(result, is_gap)
        notes.append(f"the gaps were filled by {way}, as chosen on held-out samples")
    elif result.own_signal is None and len(measured) >= FEWEST:
        way = BOTH
        notes.append(f"too few samples to hold some out: the gaps were filled by {way}")
    values, std = _predicted(result, way, is_gap)
    if result.own_signal is not None:
        values = result.own_signal.copy()
    std *= inflation
    values[measured], std[measured] = result.values, np.nan
    return Fill(values, std, notes)


def _best_way(result: "Result", is_gap: np.ndarray) -> tuple[str, np.ndarray]:
    """The way that predicts held-out samples best, and by what factor it understated their errors."""
    record = result.record
    is_held = _held_out(is_gap)
    kept = ~is_held[record.indices]
    reduced = replace(
        record,
        values=record.values[kept],
        indices=record.indices[kept],
        errors=None if record.errors is None else record.errors[kept],
    )
    positions = np.flatnonzero(np.isin(np.flatnonzero(kept), result.outliers))
    trial = replace(result, record=reduced, outliers=positions)
    if len(kept) <= REFITTED:  # in a longer record, the lines owe next to nothing to a few samples
        with contextlib.suppress(ValueError):  # the samples that are left may be too few for --order
            trial = result.refit(reduced)

    tested = ~kept
    tested[result.outliers] = False
    places, truth = record.indices[tested], result.values[tested]
    if not len(places):
        return BOTH, np.ones(truth.shape[1])
    scales = np.array([rms(column) for column in result.residual.T]) + 1e-300
    errors, inflations = {}, {}
    for way in WAYS:
        values, std = _predicted(trial, way, is_held)
        misses = truth - values[places]
        errors[way] = rms(misses / scales)
        inflations[way] = np.array([max(rms(column), 1) for column in (misses / (std[places] + 1e-300)).T])
    # The test is noisy and the process is the safer way, so the lines must lead by about a standard error.
    errors[PROCESS] /= 1 + 1 / np.sqrt(len(places))
    best = min(WAYS, key=errors.__getitem__)
    return best, inflations[best]


def _held_out(is_gap: np.ndarray) -> np.ndarray:
    """Which samples to hide: runs as long as the record's own gaps, spread evenly over it."""
    rng, present = np.random.default_rng(0), np.flatnonzero(~is_gap)
    starts, stops = _runs(is_gap)
    sizes = stops - starts
    budget = HELD_OUT * min(len(present), REFITTED)
    # Most filled values lie in the long gaps, so each gap is as likely to be copied as it is long.
    lengths = np.minimum(rng.choice(sizes, int(budget), p=sizes / sizes.sum()), int(budget))
    # Where samples are sparse, a run hides far fewer of them than its length.
    firsts = rng.choice(present, len(lengths)) - lengths // 2
    hidden = np.searchsorted(present, firsts + lengths) - np.searchsorted(present, firsts)
    count = int(np.searchsorted(np.cumsum(hidden), budget, "right"))
    if len(is_gap) > WHOLE and lengths[:count].mean() * count > TEST_GAPS * CONTEXT[0]:
        count = min(count, TEST_GAPS)
    is_held = np.zeros(len(is_gap), bool)
    for number, length in enumerate(lengths[:count]):
        middle = present[int((number + rng.uniform(0.25, 0.75)) / count * len(present))]
        first = max(middle - length // 2, present[0] + 1)
        is_held[first : min(first + length, present[-1])] = True
    return is_held & ~is_gap


def _predicted(result: "Result", way: str, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values and standard deviations on the whole axis, (N, channels). Only the `wanted` ones are valid."""
    record, lines = result.record, result.at(result.record.axis.places)
    known = np.delete(np.arange(len(record.indices)), result.outliers)
    std = np.ones(lines.shape) * [rms(column) for column in result.residual[known].T]
    if way == LINES:
        return lines, std
    if way == PROCESS:  # what is an outlier to the lines may be signal to the process
        known = np.arange(len(record.indices))
    places, values = record.indices[known], result.values[known]

    for window, core in _windows(wanted):
        inside = slice(*np.searchsorted(places, [window.start, window.stop]))
        length = window.stop - window.start
        if inside.stop - inside.start < FEWEST or length > LONGEST_WINDOW:
            continue  # the lines alone must do
        own = slice(core.start - window.start, core.stop - window.start)
        for channel in range(values.shape[1]):
            samples, indices = values[inside, channel], places[inside] - window.start
            mean = result.at(np.arange(window.start, window.stop))[:, channel] * (way == BOTH)
            found = api.estimate(samples - mean[indices], indices, length, "spectral-gp")
            lines[core, channel] = mean[own] + (found.signal.real if record.is_real else found.signal)[own]
            if found.signal_std is not None:
                std[core, channel] = found.signal_std[own]
    return lines, std


def _windows(wanted: np.ndarray) -> Iterator[tuple[slice, slice]]:
    """Windows of the axis, each with the core that it fills. Gaps that are close share a window."""
    if len(wanted) <= WHOLE:
        yield slice(0, len(wanted)), slice(0, len(wanted))
        return
    starts, stops = _runs(wanted)
    first = 0
    while first < len(starts):
        after = max(int(np.searchsorted(stops, starts[first] + 2 * CONTEXT[0], "right")), first + 1)
        context = int(np.clip(2 * np.max(stops[first:after] - starts[first:after]), *CONTEXT))
        start, stop = int(starts[first]), int(stops[after - 1])
        yield slice(max(start - context, 0), min(stop + context, len(wanted))), slice(start, stop)
        first = after


def _runs(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of True starts, and where it stops."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]
