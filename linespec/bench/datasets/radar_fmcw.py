"""Chirps of a millimetre-wave radar, all of one scene."""

from pathlib import Path

import numpy as np

from ._sources import github

FIELD = "radar"
CREDIT = "PreSense (OpenRadar)"
LICENCE = "Apache-2.0"
URL = "https://github.com/PreSenseRadar/OpenRadar"
SHAPE = (16, 128)
HIDING = {"pattern": "gap", "length": 26}

COMMIT = "65bcd6287af31685acf8b0c32f4505e0f6faab94"
DOWNLOADS = {
    "fmcw.npy": github(
        URL,
        COMMIT,
        "Presense%20Applied%20Radar/assets/doppler_example_1.npy",
        "31c0b9ceb5d22109fd808cbe054bab7d849064fc3f12040f5d9fe0d9ec3c80f7",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    frame = np.load(files["fmcw.npy"])  # chirps, antennas, samples
    # The file holds signed 16-bit samples as if they were unsigned.
    real, imag = (part.astype(np.int64).astype(np.int16) for part in (frame.real, frame.imag))
    number = np.arange(16)
    return (real + 1j * imag)[8 * number, number % 8]
