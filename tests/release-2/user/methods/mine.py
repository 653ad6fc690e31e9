"""The strongest line, refined."""

from pathlib import Path

import numpy as np

from linespec import at_unit_power, lines
from linespec.numerics.dictionary import Dictionary
from linespec.refine import refine

DISPLAY = "Mine"


@at_unit_power
def estimate(values, indices, length, *, oversampling: int = 4):
    with Path("calls.txt").open("a") as calls:
        print("mine", file=calls)
    peak = 2 * np.pi * abs(Dictionary(indices, length, oversampling).correlate(values)).argmax()
    start = np.array([peak / (oversampling * length)])
    return lines.from_omegas(values, indices, length, refine(values, indices, start).omegas)
