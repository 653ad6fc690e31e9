"""Frequency slices across a shot gather."""

from pathlib import Path

import numpy as np

from ._cutting import frequency_slices
from ._sources import github

FIELD = "seismic"
CREDIT = "Colorado School of Mines (Seismic Unix)"
LICENCE = "BSD-3-Clause repository; by its name, one of Yilmaz's shot records"
URL = "https://github.com/JohnWStockwellJr/SeisUnix"
SHAPE = (24, 48)
HIDING = {"pattern": "random", "hidden": 0.5}

COMMIT = "4db4181f654e474507721412bd333708b62f81a1"
DOWNLOADS = {
    "shot16.su": github(
        URL,
        COMMIT,
        "src/demos/Noise/Ground_Roll/ozdata.16",
        "e0d90e98d45bb09a9fb029c4336361ffcd6c5e9b69e7244ed83bf51d97a88968",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    traces = np.fromfile(files["shot16.su"], ">f4").reshape(48, -1)[:, 60:]  # after each trace's header
    gained = (traces * np.arange(traces.shape[1]) ** 2)[:, 256:768]  # t^2 makes up for spreading
    balanced = gained / gained.std(axis=1, keepdims=True)
    return frequency_slices(np.split(balanced, 4, axis=1))
