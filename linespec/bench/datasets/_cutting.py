"""Steps that several sets share in cutting slices from their files. None looks at a method's result.

Here and in the sets, SciPy and pandas are imported where they are used: listing the sets must stay quick.
"""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

MOST_SLICES = 24
BRUKER_DELAY = 68  # samples by which the spectrometer's digital filter delays a decay


def evenly(items: ArrayLike, count: int) -> np.ndarray:
    """Up to `count` evenly spaced items, the first and the last among them."""
    array = np.asarray(items)
    return array[np.linspace(0, len(array) - 1, min(count, len(array))).round().astype(int)]


def as_complex(interleaved: np.ndarray) -> np.ndarray:
    """Complex numbers from real and imaginary parts that alternate along the last axis."""
    return interleaved[..., 0::2] + 1j * interleaved[..., 1::2]


def bruker_decays(path: Path, words: int) -> np.ndarray:
    """The decays in a Bruker `fid` or `ser` file, each of `words` 32-bit integers, (decays, samples)."""
    rows = np.fromfile(path, "<i4").astype(float).reshape(-1, words)
    return as_complex(rows)[:, BRUKER_DELAY:]


def nmr_spectra(decays: np.ndarray) -> np.ndarray:
    """The spectrum of each row under a squared-cosine window, with zero frequency in the middle."""
    samples = decays.shape[1]
    window = np.cos(np.pi / 2 * np.arange(samples) / samples) ** 2
    return np.fft.fftshift(np.fft.fft(decays * window), axes=1)


def strong_columns(matrix: np.ndarray, *, peaks_only: bool = True) -> np.ndarray:
    """As slices, columns with over three times the tenth percentile of power, chosen evenly by rank."""
    from scipy.signal import find_peaks

    power = np.mean(abs(matrix) ** 2, axis=0)
    threshold = 3 * np.percentile(power, 10)
    if peaks_only:
        columns = find_peaks(power, height=threshold, distance=2)[0]
    else:
        columns = np.flatnonzero(power > threshold)
    strongest_first = columns[np.argsort(-power[columns])]
    return matrix[:, evenly(strongest_first, MOST_SLICES)].T


def frequency_slices(windows: list[np.ndarray]) -> np.ndarray:
    """Slices across seismic traces, at the frequencies within 15 dB of each window's strongest.

    Each window is (traces, time samples).
    """
    from scipy.signal.windows import tukey

    slices = []  # type: list[np.ndarray]
    for traces in windows:
        spectra = np.fft.rfft(traces * tukey(traces.shape[1], 0.25))[:, 1:]
        power = np.mean(abs(spectra) ** 2, axis=0)
        slices.extend(spectra[:, power > power.max() / 10**1.5].T)
    return evenly(slices, MOST_SLICES)
