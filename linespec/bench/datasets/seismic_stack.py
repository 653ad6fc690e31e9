"""Frequency slices across a post-stack volume."""

from pathlib import Path

import numpy as np

from ._cutting import frequency_slices
from ._sources import github

FIELD = "seismic"
CREDIT = "aaspip"
LICENCE = "MIT repository; the survey is not named"
URL = "https://github.com/aaspip/data"
SHAPE = (24, 100)
HIDING = {"pattern": "random", "hidden": 0.5}

COMMIT = "8f94e5bd2de539d997f438d4c6fd912d181796b2"
DOWNLOADS = {
    "stack.bin": github(
        URL, COMMIT, "real3d.bin", "ee8cd87bad3f9a43615fc0a7164b8a56563599e4fa1479b9e70be839599ef753"
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    volume = np.fromfile(files["stack.bin"], "<f4").reshape(10, 100, 300)  # lines, traces, time samples
    return frequency_slices([volume[0, :, :100], volume[4, :, 100:200], volume[9, :, 200:]])
