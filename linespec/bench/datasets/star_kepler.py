"""Kepler light curves of six pulsating stars, three runs of each."""

from pathlib import Path

import numpy as np

from ._cutting import evenly
from ._sources import github

FIELD = "earth and sky"
CREDIT = "Daniel Hey, Simon Murphy and Daniel Foreman-Mackey (maelstrom)"
LICENCE = "MIT"
URL = "https://github.com/danhey/maelstrom"
SHAPE = (18, 144)
HIDING = {"pattern": "blocks", "hidden": 0.33, "length": 12}
REMOVE_MEAN = True

COMMIT = "439485ea1972a77f6058ffd6af9a5737af7bee5b"
DOWNLOADS = {
    "kic10273384.txt": github(
        URL,
        COMMIT,
        "paper/data/kic10273384_lc.txt",
        "e860448347985407d1594a9c49b17ce8d2d4aeb3501c413c157b5f25ea5961bc",
    ),
    "kic4253860.txt": github(
        URL,
        COMMIT,
        "paper/data/kic4253860_lc.txt",
        "ffd9d0532feea615e81525c5b81710b6f185fcbc4768196b4fa16bdd6dd7b690",
    ),
    "kic5709664.txt": github(
        URL,
        COMMIT,
        "paper/data/kic5709664_lc.txt",
        "c97f98f36b4cecc89f4d0fbdb35bc0a0f6f4b2f9b36ef0fee53eb5d5e83340cb",
    ),
    "kic6862920.txt": github(
        URL,
        COMMIT,
        "paper/data/kic6862920_lc.txt",
        "b8d6829bde50397a5103136ce65effa0f8cf1d585c71f4c27811f3809c150d8d",
    ),
    "kic8311110.txt": github(
        URL,
        COMMIT,
        "paper/data/kic8311110_lc.txt",
        "44bea4c1995eb5ab97c0dbf0149496497b1e5b201a5173f2146764f16ef7d557",
    ),
    "kic9790479.txt": github(
        URL,
        COMMIT,
        "paper/data/kic9790479_lc.txt",
        "48662583c9699c19c8c8c3069896b818b2444fd723ee9ccbee5758e00129ea88",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    cadence = 0.0204336  # days
    slices = []  # type: list[np.ndarray]
    for path in files.values():
        times, light = np.loadtxt(path, usecols=(0, 1), unpack=True)
        breaks = np.flatnonzero(abs(np.diff(times) - cadence) > 0.002) + 1
        slices.extend(evenly([run[:144] for run in np.split(light, breaks) if len(run) >= 144], 3))
    return np.array(slices)
