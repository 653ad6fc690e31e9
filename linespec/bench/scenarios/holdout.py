"""A measured record with a share of its samples hidden, and scored on those."""

import functools
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval

from linespec.contract import Count
from linespec.problem import Problem

from ._instance import digest

SOURCES = ("records/*.csv",)


def draw(
    rng: np.random.Generator,
    *,
    record: Literal["co2", "mrs"] | np.ndarray,
    hidden: Annotated[float, Interval(ge=0.01, le=0.99)],
    K: Count,
    block: Count = 1,
    trend: Annotated[int, Interval(ge=0, le=10)] | None = None,
    last: Count | None = None,
) -> Problem:
    """Hide samples at random. The trend and the noise level are estimated from the visible samples alone.

    Parameters
    ----------
    record : str or ndarray
        A bundled record, or the samples of a file that a study names, with NaN in their gaps.
    hidden : float
        The share of the record's samples to hide.
    K : int
        The model order that a method is told if it needs one.
    block : int
        The number of consecutive places that are hidden together.
    trend : int, optional
        The degree of a polynomial to subtract.
    last : int, optional
        Use only this many places, from the end of the record.
    """
    signal = _samples(record, last)
    present, visible = np.flatnonzero(np.isfinite(signal)), _visible(signal, hidden)
    if not 2 <= visible < len(present):
        raise ValueError(f"hiding {hidden:g} of {len(present)} samples leaves too few on one side")
    if len(signal) < 2 * K:
        raise ValueError(f"K = {K} is more than N / 2 = {len(signal) / 2:g}")

    # Shuffle the blocks, and keep samples in that order until there are enough.
    turn = rng.permutation(len(signal) // block + 1)[present // block]
    indices = np.sort(present[np.argsort(turn, kind="stable")[:visible]])
    instance = digest(signal[present], indices, np.array([K, -1 if trend is None else trend]))
    if trend is not None:
        basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(signal)), trend)
        signal = signal - basis @ np.linalg.lstsq(basis[indices], signal[indices], rcond=None)[0]
    return Problem(
        signal=signal,
        indices=indices,
        values=signal[indices],
        order=K,
        noise_variance=_noise_variance(signal[indices], indices),
        held_out=True,
        instance=instance,
    )


def stream(*, record: str | np.ndarray, hidden: float, block: int, last: int | None, **_: Any) -> list[int]:
    """What seeds a point's random numbers, in place of N, K and M."""
    signal = _samples(record, last)
    return [len(signal), _visible(signal, hidden), block]


def _samples(record: str | np.ndarray, last: int | None) -> np.ndarray:
    """The part of the record that is used, (N,), with NaN in its own gaps."""
    return (_bundled(record) if isinstance(record, str) else record.astype(complex))[-(last or 0) :]


@functools.cache
def _bundled(name: str) -> np.ndarray:
    import pandas as pd  # slow to import

    table = pd.read_csv(Path(__file__).with_name("records") / f"{name}.csv")
    return (table["real"] + 1j * table.get("imag", 0)).to_numpy()


def _visible(signal: np.ndarray, hidden: float) -> int:
    return round((1 - hidden) * np.isfinite(signal).sum())


def _noise_variance(values: np.ndarray, indices: np.ndarray) -> float:
    """Estimate it from the differences between the closest samples, to which a slow signal adds little."""
    gaps = np.diff(indices)
    steps = np.diff(values)[gaps == gaps.min()]
    median_of_unit_noise = np.log(2) if values.imag.any() else 0.4549  # of its square: complex, or real
    return float(np.median(abs(steps) ** 2) / 2 / median_of_unit_noise)
