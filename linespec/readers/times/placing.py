"""Each row's place on the grid, where rows may be repeated and times may have too few digits."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from linespec.readers.table import Column, sample
from linespec.readers.times import grid
from linespec.readers.times.grid import Grid

SCIENTIFIC = re.compile(r"[-+]?\d[.,]\d*(\d)[eE][-+]?\d+")
HAIR = 1e-7  # in steps: too little to change any phase
MIN_REPEATS = 0.1  # if fewer than this share of the times repeat, the cause is a fault and not rounding
MIN_FINE = 6  # this many times with more decimals than the rest are enough to show the step


@dataclass(frozen=True, eq=False)
class Rows:
    """A time column, its rows' values, (rows, channels), and the rate in Hz if one was given or stated.

    With `uneven`, times that lie on no grid are taken as they are.
    """

    column: Column
    values: np.ndarray
    rate: float | None = None
    uneven: bool = False

    def place(self, times: np.ndarray, seconds: float | None, exact: bool = False) -> tuple[Grid, list[str]]:
        """The grid, and notes. A row and its copies share a place.

        Args:
            times: the column as numbers, (rows,).
            seconds: in one unit of `times`, if that is known.
            exact: the times are whole numbers that were not rounded.
        """
        step = 1 / (self.rate * (seconds or 1)) if self.rate else None
        distinct, first, group = np.unique(times, return_index=True, return_inverse=True)
        if len(distinct) == len(times):
            return self._distinct(times, np.arange(len(times)), step, exact)

        has_value = ~np.isnan(self.values[:, 0])
        filled = np.flatnonzero(has_value)[::-1]
        first[group[filled]] = filled  # for each time, the first row that has a value
        clashes = np.flatnonzero(has_value & (self.values != self.values[first[group]]).any(axis=1))
        if not len(clashes):
            found, notes = self._distinct(distinct, first, step, exact)
            copies = np.setdiff1d(np.arange(len(times)), first)
            more = f" and {len(copies) - 1:,} more" * (len(copies) > 1)
            note = f"repeated rows were counted once: {self.column.place(copies[0])}{more}"
            return replace(found, indices=found.indices[group]), [note, *notes]

        even = None if exact else even_spacing(times, step)
        if even and (even.confirmed or even.grid.step == step or self._is_cut_short()):
            return self._evenly(even.grid)
        if self.uneven and not (exact or even) and len(distinct) > 2:
            found, notes = self._distinct(distinct, first, step, exact)
            if found.indices.dtype.kind == "f":
                return self._side_by_side(found, group, clashes), notes
        advice = "keep one of them, or give --time none to count the rows"
        if even:
            option = f"--rate {1 / (even.grid.step * seconds):.15g}" if seconds else "--time none"
            advice = f"if the rows are evenly spaced and their times only rounded, give {option}"
        earlier = self.column.place(first[group[clashes[0]]])
        raise grid.OffGrid(clashes[0], f"repeats the time of {earlier}, with another value: {advice}")

    def _distinct(
        self, times: np.ndarray, rows: np.ndarray, step: float | None, exact: bool
    ) -> tuple[Grid, list[str]]:
        """`place`, for the distinct times of these rows."""
        may_be_cut = not exact and len(times) == len(self.values) > 2
        try:
            found = grid.find(times, exact=exact, step=step)
        except grid.OffGrid as error:
            even = even_spacing(times, step) if may_be_cut else None
            if even and even.confirmed:
                return self._evenly(even.grid)
            if not self.uneven:
                raise grid.OffGrid(rows[error.row], str(error)) from None
            note = f"{self.column.cite(rows[error.row])} lies on no common grid, and was taken as it is"
            return grid.uneven(times), [note] * grid.has_few_strays(times)

        has_neighbours = len(times) < 3 or abs(np.diff(found.indices)).min() == 1
        even = even_spacing(times, step) if may_be_cut and not has_neighbours else None
        if even and even.confirmed:
            return self._evenly(even.grid)
        gaps = np.diff(np.sort(found.indices))
        if self.uneven and not exact and len(gaps) > 1 and np.median(gaps) * grid.MIN_FILL > 1:
            return grid.uneven(times), []  # so sparse a grid only reflects how the times were rounded
        return found, []

    def _side_by_side(self, found: Grid, group: np.ndarray, clashes: np.ndarray) -> Grid:
        """At uneven times, measurements that share a time all count. Their places differ by a hair."""
        indices = found.indices[group]
        order = clashes[np.argsort(group[clashes], kind="stable")]
        rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
        indices[order] += HAIR * (rank + 1)
        return replace(found, indices=indices)

    def _is_cut_short(self) -> bool:
        """Whether the times are written like 1.19E-02, and need every digit that they were given."""
        matches = [SCIENTIFIC.fullmatch(str(cell)) for cell in sample(self.column.cells)]
        return self.column.is_text and all(matches) and any(m and m[1] != "0" for m in matches)

    def _evenly(self, found: Grid) -> tuple[Grid, list[str]]:
        return found, [
            f"the times in {self.column.title} have too few digits for their step: "
            "the rows were taken as evenly spaced, which agrees with all of them"
        ]


class Spacing(NamedTuple):
    """The rows' grid, and whether times with more digits, as near zero, confirm it."""

    grid: grid.Grid
    confirmed: bool


def even_spacing(times: np.ndarray, step: float | None = None) -> Spacing | None:
    """An even grid with one place for each row, if every time is its place rounded. `step` is tried first."""
    indices = np.arange(len(times))[:: 1 if times[-1] > times[0] else -1]
    times = times[indices]
    gaps = np.diff(times)
    if len(np.unique(times)) < 3 or (gaps < 0).any():
        return None
    rounding = _rounding(times)
    finest = rounding <= np.sort(rounding)[:MIN_FINE][-1]
    is_mixed = len(times) > 3 * MIN_FINE and rounding[finest].max() < rounding.max()
    repeats = rounding[1:][gaps == 0]
    confirmed = is_mixed and (repeats > rounding[finest].max()).all()
    if not confirmed and len(repeats) < max(3, MIN_REPEATS * np.sum(rounding == rounding.max())):
        return None

    rows, guess = np.arange(len(times)), np.ptp(times) / len(gaps)
    reach = rounding / 2 + grid.JITTER * guess / 4

    def starts(step: float) -> tuple[float, float]:
        """The earliest and the latest start that put every row within reach of its time."""
        return (times - reach - step * rows).max(), (times + reach - step * rows).min()

    from scipy.optimize import minimize_scalar  # slow to import, and few files need it

    spread = 2 * reach.max() / len(gaps)
    best = minimize_scalar(lambda x: np.subtract(*starts(guess + x * spread)), bounds=(-1, 1)).x
    for tried in ([step] if step else []) + _simplest_first(guess + best * spread):
        earliest, latest = starts(tried)
        if tried > 0 and earliest <= latest:
            return Spacing(grid.Grid(indices, (earliest + latest) / 2, tried), bool(confirmed))
    return None


def _rounding(times: np.ndarray) -> np.ndarray:
    """The place of each time's last digit, given the most significant digits and decimals that any has."""
    sizes = np.where(times == 0, abs(times[times != 0]).min(), abs(times))
    decades = 10 ** np.floor(np.log10(sizes) + 1e-12)
    rounding = np.maximum(decades * grid.resolution(times / decades), grid.resolution(times))
    if sizes.max() < 1e38 and np.array_equal(times.astype(np.float32), times):  # single precision
        return np.maximum(rounding, np.spacing(abs(times).astype(np.float32)))
    return rounding


def _simplest_first(step: float) -> list:
    """The step and its rate, rounded to 1, 2, 3, ... digits. Instruments are set to round numbers."""
    if not step > 0:
        return []
    return [
        x for digits in range(15) for x in (float(f"{step:.{digits}e}"), 1 / float(f"{1 / step:.{digits}e}"))
    ]
