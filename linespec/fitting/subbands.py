"""Fit a long record without gaps band by band, each at a lower rate.

One Fourier transform shows which bands hold anything but noise. Each is cut out by a smooth filter, shifted
to frequency 0, and fitted as a short record of its own. The cost thus grows almost linearly with the length.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, special

from linespec.fitting import baseline, evidence, listing, samples, selection
from linespec.fitting.model import Diagnosis, Model
from linespec.fitting.tones import Line, rms
from linespec.readers import Record

LONG = 50_000  # a record with more samples than this is fitted in bands
CELL = 128  # Fourier bins. A band is a run of cells.
SHORTEST, LONGEST = 2048, 32_768  # samples of a band at its lower rate
EDGE = 24  # of those samples, this many at each end hold the filter's ringing, and are left out
ACCURACY = 1e-6  # of the filter, relative to the band's signal
MAX_BANDS = 24
MAX_LINES = 100  # no further band is fitted once this many lines have been found
SHOWN = 100_000  # samples from which the residual is computed


@dataclass(frozen=True)
class Band:
    """The Fourier bins from `low` to `high`. For a real record, the band that holds 0 is symmetric."""

    low: int
    high: int

    @property
    def centre(self) -> int:
        """The bin that is shifted to 0. A line there would look like red noise, so a free bin is best."""
        is_narrow = self.low >= 0 and 4 * (self.high - self.low) <= SHORTEST
        return self.low if is_narrow else (self.low + self.high) // 2

    @property
    def count(self) -> int:
        """The number of samples at the lower rate. The band fills at most half of their spectrum."""
        return max(SHORTEST, 2 * fft.next_fast_len(self.high - self.low))


@dataclass(frozen=True, eq=False)
class Plan:
    """A record's transform, (bins, channels), and its occupied bands, strongest first.

    Attributes:
        size: of the transform. The record was padded to it.
        offsets: the mean of each channel, which was taken out first.
        floor: the variance of the noise in one sample, in equal parts of the transform, (parts, channels).
        is_whole: no occupied band was left out or cut short.
    """

    transform: np.ndarray
    size: int
    offsets: np.ndarray
    floor: np.ndarray
    bands: list[Band]
    is_whole: bool


def plan(record: Record, most: int) -> Plan | None:
    """The bands to fit, or None to fit the record at its own rate, which is possible up to `most` values."""
    values = record.values.reshape(len(record.values), -1)
    count, is_optional = len(values), values.size <= most
    if count <= LONG or count < record.axis.length or not record.axis.is_even or record.errors is not None:
        return None
    energies = [np.var(part, axis=0).sum() for part in np.array_split(values[:most], 64)]
    if is_optional and max(energies) > 4 * np.median(energies):  # a transient, which the filter would blur
        return None

    size, offsets = (
        fft.next_fast_len(count, real=True),
        values.mean(axis=0, dtype=np.result_type(values, float)),
    )
    centred = values - offsets.astype(values.dtype)
    transform = fft.rfft(centred, size, axis=0) if record.is_real else fft.fft(centred, size, axis=0)
    del centred
    heights, floor = _occupancy(transform, count)
    bands = _bands(heights, record.is_real, len(transform))

    is_whole = len(bands) <= MAX_BANDS and all(band.count <= LONGEST for band in bands)
    if is_optional and any(band.count > min(LONGEST, size // 4) for band in bands):
        return None
    return Plan(transform, size, offsets, floor, [_narrowed(b, heights) for b in bands[:MAX_BANDS]], is_whole)


def _occupancy(transform: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's highest power if that stands out of the noise, else 0; and the noise floor of `Plan`."""
    width = int(np.clip(len(transform) // 512, 2 * CELL, 32 * CELL)) // CELL * CELL
    significant = np.log(transform.size) + 2 * evidence.DECISIVE
    heights, floors = np.zeros(-(-len(transform) // width) * width // CELL), []
    for plain in transform.T:
        least = (100 * np.finfo(plain.dtype).eps * float(abs(plain).max())) ** 2  # the transform's own errors
        # The plain transform shows what is strong only at an end of the record. With Hann's taper it shows
        # weak lines beside strong ones, and there the floor can be taken from afar, below a wide band.
        for is_tapered, reach in ((False, 0), (True, 7)):
            power = abs(np.diff(plain, 2, prepend=plain[0], append=plain[-1]) if is_tapered else plain)
            power = np.pad(power, (0, len(heights) * CELL - len(power)), "reflect").reshape(-1, width)
            medians = np.median(power[:, :: 1 + width // 1024], axis=1).astype(float) ** 2 / np.log(2)
            around = np.lib.stride_tricks.sliding_window_view(
                np.pad(medians, reach, "reflect"), 2 * reach + 1
            )
            floor = np.maximum(np.median(around, axis=1), least)
            peaks = power.reshape(-1, CELL).max(axis=1).astype(float) ** 2
            heights = np.maximum(heights, peaks * (peaks > significant * np.repeat(floor, width // CELL)))
        floors.append(floor / 6 / count)  # a second difference has 6 times the variance
    return heights, np.column_stack(floors)


def _bands(heights: np.ndarray, real: bool, bins: int) -> list[Band]:
    """Runs of occupied cells with a free cell on each side, strongest first. A real record's trend leads."""
    is_used = np.convolve(heights > 0, np.ones(3), "same") > 0
    edges = CELL * np.flatnonzero(np.diff(is_used, prepend=False, append=False))
    bands = [Band(int(low), int(min(high, bins))) for low, high in zip(edges[::2], edges[1::2], strict=True)]
    lowest = []
    if real:
        reach = CELL
        while bands and bands[0].centre < 0.75 * bands[0].count:  # its filter would reach below 0
            reach = bands.pop(0).high
        lowest = [Band(-reach, reach)]
    return lowest + sorted(bands, key=lambda band: -heights[band.low // CELL : -(-band.high // CELL)].max())


def _narrowed(band: Band, heights: np.ndarray) -> Band:
    """A band that is too wide is cut down to the part around its highest peak."""
    if band.count <= LONGEST:
        return band
    reach = LONGEST // 4
    if band.low < 0:
        return Band(-reach, reach)
    peak = band.low + CELL * int(heights[band.low // CELL : band.high // CELL].argmax())
    return Band(max(peak - reach, band.low), min(peak + reach, band.high))


def fit(
    record: Record, plan: Plan, damped: bool, progress: Callable[[int], None] | None, notes: list[str]
) -> tuple[Model, np.ndarray]:
    """The lines of all bands, with their errors, as one model of some samples; and those samples."""
    count, rng = len(record.values), np.random.default_rng(0)
    margin = EDGE * plan.size // SHORTEST
    shown = np.unique(rng.integers(margin, count - margin, SHOWN))
    values = record.values[shown].astype(np.result_type(record.values, float))
    whole = replace(samples.of(values, shown, None, damped), length=count)
    trend = np.zeros_like(whole.values) + plan.offsets

    lines: list[Line] = []
    noise_bands: list[list[Line]] = []
    diagnoses, is_whole = [], plan.is_whole

    def show(found: int) -> None:
        if progress:
            progress(len(lines) + found)

    for band in plan.bands:
        if len(lines) > MAX_LINES:
            is_whole = False
            break
        times = np.arange(EDGE, (count - 1) * band.count // plan.size - EDGE)
        low_rate = _low_rate(plan, band, record.is_real)[times]
        low_rate += ACCURACY * rms(low_rate) * rng.normal(size=low_rate.shape)  # hides the filter's errors
        given = samples.of(low_rate, times, None, damped, show)
        fitted = selection.without_noise(selection.select(given))

        gain = given.scales / whole.scales
        lines += _restored(listing.with_errors(fitted, fitted.lines + fitted.unsteady, []), band, plan, gain)
        noise_bands += filter(None, (_restored(group, band, plan, gain) for group in fitted.noise_bands))
        diagnoses += [fitted.diagnosis] if fitted.diagnosis else []
        if given.real:
            trend += given.scales * (baseline.basis(given, shown * band.count / plan.size) @ fitted.terms)
    if not is_whole:
        notes.append(
            "the spectrum is crowded, so only its strongest bands were fitted: see --start and --end"
        )

    def floor(frequencies: np.ndarray) -> np.ndarray:
        places = 2 * abs(frequencies) if record.is_real else frequencies % 1
        levels = np.mean(plan.floor / whole.scales**2, axis=1)
        return levels[np.minimum((places * len(levels)).astype(int), len(levels) - 1)]

    diagnosis = Diagnosis(
        outliers=np.zeros(0, int),
        coloured=any(one.coloured for one in diagnoses),
        misfit=any(one.misfit for one in diagnoses) or not is_whole,
        converged=all(one.converged for one in diagnoses),
        floor=floor,
    )
    terms = np.linalg.lstsq(baseline.basis(whole, shown), trend / whole.scales)[0]
    steady, unsteady = [x for x in lines if x.is_steady], [x for x in lines if not x.is_steady]
    return Model(whole, terms, unsteady, steady, diagnosis, noise_bands), shown


def _low_rate(plan: Plan, band: Band, real: bool) -> np.ndarray:
    """A band as a series of its own, (band.count, channels). It is complex unless it holds a real trend.

    The filter passes the middle half of the new spectrum unchanged. Its two slopes fold onto each other, and
    their squares add up to 1, so white noise stays white.
    """
    offsets = np.arange(-band.count, band.count)
    slope = (
        special.erfc(14 * (0.5 - abs(offsets) / band.count)) / 2
    )  # 0 within a quarter, 1 beyond 3 quarters
    bins = (band.centre + offsets) % plan.size
    is_mirrored = (bins >= len(plan.transform))[:, None]  # only a real record's transform lacks bins
    spectrum = plan.transform[np.where(is_mirrored[:, 0], plan.size - bins, bins)].astype(complex)
    spectrum = np.where(is_mirrored, spectrum.conj(), spectrum) * np.cos(np.pi / 2 * slope)[:, None]
    series = fft.ifft(spectrum[: band.count] + spectrum[band.count :], axis=0, norm="forward") / plan.size
    return series.real if real and band.low < 0 else series * (1 + real)


def _restored(lines: list[Line], band: Band, plan: Plan, gain: np.ndarray) -> list[Line]:
    """Those of a band's lines that lie within it, at the record's own rate."""
    step = plan.size / band.count
    is_real = len(plan.transform) < plan.size

    def restored(line: Line) -> Line:
        frequency = band.centre / plan.size + line.frequency / step
        envelope = line.envelope
        # A real tone at half the rate is its own mirror image, so it was counted twice.
        is_doubled = is_real and abs(frequency - 0.5) * plan.size < 0.01
        return replace(
            line,
            frequency=frequency if is_real else (frequency + 0.5) % 1 - 0.5,
            amplitudes=line.amplitudes * gain / (1 + is_doubled),
            damping=line.damping / step,
            error=line.error and line.error / step,
            begin=np.round(line.begin * step),
            end=np.round(line.end * step),
            envelope=envelope and (lambda at: envelope(at / step)),
        )

    inside = [line for line in lines if band.low <= band.centre + line.frequency * band.count < band.high]
    # A line that has died away before the first sample used is only a trace of the filter's ringing.
    return [restored(line) for line in inside if line.begin > 0 or line.damping * EDGE < evidence.DECISIVE]
