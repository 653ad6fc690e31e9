"""The channel of one Wi-Fi 6 link over 80 MHz."""

from pathlib import Path

import numpy as np

from ._cutting import as_complex, evenly
from ._sources import github

FIELD = "radio"
CREDIT = "Glenn Forbes (CSIKit)"
LICENCE = "MIT"
URL = "https://github.com/Gi-z/CSIKit"
SHAPE = (16, 166)
HIDING = {"pattern": "gap", "length": 42}

COMMIT = "d2705ab65d179732ec53627469371f23b34e0d7f"
DOWNLOADS = {
    "wifi.csi": github(
        URL,
        COMMIT,
        "CSIKit/data/feitcsi/HESU80_5500.csi",
        "a37db14c3cacf443d5e09fe5d2df6bce98f9bf551d6ef57a8bb3ae16eaf50410",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    words = np.fromfile(files["wifi.csi"], "<i2").reshape(28, -1)[:, 136:]  # after each packet's header
    packets = as_complex(words.astype(float)).reshape(28, 2, 996)  # packets, antennas, tones
    tones = np.r_[-500:-2, 3:501]
    kept = tones % 6 == 3  # evenly spaced, and none is a pilot, which the file sets to zero
    return np.array([packet[number % 2, kept] for number, packet in enumerate(evenly(packets, 16))])
