"""Cross-range histories of a car park, from the Gotcha SAR data."""

from pathlib import Path

import numpy as np

from ._cutting import strong_columns
from ._sources import github

FIELD = "radar"
CREDIT = "US Air Force Research Laboratory; Douglas Macdonald (RITSAR)"
LICENCE = "MIT repository; AFRL public release SN-07-0045"
URL = "https://github.com/dm6718/RITSAR"
SHAPE = (24, 234)
HIDING = {"pattern": "blocks", "hidden": 0.3, "length": 18}

COMMIT = "0e36d2ed50a92304c9b2c92ad1e1e46e042011e5"
DOWNLOADS = {
    "gotcha1.mat": github(
        URL,
        COMMIT,
        "examples/data/AFRL/pass1/HH/data_3dsar_pass1_az001_HH.mat",
        "976b8299135af619147e013a4777437bc97cd74be3a570a8a1e7dc06c7c2b3b1",
    ),
    "gotcha2.mat": github(
        URL,
        COMMIT,
        "examples/data/AFRL/pass1/HH/data_3dsar_pass1_az002_HH.mat",
        "da9ca5a28761585c86769fb49582807a09ef6974a76f6ae17d979d2fa99e4edc",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    from scipy.io import loadmat

    pulses = np.hstack([loadmat(path, simplify_cells=True)["data"]["fp"] for path in files.values()])
    profiles = np.fft.ifft(pulses * np.hanning(len(pulses))[:, None], axis=0)  # range bins by pulses
    return strong_columns(np.fft.fftshift(profiles, axes=0).T)
