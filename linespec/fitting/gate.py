"""A tone that starts late or stops early: one line, perhaps decaying, that is on between two times."""

from dataclasses import replace

import numpy as np

from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line
from linespec.refine import refine

MIN_OFF = 3  # fewer silent samples at an end are outliers
MIN_ON = 8  # and fewer than this of the tone, or than two cycles, are a click
BESIDE = 32  # so many samples beside an end show what else is there
ROUNDS = 6


def fit(samples: Samples, target: np.ndarray, weights: np.ndarray, line: Line, decays: bool) -> Line | None:
    """The best such tone near `line` in `target`, (M, channels), or None if it is on throughout.

    The line, fitted where it is on, and the stretch where it lowers the error, are found in turn.
    """
    times, before = samples.times, None
    for _ in range(ROUNDS):
        on = _stretch(samples, target, weights, line)
        if on.stop - on.start == len(times) or on.stop - on.start < MIN_ON:
            return None
        line = refined(samples, target, weights, line, on, decays)
        if on == before:
            break
        before = on
    turns = abs(line.frequency) * (times[on.stop - 1] - times[on.start])
    return line if turns >= 2 or not samples.real else None


def _stretch(samples: Samples, target: np.ndarray, weights: np.ndarray, line: Line) -> slice:
    """The run of samples with the largest gain from the line, were it on at all times."""
    times = samples.times
    # Before its start, a decaying line is taken as no more than e^5 times as strong.
    growth = np.minimum(-line.damping * (times - max(line.begin, 0)), 5)
    wave = np.outer(np.exp(2j * np.pi * line.frequency * times + growth), line.amplitudes)
    wave = wave.real if samples.real else wave
    gains = weights * np.sum((wave.conj() * (2 * target - wave)).real, axis=1)
    sums = np.r_[0, np.cumsum(gains)]
    stop = int(np.argmax(sums - np.minimum.accumulate(sums)))
    start = int(np.argmin(sums[: stop + 1]))

    # An end must gain more than the noise and the other tones beside it would by chance.
    misses = (weights * np.sum(abs(target - wave) ** 2, axis=1))[start:stop] * np.log(len(times))
    if len(misses) < MIN_ON:
        return slice(start, stop)
    is_late = start >= MIN_OFF and -sums[start] > misses[:BESIDE].mean()
    is_early = stop <= len(times) - MIN_OFF and sums[stop] - sums[-1] > misses[-BESIDE:].mean()
    return slice(start if is_late else 0, stop if is_early else len(times))


def refined(
    samples: Samples, target: np.ndarray, weights: np.ndarray, line: Line, on: slice, decays: bool
) -> Line:
    """The least-squares line in these samples."""
    times, roots = samples.times[on], np.sqrt(weights[on])
    onset = float(times[0]) if on.start else 0.0

    def whiten(columns: np.ndarray) -> np.ndarray:
        return (columns.T * roots).T

    omegas, dampings = np.array([-2 * np.pi * line.frequency]), np.array([line.damping]) if decays else None
    found = refine(target[on], times - onset, omegas, dampings, real=samples.real, whiten=whiten, tol=1e-9)
    return replace(
        line,
        frequency=float(-found.omegas[0] / 2 / np.pi),
        amplitudes=found.amplitudes[0] * np.exp(1j * found.omegas[0] * onset),
        damping=float(found.dampings[0]),
        begin=onset if on.start else -np.inf,
        end=float(times[-1]) if on.stop < len(samples.times) else np.inf,
    )
