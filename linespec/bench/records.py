"""Problems made from real records, by hiding some of their samples."""

import functools
from pathlib import Path

import numpy as np
import pandas as pd

from linespec.bench.problem import Problem, digest

DATA = Path(__file__).with_name("data")


@functools.cache
def read(name: str, last: int | None = None) -> np.ndarray:
    """The record's samples, or its `last` ones, with NaN where it has none."""
    table = pd.read_csv(DATA / f"{name}.csv")
    return (table["real"] + 1j * table.get("imag", 0)).to_numpy()[-(last or 0) :]


def size(name: str, hidden: float, last: int | None) -> tuple[int, int]:
    """The record's length, and how many of its samples stay visible."""
    record = read(name, last)
    return len(record), round((1 - hidden) * np.isfinite(record).sum())


def hide(
    seed: int,
    name: str,
    order: int,
    visible: int,
    trial: int,
    *,
    block: int = 1,
    trend: int | None = None,
    last: int | None = None,
) -> Problem:
    """Keep `visible` samples, in random blocks of `block`, less a polynomial of degree `trend`.

    The trend and the noise level are estimated from the visible samples alone.
    """
    record = read(name, last)
    rng = np.random.default_rng([seed, len(record), visible, block, trial])
    present = np.flatnonzero(np.isfinite(record))
    turn = rng.permutation(len(record) // block + 1)[present // block]
    indices = np.sort(present[np.argsort(turn, kind="stable")[:visible]])
    instance = digest(record[present], indices, np.array([order, -1 if trend is None else trend]))
    if trend is not None:
        basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(record)), trend)
        record = record - basis @ np.linalg.lstsq(basis[indices], record[indices], rcond=None)[0]
    values = record[indices]
    return Problem(values, indices, order, _noise_variance(values, indices), record, None, None, instance)


def _noise_variance(values: np.ndarray, indices: np.ndarray) -> float:
    """From the median squared step between the closest neighbours, which a slow signal barely changes."""
    gaps = np.diff(indices)
    steps = np.diff(values)[gaps == gaps.min()]
    median_of_unit_noise = np.log(2) if values.imag.any() else 0.4549  # exponential, or chi-squared(1)
    return float(np.median(abs(steps) ** 2) / 2 / median_of_unit_noise)
