"""Lines as a user reads them: one for each real tone, with an amplitude for each channel."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from linespec.contract import Estimate, wrap


@dataclass(frozen=True, eq=False)
class Line:
    """amplitudes exp((2j pi frequency - damping) t), or its real part, with t in steps.

    Attributes:
        amplitudes: complex, (channels,).
        error: the standard error of the frequency, if it is known.
        ambiguous: the samples cannot choose among its aliases.
        begin, end: the times of its first and last sample, if it starts late or stops early. It decays
            from `begin`.
        envelope: of a tone that drifts or swells, the complex factor at given times. Its mean size is 1.
        envelope_price: the description length of the envelope, in nats.
        unresolved: the samples cannot separate it from another line, or from frequency 0.
    """

    frequency: float
    amplitudes: np.ndarray
    damping: float = 0.0
    error: float | None = None
    ambiguous: bool = False
    begin: float = -np.inf
    end: float = np.inf
    envelope: Callable[[np.ndarray], np.ndarray] | None = None
    envelope_price: float = 0.0
    unresolved: bool = False

    @property
    def parameters(self) -> int:
        """The number of real unknowns in its frequency, amplitudes and damping."""
        oscillation = 1 + 2 * len(self.amplitudes) if self.frequency else len(self.amplitudes)
        return oscillation + bool(self.damping)

    @property
    def edges(self) -> int:
        """1 if it starts late or stops early, and 2 if it does both."""
        return int(self.begin > -np.inf) + int(self.end < np.inf)

    @property
    def amplitude(self) -> complex:
        """The amplitude in the channel where the line is strongest."""
        return complex(self.amplitudes[abs(self.amplitudes).argmax()])

    @property
    def is_steady(self) -> bool:
        return self.envelope is None and not self.edges

    def wave(self, times: np.ndarray) -> np.ndarray:
        """The complex signal that it would make with an amplitude of 1, (len(times),)."""
        age = np.maximum(times - max(self.begin, 0), 0)
        wave = np.exp(2j * np.pi * self.frequency * times - self.damping * age)
        if self.is_steady:
            return wave
        return wave * ((self.begin <= times) & (times <= self.end)) * (self.envelope or np.ones_like)(times)


def total(lines: Iterable[Line], times: np.ndarray, like: np.ndarray) -> np.ndarray:
    """The sum of the lines, (len(times), channels). It is real if the samples `like` are."""
    waves = np.zeros((len(times), like.shape[1]), complex)
    for line in lines:
        waves += np.outer(line.wave(times), line.amplitudes)
    return waves if np.iscomplexobj(like) else waves.real


def amplitudes(wave: np.ndarray, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The weighted least-squares amplitude of a complex wave, (M,), in each channel of `values`."""
    is_real = np.isrealobj(values)
    columns = np.c_[wave.real, -wave.imag] if is_real else wave[:, None]
    adjoint = weights * columns.conj().T
    found = np.linalg.lstsq(adjoint @ columns, adjoint @ values)[0]
    return found[0] + 1j * found[1] if is_real else found[0]


def strongest_first(lines: Iterable[Line]) -> list[Line]:
    return sorted(lines, key=lambda line: -abs(line.amplitude))


def of(found: Estimate, real: bool, times: np.ndarray, ambiguous: np.ndarray | None = None) -> list[Line]:
    """The lines of an estimate, strongest first. For real samples, each joins its mirror image."""
    count = len(found.omegas)
    errors = [None] * count if found.standard_errors is None else found.standard_errors.tolist()
    flags = [False] * count if ambiguous is None else np.asarray(ambiguous).tolist()
    sizes = map(np.atleast_1d, found.amplitudes)
    # At uneven times, a line just beyond the band's edge is no alias of one within it.
    frequencies = -found.omegas / (2 * np.pi) if times.dtype.kind == "f" else found.frequencies
    lines = list(map(Line, frequencies.tolist(), sizes, found.dampings.tolist(), errors, flags))
    return strongest_first(_paired(lines, np.ptp(times) + 1) if real else lines)


def as_estimate(lines: list[Line], like: np.ndarray) -> Estimate:
    """The reverse of `of`, without a signal. `like` are the samples, (M,) or (M, channels)."""
    if not np.iscomplexobj(like):
        whole = [line for line in lines if line.frequency % 0.5 == 0]
        halves = [replace(line, amplitudes=line.amplitudes / 2) for line in lines if line not in whole]
        lines = whole + halves + [_mirrored(line) for line in halves]
    omegas = wrap(-2 * np.pi * np.array([line.frequency for line in lines]))
    sizes = np.array([line.amplitudes for line in lines], complex).reshape(len(lines), *like.shape[1:])
    return Estimate(np.zeros(like.shape, complex), omegas, sizes, np.array([x.damping for x in lines]))


def _mirrored(line: Line) -> Line:
    return replace(line, frequency=-line.frequency, amplitudes=line.amplitudes.conj())


def _paired(lines: list[Line], span: float) -> list[Line]:
    """Join each line with its mirror image. Few methods keep the symmetry exactly, so allow half a bin."""
    images, tones = [_mirrored(line) for line in lines if line.frequency < 0], []
    for line in (line for line in lines if line.frequency >= 0):
        apart = [
            np.hypot(i.frequency - line.frequency, (i.damping - line.damping) / 2 / np.pi) for i in images
        ]
        if line.frequency and apart and min(apart) < 0.5 / span:
            image = images.pop(int(np.argmin(apart)))
            middle = (line.frequency + image.frequency) / 2
            line = replace(line, frequency=middle, amplitudes=line.amplitudes + image.amplitudes)
        tones.append(line)
    return tones + images


def rms(values: np.ndarray) -> float:
    """The root mean square, without overflow."""
    peak = abs(values).max()
    return float(peak * np.sqrt(np.mean(abs(values / peak) ** 2))) if peak else 0.0
