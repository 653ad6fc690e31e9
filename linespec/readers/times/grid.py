"""The regular grid on which a set of times lies, when some are absent and all may be rounded."""

from dataclasses import dataclass

import numpy as np

JITTER = 0.02  # a time may miss its place by this share of a step, or by its own rounding
DIVISORS = 16  # the closest two times may be this many steps apart
MIN_FILL = 0.02  # all times with d decimals lie on a grid of step 10^-d, so this share of it must be filled


@dataclass(frozen=True, eq=False)
class Grid:
    """times = start + step * indices, in the order of the times given. Uneven times have float indices."""

    indices: np.ndarray
    start: float
    step: float

    @property
    def length(self) -> int:
        return int(self.indices.max()) + 1


class OffGrid(ValueError):
    """The time in `row` does not fit. The message is the rest of a sentence that starts with that cell."""

    def __init__(self, row: int, complaint: str) -> None:
        super().__init__(complaint)
        self.row = int(row)


def find(times: np.ndarray, *, exact: bool = False, step: float | None = None) -> Grid:
    """The coarsest grid that holds the times, given in any order.

    Args:
        times: finite and distinct, (rows,).
        exact: they are whole numbers that were not rounded.
        step: a step to try if the times show none themselves.
    """
    order = np.argsort(times, kind="stable")
    ordered = times[order]
    gaps = np.diff(ordered)
    if len(times) == 1:
        return Grid(np.zeros(1, int), float(times[0]), 1.0)
    found = _lattice(ordered, 1.0) if exact else _inferred(ordered)
    if found is None and step:
        found = _lattice(ordered, step)
    if found is None:
        usual = float(np.median(gaps))
        strays = _strays(gaps)
        first = int(strays.argmax()) if strays.any() else _drifted(ordered, usual)
        first += not (first == 0 and len(gaps) > 1 and not strays[1])  # the later end of the gap, as a rule
        raise OffGrid(
            order[first],
            "lies on no common grid with the other times, and only sbl-varpro fits uneven times: "
            "correct the time, or give --time none to take the rows as evenly spaced",
        )
    return Grid(found.indices[np.argsort(order)], found.start, found.step)


def uneven(times: np.ndarray) -> Grid:
    """Distinct times as they are, counted in their median step."""
    step = float(np.median(np.diff(np.sort(times))))
    return Grid((times - times.min()) / step, float(times.min()), step)


def has_few_strays(times: np.ndarray) -> bool:
    """Whether most steps are even, so that the others may be typing errors."""
    return bool(0 < np.mean(_strays(np.diff(np.sort(times)))) < 0.5)


def resolution(times: np.ndarray) -> float:
    """The place of the last decimal that the times use, at most 1; or 0 if they are not rounded."""
    slack = 4 * np.spacing(abs(times).max())
    for unit in 10.0 ** -np.arange(20):
        if unit < 20 * slack:
            break
        if np.all(abs(times - unit * np.round(times / unit)) <= slack):
            return float(unit)
    return float(np.all(times == np.round(times)))


def _inferred(times: np.ndarray) -> Grid | None:
    """The grid of ascending times that may have been rounded, or None if they are uneven."""
    unit = resolution(times)
    # With a fixed number of significant digits, the largest times are rounded the most.
    largest = times[abs(times) >= 10 ** np.floor(np.log10(abs(times).max()))]
    roundings = dict.fromkeys([unit, resolution(largest) if len(largest) > 4 else unit])
    tries = (
        _rounded(times, divisor, rounding) for divisor in range(1, DIVISORS + 1) for rounding in roundings
    )
    found = next(filter(None, tries), None)
    if found is None and unit:
        found = _lattice(times, unit)
        if found and unit < 1 and len(times) < MIN_FILL * found.length:
            return None
    return found if found and not _is_accidental(found) else None


def _rounded(times: np.ndarray, divisor: int, rounding: float) -> Grid | None:
    """The grid on which the closest times are `divisor` steps apart, if all the others lie on it."""
    gaps = np.diff(times)
    closest = gaps <= gaps.min() * (1 + 4 * JITTER / divisor) + 1.01 * rounding
    step = gaps[closest].mean() / divisor
    if step < 1.8 * rounding or np.ptp(times) > 2**52 * step:
        return None
    reach = 2.0 * divisor
    while reach < 2 * gaps.max() / step:  # short gaps fix the step well enough to count the longer ones
        counts = np.round(gaps / step)
        step, reach = gaps[counts <= reach].sum() / counts[counts <= reach].sum(), 2 * reach
    indices = np.r_[0, np.cumsum(np.round(gaps / step))]
    step, start = np.polyfit(indices, times - times[0], 1)
    spread = np.ptp(times - times[0] - step * indices) / step
    by_chance = min(spread, 1) ** (len(times) - 2) > 1e-3 and len(times) > 2
    if spread > max(2 * JITTER, 1.3 * rounding / step) or by_chance or not np.diff(indices).all():
        return None
    if spread < 1e-9:
        step, start = float(f"{step:.14g}"), 0.0
    return Grid(indices.astype(np.int64), times[0] + start, float(step))


def _lattice(times: np.ndarray, unit: float) -> Grid | None:
    """The coarsest grid whose step is a whole number of units."""
    counts = (times - times[0]) / unit
    whole = np.round(counts)
    if counts[-1] > 2**62 or abs(counts - whole).max() > 5 * JITTER or not np.diff(whole).all():
        return None
    common = np.gcd.reduce(whole.astype(np.int64))
    return Grid(whole.astype(np.int64) // common, float(times[0]), float(common * unit))


def _is_accidental(grid: Grid) -> bool:
    """Whether the grid is this fine only because of a few stray times, or of jitter about a coarser grid."""
    gaps = np.diff(grid.indices)
    if len(gaps) < 4 or np.sum(gaps == 1) > 2:
        return False
    usual = np.median(gaps)
    steady = np.mean(gaps == usual) >= 0.5 and 0 < np.sum(gaps % usual != 0) <= max(2, len(gaps) // 10)
    return bool(steady or (usual >= 5 and len(gaps) > 8 and np.mean(abs(gaps / usual - 1) < 0.4) > 0.75))


def _strays(gaps: np.ndarray) -> np.ndarray:
    """Which gaps are no multiple of the usual one."""
    counts = gaps / np.median(gaps)
    return abs(counts - np.maximum(np.round(counts), 1)) > 2 * JITTER


def _drifted(times: np.ndarray, step: float) -> int:
    """The gap at which small errors have added up to too much."""
    counts = (times[1:] - times[0]) / step
    return int(np.argmax(abs(counts - np.round(counts)) > 2 * JITTER))
