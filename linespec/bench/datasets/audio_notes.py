"""Recorded notes of sixteen instruments, at 8 kHz.

Of each instrument's samples in `FluidR3_GM.sf2` that last over 0.3 s, the middle one: 64 ms from 0.2 s on.
"""

from pathlib import Path

import numpy as np

from ._sources import shipped

FIELD = "audio"
CREDIT = "Frank Wen and Toby Smithe (fluid-soundfont-gm 3.1)"
LICENCE = "MIT"
SHAPE = (16, 512)
HIDING = {"pattern": "gap", "length": 80}


def load(files: dict[str, Path]) -> np.ndarray:
    return shipped("audio_notes")
