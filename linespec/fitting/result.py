"""A fitted record, in the units of its file."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from linespec.fitting import filling, tones
from linespec.fitting.output import report
from linespec.fitting.tones import Line, rms
from linespec.readers import Record

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `linespec.fit` found. Printing it gives the table of `linespec fit`.

    Attributes
    ----------
    lines : pandas.DataFrame
        One row for each line, strongest first, with the keys of `--json` as columns.
    filled : numpy.ndarray
        The record with its gaps filled, (N,) or (N, channels). It is computed when it is first used.
    std : numpy.ndarray
        The standard deviation of each filled value, noise included, and NaN at the measured ones.
    times : numpy.ndarray
        The time of each of those N values, as numbers or `datetime64`.
    summary : dict
        All that `--json` prints.
    notes : list of str
        What was assumed, left out or doubted.

    The other attributes are internal. Their times are places on the record's axis, and their series have a
    last axis of channels even if there is only one.
    """

    record: Record
    method: str
    rows: list[Line]
    baseline_at: Callable[[np.ndarray], np.ndarray]  # the offset or trend at given places
    noise_at: Callable[[np.ndarray], np.ndarray] | None  # the noise's standard deviation at given frequencies
    outliers: np.ndarray  # the positions of the samples that were set aside
    converged: bool
    notes: list[str]
    shown: np.ndarray | slice  # the samples that the residual covers: all, unless the record is very long
    own_signal: np.ndarray | None  # the whole series as a method other than the default completed it
    refit: Callable[[Record], "Result"]  # fits another record in the same way

    @property
    def lines(self) -> "pd.DataFrame":
        import pandas as pd  # slow to import

        columns = report.LINE_KEYS + ["channels"] * bool(self.record.channels)
        return pd.DataFrame(self.summary["lines"], columns=columns).astype({"standard_error": float})

    @property
    def filled(self) -> np.ndarray:
        return self.fill.values.reshape(-1, *self.record.values.shape[1:])

    @property
    def std(self) -> np.ndarray:
        return self.fill.std.reshape(-1, *self.record.values.shape[1:])

    @property
    def times(self) -> np.ndarray:
        return self.record.axis.positions(self.record.axis.places)

    @property
    def summary(self) -> dict[str, Any]:
        return report.summary(self)

    def __repr__(self) -> str:
        return report.as_table(self)

    @cached_property
    def fill(self) -> filling.Fill:
        fill = filling.fill(self)
        self.notes.extend(fill.notes)
        return fill

    @property
    def values(self) -> np.ndarray:
        return self.record.values.reshape(len(self.record.values), -1)

    def at(self, places: np.ndarray) -> np.ndarray:
        """The baseline and the lines at these places."""
        return self.baseline_at(places) + tones.total(self.rows, places, self.values)

    @cached_property
    def residual(self) -> np.ndarray:
        return self.values[self.shown] - self.at(self.record.indices[self.shown])

    @property
    def relative_residual(self) -> float:
        return rms(self.residual) / (rms(self.values[self.shown]) or 1.0)

    @cached_property
    def baseline(self) -> np.ndarray:
        """From the first place to the last. In a very long record, only at the samples that are shown."""
        axis = self.record.axis
        return self.baseline_at(
            axis.places if isinstance(self.shown, slice) else np.r_[0, self.shown, axis.last]
        )

    @property
    def has_trend(self) -> np.ndarray:
        return np.any(self.baseline != self.baseline[0], axis=0)

    @property
    def offsets(self) -> np.ndarray:
        return np.where(self.has_trend, self.baseline.mean(axis=0), self.baseline[0])

    @property
    def slopes(self) -> np.ndarray:
        """The trend's mean rise in one step."""
        return (self.baseline[-1] - self.baseline[0]).real / (self.record.axis.last or 1)
