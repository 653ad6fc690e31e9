"""A fitted record, in the units of its file."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linespec.fitting import tones
from linespec.fitting.tones import Line, rms
from linespec.readers import Record


@dataclass(frozen=True, eq=False)
class Result:
    """Every series has a last axis of channels, even if there is only one.

    Attributes:
        baseline_at: the offset or trend at given places.
        fill: the baseline and the method's own signal at the axis's places, if that is more than its lines.
        noise_at: the standard deviation of the noise in a sample, as seen at given frequencies.
        outliers: the samples that were set aside, as positions in the record's values.
    """

    record: Record
    method: str
    lines: list[Line]
    baseline_at: Callable[[np.ndarray], np.ndarray]
    fill: np.ndarray | None
    noise_at: Callable[[np.ndarray], np.ndarray] | None
    outliers: np.ndarray
    converged: bool
    notes: list[str]

    @property
    def values(self) -> np.ndarray:
        return self.record.values.reshape(len(self.record.values), -1)

    def at(self, places: np.ndarray) -> np.ndarray:
        """The baseline and the lines."""
        return self.baseline_at(places) + tones.total(self.lines, places, self.values)

    @cached_property
    def baseline(self) -> np.ndarray:
        return self.baseline_at(self.record.axis.places)

    @cached_property
    def residual(self) -> np.ndarray:
        return self.values - self.at(self.record.indices)

    @property
    def relative_residual(self) -> float:
        return rms(self.residual) / (rms(self.values) or 1.0)

    @property
    def has_trend(self) -> np.ndarray:
        return np.any(self.baseline != self.baseline[0], axis=0)

    @property
    def offsets(self) -> np.ndarray:
        return np.where(self.has_trend, self.baseline.mean(axis=0), self.baseline[0])

    @property
    def slopes(self) -> np.ndarray:
        """The trend's mean rise in a step."""
        places = self.record.axis.places
        return (self.baseline[-1] - self.baseline[0]).real / (places[-1] - places[0] or 1)
