"""13C interferograms of an HSQC experiment."""

from pathlib import Path

import numpy as np

from ._cutting import bruker_decays, nmr_spectra, strong_columns
from ._sources import github

FIELD = "magnetic resonance"
CREDIT = "Jonathan Yong (penguins)"
LICENCE = "MIT"
URL = "https://github.com/yongrenjie/penguins"
SHAPE = (24, 128)
HIDING = {"pattern": "poisson-gap", "hidden": 0.75}

COMMIT = "165f42463c353e6c40a625e49cad21147731ec2a"
DOWNLOADS = {
    "hsqc.ser": github(
        URL,
        COMMIT,
        "tests/data/noah/2/ser",
        "24c6a79e8f25d426645ef60e63fcec00b9eaa107a7271e4fa94ebafb441eace0",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    decays = bruker_decays(files["hsqc.ser"], 1024)[0::2]  # one of the two rows of each increment
    return strong_columns(nmr_spectra(decays)[:, 22:-22])
