"""Greedy peak picking, with a small neural network that decides when to stop.

Run train.py first. It writes the weights beside this file.
"""

from pathlib import Path

import joblib
import numpy as np

from linespec import at_unit_power, lines
from linespec.refine import refine

REQUIRES = ["scikit-learn>=1.5"]
SOURCES = ["learned_order.joblib"]  # new weights make a study compute the method's rows again
TRAINING_SEEDS = [7]

WEIGHTS = Path(__file__).with_name("learned_order.joblib")
OVERSAMPLING = 4

network = None


def setup():
    """Load the weights. linespec calls this once in each process, outside the trials' time."""
    global network
    network = joblib.load(WEIGHTS)


def greedy_path(values, indices, length):
    """Yield the omegas found so far, and features that show whether another line is left. Then add a line."""
    omegas, residual = np.zeros(0), values
    while len(omegas) <= len(values) // 2:
        padded = np.zeros(OVERSAMPLING * length, complex)
        padded[indices] = residual
        periodogram = abs(np.fft.ifft(padded)) ** 2 + 1e-300
        features = [
            periodogram.max() / periodogram.mean(),
            np.log10(np.mean(abs(residual) ** 2) + 1e-12),
            len(omegas) / len(values),
            len(values) / length,
        ]
        yield omegas, features
        peak = 2 * np.pi * periodogram.argmax() / len(padded)
        fit = refine(values, indices, np.append(omegas, peak), max_iter=5)
        omegas, residual = fit.omegas, fit.residual


@at_unit_power
def estimate(values, indices, length):
    for omegas, features in greedy_path(values, indices, length):
        if len(omegas) and not network.predict([features])[0]:
            break
    return lines.from_omegas(values, indices, length, refine(values, indices, omegas).omegas)
