"""1H interferograms of a COSY experiment."""

from pathlib import Path

import numpy as np

from ._cutting import bruker_decays, nmr_spectra, strong_columns
from ._sources import github

FIELD = "magnetic resonance"
CREDIT = "Jonathan Yong (penguins)"
LICENCE = "MIT"
URL = "https://github.com/yongrenjie/penguins"
SHAPE = (19, 256)
HIDING = {"pattern": "poisson-gap", "hidden": 0.75}

COMMIT = "165f42463c353e6c40a625e49cad21147731ec2a"
DOWNLOADS = {
    "cosy.ser": github(
        URL,
        COMMIT,
        "tests/data/rot1/9/ser",
        "b29424f7a1bcdb6f2098e39ed5266237e18a68ec5a2b688b23f100e963f3a919",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    decays = bruker_decays(files["cosy.ser"], 2048)
    return strong_columns(nmr_spectra(decays)[:, 47:-47])
