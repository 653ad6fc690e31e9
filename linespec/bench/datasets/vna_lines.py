"""S11 and S21 of printed transmission lines, up to 10 GHz."""

from pathlib import Path

import numpy as np

from ._cutting import as_complex
from ._sources import github

FIELD = "radio"
CREDIT = "The scikit-rf developers"
LICENCE = "BSD-3-Clause"
URL = "https://github.com/scikit-rf/scikit-rf"
SHAPE = (12, 200)
HIDING = {"pattern": "gap", "length": 40}

COMMIT = "bae3832d6b31a3da8bb7320656670517dcc2edc6"
DOWNLOADS = {
    "stepped.s2p": github(
        URL,
        COMMIT,
        "doc/source/examples/networktheory/tdr_measurement_vs_simulation/measurement/"
        "P1-MSL_Stepped_140-P2.s2p",
        "32f46906525a48971a2776d31602a73cbff81fdfa37c79c411de2250da494a58",
    ),
    "MSL100.s2p": github(
        URL,
        COMMIT,
        "doc/source/examples/networktheory/MSL100.s2p",
        "fc894669ab6f673d54da9260f25675ceb8c73e35c46731f7f1e30ebdbafce062",
    ),
    "MSL200.s2p": github(
        URL,
        COMMIT,
        "doc/source/examples/networktheory/MSL200.s2p",
        "aa86657c89e622c797f7ab602d4e63b3d44207b4f3c53d87ccea26d0130910e4",
    ),
    "CPWG100.s2p": github(
        URL,
        COMMIT,
        "doc/source/examples/networktheory/CPWG100.s2p",
        "a9101bbce48c95e559e01a2999da302f4103161a5bd453485ba5cb9c7b836908",
    ),
    "CPWG200.s2p": github(
        URL,
        COMMIT,
        "doc/source/examples/networktheory/CPWG200.s2p",
        "d15b10fe49547de7800357431402d36b5aadcda2e70664ae20d64f6764d1671b",
    ),
    "open.s1p": github(
        URL,
        COMMIT,
        "doc/source/examples/networktheory/tdr_measurement_vs_simulation/measurement/P1-MSL_Open_50.s1p",
        "bf0c49d59d74fdabf517990ab7f338c058a6a792b3d249cb7e9b90839807e2d2",
    ),
    "short.s1p": github(
        URL,
        COMMIT,
        "doc/source/examples/networktheory/tdr_measurement_vs_simulation/measurement/P1-MSL_Short_50.s1p",
        "9b01d43b66e2c52924926da124971af4a1bc87006914e930e86eb20cbd18095b",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    tables = [np.loadtxt(path, comments=["!", "#"], encoding="latin1") for path in files.values()]
    return np.vstack([as_complex(table[49::50, 1:5]).T for table in tables])  # every 50th frequency
