"""Lines as a user reads them: one for each real tone, and none that only describe rounding."""

from dataclasses import dataclass, replace

import numpy as np

from linespec.contract import Estimate
from linespec.readers.grid import resolution

FAINT = 0.01  # only lines below this share of the strongest can be put down to rounding
PRECISION = 1e-12  # of the arithmetic, as a share of the largest sample


@dataclass(frozen=True)
class Line:
    """amplitude exp((2j pi frequency - damping) n), or its real part. `error` is that of the frequency."""

    frequency: float
    amplitude: complex
    damping: float
    error: float | None = None

    def at(self, indices: np.ndarray) -> np.ndarray:
        return self.amplitude * np.exp((2j * np.pi * self.frequency - self.damping) * indices)


def of(found: Estimate, real: bool) -> list[Line]:
    """The lines of an estimate, strongest first. For real samples, each joins its mirror image."""
    errors = [None] * len(found.omegas) if found.standard_errors is None else found.standard_errors.tolist()
    lines = list(map(Line, found.frequencies.tolist(), found.amplitudes, found.dampings.tolist(), errors))
    return sorted(_paired(lines, len(found.signal)) if real else lines, key=lambda line: -abs(line.amplitude))


def _paired(lines: list[Line], length: int) -> list[Line]:
    """Few methods keep the symmetry exactly, so the nearest image within half a Fourier bin will do."""
    images = [
        replace(line, frequency=-line.frequency, amplitude=line.amplitude.conjugate())
        for line in lines
        if line.frequency < 0
    ]
    tones = []
    for line in (line for line in lines if line.frequency >= 0):
        apart = [
            np.hypot(i.frequency - line.frequency, (i.damping - line.damping) / 2 / np.pi) for i in images
        ]
        if line.frequency and apart and min(apart) < 0.5 / length:
            image = images.pop(int(np.argmin(apart)))
            middle = (line.frequency + image.frequency) / 2
            line = replace(line, frequency=middle, amplitude=line.amplitude + image.amplitude)
        tones.append(line)
    return tones + images


def above_rounding(lines: list[Line], values: np.ndarray, indices: np.ndarray, error: float) -> list[Line]:
    """Drop the faintest lines while they and the residual, of RMS `error`, are within the values' rounding.

    A periodic signal that was saved with few digits has periodic rounding errors, which look like lines.
    """
    if not lines:
        return []
    kept, allowed = list(lines), _rounding_step(values) / 2
    while kept and abs(kept[-1].amplitude) < FAINT * abs(kept[0].amplitude):
        wave = kept[-1].at(indices)
        error = np.hypot(error, rms(wave if np.iscomplexobj(values) else wave.real))
        if error > allowed:
            break
        kept.pop()
    return kept


def rms(values: np.ndarray) -> float:
    """The root mean square, without overflow."""
    peak = abs(values).max()
    return float(peak * np.sqrt(np.mean(abs(values / peak) ** 2))) if peak else 0.0


def _rounding_step(values: np.ndarray) -> float:
    """Of the largest values: from their last decimal, from single precision, or from 16-bit sound."""
    parts = abs(np.r_[values.real, values.imag])
    peak = parts.max()
    steps = [PRECISION * peak, resolution(parts[parts >= 10 ** np.floor(np.log10(peak))])]
    if not np.any(np.frexp(parts)[0] * 2**24 % 1):
        steps.append(peak * 2.0**-23)
    if not np.any(parts % 2.0**-15):
        steps.append(2.0**-15)
    return float(max(steps))
