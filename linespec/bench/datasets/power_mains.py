"""50 Hz mains, sampled at 400 Hz."""

from pathlib import Path

import numpy as np

from ._sources import github

FIELD = "machines"
CREDIT = "Hua Guang (ENF-WHU)"
LICENCE = "MIT"
URL = "https://github.com/ghuawhu/ENF-WHU-Dataset"
SHAPE = (16, 512)
HIDING = {"pattern": "blocks", "hidden": 0.3, "length": 16}

COMMIT = "78ed7f3784949f769f291fc1cb94acd10da6322f"
DOWNLOADS = {
    "mains010.wav": github(
        URL,
        COMMIT,
        "ENF-WHU-Dataset/H1_ref/010_ref.wav",
        "d287d542b4d7d557286427a08d62f68e8c18ff38bdd4ddeefa419e26a0c13b0a",
    ),
    "mains022.wav": github(
        URL,
        COMMIT,
        "ENF-WHU-Dataset/H1_ref/022_ref.wav",
        "a1883dec798c88e7fbc051c4788a4216cf46bbc7bc5e4b743d3547a51891e6ac",
    ),
    "mains034.wav": github(
        URL,
        COMMIT,
        "ENF-WHU-Dataset/H1_ref/034_ref.wav",
        "c0d12f48ecc55de64362156c8713aef2e73878656e534980a9edfefec537dd77",
    ),
    "mains046.wav": github(
        URL,
        COMMIT,
        "ENF-WHU-Dataset/H1_ref/046_ref.wav",
        "4cd5f26dd7ac6576067e321b5cfbcc7ea33a3fdf3603bf48df71c37bdddf2f5f",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    from scipy.io import wavfile

    records = [wavfile.read(path)[1] for path in files.values()]
    starts = (24_000, 64_000, 104_000, 144_000)
    return np.array([record[start : start + 512] for record in records for start in starts])
