"""Speech of one LibriVox reader, at 8 kHz.

Five files of `test/data/librivox`, joined: 16 frames, spread evenly over the loudest third.
"""

from pathlib import Path

import numpy as np

from ._sources import shipped

FIELD = "audio"
CREDIT = "Carnegie Mellon University and Alpha Cephei (pocketsphinx-testdata)"
LICENCE = "BSD-2-Clause"
SHAPE = (16, 512)
HIDING = {"pattern": "gap", "length": 80}


def load(files: dict[str, Path]) -> np.ndarray:
    return shipped("audio_speech")
