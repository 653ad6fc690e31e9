"""Hourly sea level at three gauges."""

from pathlib import Path

import numpy as np

from ._cutting import evenly
from ._sources import github

FIELD = "earth and sky"
CREDIT = "Wesley Bowman (UTide); NOAA CO-OPS"
LICENCE = "MIT; US government work"
URL = "https://github.com/wesleybowman/UTide"
SHAPE = (12, 512)
HIDING = {"pattern": "gap", "length": 72}
REMOVE_MEAN = True

COMMIT = "8fabe121752bc317931472a10a42e306715106de"
DOWNLOADS = {
    "honolulu.asc": github(
        URL,
        COMMIT,
        "tests/data/HNL2010.asc",
        "30c069bbf27c4a0a385aaf8f7570d9b01f8a46f50223bd6c1d8743dc6994aebe",
    ),
    "canada.dtf": github(
        URL,
        COMMIT,
        "notebooks/can1998.dtf",
        "19db27be948fa10b216be15e9adc9775c2147a00f43bac1875b3f24f12a82385",
    ),
    "noaa.csv": github(
        "https://github.com/NOAA-CO-OPS/CO-OPS-Tidal-Analysis-Datum-Calculator",
        "c5cc51846f256f1064b3e2f747dbc87ad41ca39b",
        "data/Example.csv",
        "da8a7d0efa47006b88b898301ceae8b9050ef5cf3bc09fdbcaf2ed986e2157d2",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    import pandas as pd

    honolulu = np.loadtxt(files["honolulu.asc"])[:, 1]
    table = np.loadtxt(files["canada.dtf"])
    canada = np.where(table[:, 6] == 0, table[:, 5], np.nan)  # column 6 flags bad readings
    noaa = pd.read_csv(files["noaa.csv"], index_col=0, parse_dates=True).asfreq("1h").to_numpy()[:, 0]
    return np.vstack([evenly(_whole_windows(levels, 512), 8) for levels in (honolulu, canada, noaa)])


def _whole_windows(levels: np.ndarray, length: int) -> list[np.ndarray]:
    """Disjoint windows in which no reading is missing."""
    windows, start = [], 0
    while start + length <= len(levels):
        window = levels[start : start + length]
        gaps = np.flatnonzero(~np.isfinite(window))
        if len(gaps):
            start += int(gaps[-1]) + 1
        else:
            windows.append(window)
            start += length
    return windows
