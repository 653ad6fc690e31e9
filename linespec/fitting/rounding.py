"""Lines that only describe how the values were rounded.

A periodic signal that was saved with few digits has periodic rounding errors, which look like lines.
"""

import numpy as np

from linespec.fitting import tones
from linespec.fitting.tones import Line
from linespec.readers.times.grid import resolution

PRECISION = 1e-12  # of the arithmetic, as a share of the largest sample
MIN_LEVELS = 8  # values that span fewer steps, such as a square wave's, are no rounded signal
SLACK = 0.6  # rounding moves a value by half a step at most, and the fitted lines by a little
SHIFTS = (
    -0.2,
    -0.1,
    0,
    0.1,
    0.2,
)  # offsets to try, in steps, since the unrounded signal is not known exactly


def steps(values: np.ndarray) -> np.ndarray:
    """The step to which each value was rounded, (M, channels)."""
    return np.column_stack([_steps(channel) for channel in values.T])


def artefacts(
    lines: list[Line], times: np.ndarray, values: np.ndarray, model: np.ndarray, step: np.ndarray
) -> list[Line]:
    """The lines that rounding explains. `model` is all that was fitted to `values`, these lines included."""
    faint = [line for line in lines if np.all(abs(line.amplitudes) < SLACK * step.max(axis=0))]
    faint = tones.strongest_first(faint)
    false: list[Line] = []
    if not faint:
        return []
    exact = model - tones.total(faint, times, values)
    while faint:
        away = values - exact
        if np.all(np.maximum(abs(away.real), abs(away.imag)) <= SLACK * step.max(axis=0)):
            break

        # Round the signal as the values were rounded. A true line is far stronger than those errors.
        wave, nudge = faint[0].wave(times), step * (1 if np.isrealobj(values) else 1 + 1j)
        errors = np.array([np.round((away + shift * nudge) / step) * step - away for shift in SHIFTS])
        expected = (
            abs(wave.conj() @ errors).max(axis=0) / np.vdot(wave, wave).real * (1 + np.isrealobj(values))
        )
        line = faint.pop(0)
        is_buried = bool(false) and 2 * abs(line.amplitude) < abs(false[0].amplitude)
        if is_buried or np.all(abs(line.amplitudes) < 2 * expected):
            false.append(line)
        else:
            exact = exact + tones.total([line], times, values)
    return false + faint


def _steps(values: np.ndarray) -> np.ndarray:
    """One channel's steps: a converter's levels, or the last decimal, significant digit or bit."""
    parts = np.r_[values.real, values.imag] if np.iscomplexobj(values) else values
    peak, sizes = abs(parts).max(), np.maximum(abs(values.real), abs(values.imag))
    if not peak:
        return np.full(len(values), PRECISION)
    step = np.full(len(values), max(PRECISION * peak, _lattice(parts)))

    nonzero = abs(parts[abs(parts) > PRECISION * peak])
    digits = resolution(nonzero / 10 ** np.floor(np.log10(nonzero) + 1e-12))
    if digits * MIN_LEVELS < 1:  # a peak of exactly 1 says nothing of the digits in its decade
        shown = np.clip(sizes, PRECISION * peak, np.unique(nonzero)[-4:][0])
        step = np.maximum(step, digits * 10 ** np.floor(np.log10(shown)))
    if not np.any(np.frexp(parts)[0] * 2**24 % 1):  # single precision
        step = np.maximum(step, sizes * 2.0**-23)
    return step


def _lattice(parts: np.ndarray) -> float:
    """The widest even spacing of levels that holds all the values, or 0."""
    gaps = np.diff(np.unique(parts))
    if not len(gaps):
        return 0.0
    # Levels that are themselves printed with few digits miss their places by up to 2% of a step.
    nearest = float(gaps[gaps < 1.1 * gaps.min()].mean())
    is_full = len(gaps) >= MIN_LEVELS and np.all(abs(gaps / nearest - np.round(gaps / nearest)) < 0.02)
    binary = [2.0**-bits for bits in (7, 15, 23) if not np.any(parts % 2.0**-bits)]  # sound
    found = [nearest * is_full, resolution(parts), *binary]
    return max((step for step in found if MIN_LEVELS * step <= np.ptp(parts)), default=0.0)
