"""Enhanced matrix completion (EMaC): the Hankel matrix of least nuclear norm that holds the samples.

Minimise |Hankel(x)|_* subject to |x - y| <= slack sigma sqrt(M) on the samples, which without noise is x = y.
Douglas-Rachford splitting solves it: a projection onto those Hankel matrices alternates with a shrinking of
the singular values.

Y. Chen and Y. Chi, "Robust spectral compressed sensing via structured matrix completion", IEEE Trans. Inf.
Theory 60(10), 2014. The solver is not theirs.
"""

import numpy as np

from linespec import lines
from linespec.contract import Count, Estimate, Positive, at_unit_power, formerly
from linespec.numerics import hankel, lowrank
from linespec.numerics.debias import debiased

DISPLAY = "EMaC"
ORIGIN = "tuned"
REFERENCES = ("chen2014",)
EVIDENCE = "description"
SEARCH = {"slack": (0.1, 2, "log"), "debias": [False, True]}
MAX_LENGTH = 1_024
THRESHOLD = 0.3  # singular values shrink by THRESHOLD sqrt(rows) in a step. It affects only the speed
DENSE_TOLERANCE = 1e-3  # the tolerance while the rank is above M / 2
NOISE_TOLERANCE = 1e-2  # the tolerance is at least this share of the noise's standard deviation
MEMORY = 8  # the steps that Anderson acceleration combines


@formerly(tolerance="tol", max_iterations="max_iter")
@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    *,
    noise_variance: float,
    slack: Positive = 0.6,
    max_iter: Count = 300,
    tol: Positive = 1e-6,
    debias: bool = False,
) -> Estimate:
    """Complete the signal, until the two half-steps agree to `tol` in root mean square.

    The tolerance is looser in noise, and at a rank above M / 2, where the lines are not identifiable.
    With `debias`, the signal is the sum of the lines found, with amplitudes fitted to the samples again.
    """
    radius = slack * np.sqrt(len(values) * noise_variance)
    tol = max(tol, NOISE_TOLERANCE * np.sqrt(noise_variance))
    copies = hankel.copies(*hankel.shape(length))[indices]
    state = hankel.lift(hankel.zero_filled(values, indices, length))
    scale, mixer = np.sqrt(state.size), Anderson(state.size)
    converged, iterations = False, 0
    while not converged and iterations < max_iter:
        signal = hankel.average(state)
        signal[indices] = values + into_ball(signal[indices] - values, copies, radius)
        feasible = hankel.lift(signal)
        shrunk, rank = shrink(2 * feasible - state, THRESHOLD * np.sqrt(len(state)))
        gap = shrunk - feasible
        enough = max(tol, DENSE_TOLERANCE) if 2 * rank > len(values) else tol
        converged = bool(np.linalg.norm(gap) <= enough * scale)
        state, iterations = mixer.advance(state, gap), iterations + 1
    order = lowrank.numerical_rank(signal, noise_variance, len(values))
    objective = float(np.linalg.norm(hankel.lift(signal), "nuc"))
    found = lines.from_signal(signal, order, converged=converged, iterations=iterations, objective=objective)
    return debiased(found, values, indices) if debias else found


def shrink(matrix: np.ndarray, threshold: float) -> tuple[np.ndarray, int]:
    """Lower each singular value by `threshold`, to no less than 0. Returns the result and its rank."""
    squares, left = np.linalg.eigh(matrix @ matrix.conj().T)  # cheaper than an SVD; small values are dropped
    kept = squares > threshold**2
    left = left[:, kept]
    return left * (1 - threshold / np.sqrt(squares[kept])) @ (left.conj().T @ matrix), left.shape[1]


def into_ball(point: np.ndarray, weights: np.ndarray, radius: float) -> np.ndarray:
    """The e with |e| <= radius that minimises the sum of weights |e - point|^2.

    It is point weights / (weights + m). Newton's method on 1 / |e| rises to the multiplier m from below.
    """
    if radius < 1e-14:
        return np.zeros_like(point)
    multiplier, moved = 0.0, point
    size = np.linalg.norm(moved)
    while size > radius * (1 + 1e-12):
        multiplier += (size / radius - 1) / np.sum(abs(moved / size) ** 2 / (weights + multiplier))
        moved = point * weights / (weights + multiplier)
        size = np.linalg.norm(moved)
    return moved


class Anderson:
    """Anderson acceleration of state <- state + gap(state): combine recent steps to minimise the gap."""

    def __init__(self, size: int) -> None:
        self.gap_changes, self.image_changes = np.zeros((2, MEMORY, 2 * size))
        self.gap, self.image = np.zeros((2, 2 * size))
        self.gram = np.zeros((MEMORY, MEMORY))
        self.count = 0

    def advance(self, state: np.ndarray, gap: np.ndarray) -> np.ndarray:
        """The next state. If the last combination made the gap larger, go back and take the plain step."""
        gap, image = gap.ravel().view(float), (state + gap).ravel().view(float)
        if self.count > 1 and gap @ gap > self.gap @ self.gap:
            self.count = 0
            return self.image.view(complex).reshape(state.shape)
        mixed = image
        if self.count:
            slot, used = (self.count - 1) % MEMORY, min(self.count, MEMORY)
            self.gap_changes[slot], self.image_changes[slot] = gap - self.gap, image - self.image
            self.gram[slot] = self.gram[:, slot] = self.gap_changes @ self.gap_changes[slot]
            gram = self.gram[:used, :used] + 1e-8 * (gap @ gap) * np.eye(used)
            mix = np.linalg.lstsq(gram, self.gap_changes[:used] @ gap, rcond=None)[0]
            mixed = image - mix @ self.image_changes[:used]
        self.gap, self.image, self.count = gap, image, self.count + 1
        return mixed.view(complex).reshape(state.shape)
