"""Decays from 31P, 129Xe, 2H and 1H spectroscopy."""

from pathlib import Path

import numpy as np

from ._sources import github

FIELD = "magnetic resonance"
CREDIT = "Jia Xu (pyAMARES); bennyrowland (suspect)"
LICENCE = "BSD-3-Clause; MIT"
URL = "https://github.com/HawkMRS/pyAMARES"
SHAPE = (4, 256)
HIDING = {"pattern": "poisson-gap", "hidden": 0.75}

COMMIT = "1006490f0c9a14c3e0734c91279f2f09fece83f3"
DOWNLOADS = {
    "phosphorus.txt": github(
        URL,
        COMMIT,
        "docs/source/notebooks/attachment/fid.txt",
        "36e407c0244640ec4ffae86525d49038340fee14c29490b1dd242c63281d0492",
    ),
    "xenon.txt": github(
        URL,
        COMMIT,
        "docs/source/notebooks/attachment/a_voxel_Xe.txt",
        "be6c8186037957aeee0cbb72c53af029ede9b7a4fc008beca0866578391327c9",
    ),
    "deuterium.txt": github(
        URL,
        COMMIT,
        "docs/source/notebooks/attachment/a_voxel_2HMRSI.txt",
        "8fd3f63cdded0feeebc3c547c455e6787eb42abf491c9491a0d4b08d4fefc344",
    ),
    "svs.rda": github(
        "https://github.com/openmrslab/suspect",
        "82993a0e58fc0dd96d67bfca739ee6e9f600dfeb",
        "tests/test_data/siemens/SVS_30.rda",
        "223b492057101abf22a9beb5028671b31ed8f40a4c7081175f8e60ab1b0ac260",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    tables = [np.loadtxt(files[name]) for name in ("phosphorus.txt", "xenon.txt", "deuterium.txt")]
    decays = [table[:, 0] + 1j * table[:, 1] for table in tables]
    after_header = files["svs.rda"].read_bytes().split(b">>> End of header <<<\r\n")[1]
    decays.append(np.frombuffer(after_header, "<c16"))
    return np.array([decay[:256] for decay in decays])
