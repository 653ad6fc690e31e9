"""Slow time of a walking person, whose Doppler shift sweeps."""

import json
from pathlib import Path

import numpy as np

from ._cutting import as_complex, evenly
from ._sources import github

FIELD = "radar"
CREDIT = "M-M-Lab (Radar-Systems-Lab)"
LICENCE = "MIT"
URL = "https://github.com/M-M-Lab/Radar-Systems-Lab"
SHAPE = (16, 128)
HIDING = {"pattern": "blocks", "hidden": 0.25, "length": 4}

COMMIT = "4d0ff8f7d71174ccab43cbafd7f4c1dec97d9c09"
DOWNLOADS = {
    "walker.json": github(
        URL,
        COMMIT,
        "matlabCode/data/giulioCammina.json",
        "be337b9ed7f9c2a70d7e13526399a53b1a83c96badd972e444cc95ccdc39fe62",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    chirps = as_complex(np.array(json.loads(files["walker.json"].read_bytes())["data"]))
    profiles = np.fft.fft(chirps * np.hanning(32))  # chirps by range bins
    blocks = evenly(profiles[: 27 * 128].reshape(27, 128, 32), 16)
    return np.array([block[:, block.var(axis=0).argmax()] for block in blocks])  # the bin that moves most
