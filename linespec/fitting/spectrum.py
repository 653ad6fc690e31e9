"""The Fourier transform of samples at even or uneven times, and the band in which to look for lines."""

from dataclasses import replace

import numpy as np
from scipy.fft import fft, next_fast_len

from linespec.fitting.output import units
from linespec.readers import Record
from linespec.readers.limits import SHORTEN

REACH = 20  # uneven times are searched up to this many times half their median rate,
AFFORDABLE = 50_000  # but not so far that the record is longer than this many steps,
ALIAS = 0.95  # nor past half of any frequency at which the spectral window is this high


def transform(values: np.ndarray, times: np.ndarray, size: int) -> np.ndarray:
    """The sum of `values` (M, channels) times exp(-2j pi f times), at f = fftfreq(size): (size, channels)."""
    if times.dtype.kind != "f":
        padded = np.zeros((size, values.shape[1]), complex)
        padded[times % size] = values
        return fft(padded, axis=0)
    import finufft  # only uneven times need it

    angles, rows = 2 * np.pi * (times / size % 1), np.ascontiguousarray(values.T, complex)
    return finufft.nufft1d1(angles, rows, size, eps=1e-9, isign=-1, modeord=1, nthreads=1).T


def power(values: np.ndarray, times: np.ndarray, size: int) -> np.ndarray:
    """The squared size of `transform`, as its mean over the channels, (size,)."""
    found = transform(values, times, size)
    return np.mean(found.real**2 + found.imag**2, axis=1)


def size_for(times: np.ndarray, fineness: int) -> int:
    """A size of transform with at least `fineness` frequencies to a Fourier bin."""
    return next_fast_len(fineness * (int(np.ptp(times)) + 1))


def banded(record: Record, highest: float | None, limit: int) -> Record:
    """The record with its uneven times counted in half periods of the highest frequency to search.

    Args:
        highest: that frequency, in cycles a step. By default it is chosen from the times.
        limit: the most steps that the method takes.
    """
    axis = record.axis
    if axis.is_even:
        if highest and highest > 0.5 * (1 + 1e-6):
            raise ValueError(
                f"evenly spaced samples cannot tell frequencies above {units.rate(0.5, axis)} "
                "from their aliases: lower --max-frequency, or leave it out"
            )
        return record
    most = (limit - 1) / 2 / axis.places[-1]
    if highest and highest > most:
        raise ValueError(
            f"for so long a record, --max-frequency can be at most {units.rate(0.99 * most, axis)}{SHORTEN}"
        )
    stretch = 2 * (highest or min(_default(record.indices), most))
    note = (
        f"the times are uneven, and were searched up to {units.rate(stretch / 2, axis)}: see --max-frequency"
    )
    places = stretch * axis.places
    stretched = replace(
        axis,
        indices=stretch * axis.indices,
        step=axis.step / stretch,
        label=lambda at: axis.label(axis.places[np.searchsorted(places, at)]),
        positions=lambda at: axis.positions(at / stretch),
    )
    notes = record.notes + [note] * (highest is None)
    return replace(record, indices=stretch * record.indices, axis=stretched, notes=notes)


def _default(times: np.ndarray) -> float:
    """The highest frequency to search, for times that are counted in their median step."""
    highest = float(np.clip(AFFORDABLE / 2 / max(np.ptp(times), 1), 0.5, REACH / 2))
    stretched = 4.4 * highest * times  # so that the transform reaches a tenth beyond twice that frequency
    size = size_for(stretched, 8 if np.ptp(times) <= AFFORDABLE else 1)
    agreement = abs(transform(np.ones((len(times), 1)), stretched, size)[: size // 2, 0]) / len(times)
    frequencies = 4.4 * highest * np.arange(size // 2) / size
    # A peak well below the median rate is due to a long gap. The estimator tries those aliases itself.
    aliases = np.flatnonzero((agreement > ALIAS) & (frequencies > 0.7))
    if not len(aliases):
        return highest
    first = aliases[frequencies[aliases] < 1.2 * frequencies[aliases[0]]]
    return min(highest, float(frequencies[first[agreement[first].argmax()]]) / 2)
