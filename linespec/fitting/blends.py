"""Lines that the samples cannot tell apart. Their amplitudes cancel and mean nothing; only their sum does."""

import numpy as np

from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line

CLOSE = 1.5  # bins


def joined(samples: Samples, lines: list[Line]) -> list[Line]:
    """With one unsteady tone for each run of close lines whose standard errors overlap."""
    runs: list[list[Line]] = []
    for line in sorted(lines, key=lambda line: line.frequency):
        if runs and _overlap(runs[-1][-1], line, samples.span):
            runs[-1].append(line)
        else:
            runs.append([line])
    return [_sum(samples, run) if len(run) > 1 else run[0] for run in runs]


def _overlap(lower: Line, upper: Line, span: float) -> bool:
    """Lines of different widths stay apart, and so do those whose errors only come of aliases."""
    is_alike = abs(upper.damping - lower.damping) * span < np.pi and not (lower.ambiguous or upper.ambiguous)
    return is_alike and upper.frequency - lower.frequency < min(
        (lower.error or 0) + (upper.error or 0), CLOSE / span
    )


def _sum(samples: Samples, run: list[Line]) -> Line:
    """At the mean frequency of their sum, with its RMS amplitude, and their spread as its error."""
    frequencies, amplitudes = np.array([x.frequency for x in run]), np.array([x.amplitudes for x in run])

    def waves(times: np.ndarray) -> np.ndarray:
        return np.column_stack([line.wave(times) for line in run])

    # All channels share one course, so it is their principal component.
    sampled = waves(samples.times)
    pattern = np.linalg.svd(sampled @ amplitudes, full_matrices=False)[2][0]
    shares = amplitudes @ pattern.conj()
    course, turning = sampled @ shares, sampled @ (frequencies * shares)
    mean = float(np.vdot(course, turning).real / np.vdot(course, course).real)
    error = float(np.linalg.norm(turning - mean * course) / np.linalg.norm(course))

    phase = np.angle(np.exp(-2j * np.pi * mean * samples.times) @ course)
    size = np.linalg.norm(course) / np.sqrt(len(course)) * np.exp(1j * phase)

    def envelope(times: np.ndarray) -> np.ndarray:
        return waves(times) @ shares / size * np.exp(-2j * np.pi * mean * times)

    return Line(mean, size * pattern, error=error, envelope=envelope)
