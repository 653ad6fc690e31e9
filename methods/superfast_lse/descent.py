"""The L-BFGS steps of superfast line spectral estimation, with the safeguards of its authors' code."""

from collections import deque

import numpy as np

from .model import Model

MEMORY = 10  # pairs of a move and its change in the gradient
FREQUENCY_SCALE = 0.02  # a typical move of a frequency, in Fourier bins
LEAST_CURVATURE = 1e-5  # in units of a typical move. A lower second derivative is not trusted
SETTLED = 1e-8  # it stops at this predicted decrease of the cost, for each sample
DECREASE = 0.05  # Armijo's share of the predicted decrease
NEGLIGIBLE = 1e-15  # a move below this, in Fourier bins or as a share of a variance, is rounding


class Descent:
    """L-BFGS on the frequencies and variances of a `Model`, for a signal of `length` samples."""

    def __init__(self, length: int) -> None:
        self.length = length
        self.pairs: deque[tuple[np.ndarray, np.ndarray, float]] = deque(maxlen=MEMORY)

    def forget(self) -> None:
        """Empty the memory, because the cost function has changed."""
        self.pairs.clear()

    def step(self, model: Model) -> tuple[Model, bool]:
        """Return the model after one step, and whether it had already settled."""
        gradient, curvature = model.derivatives
        scales = np.append(np.full(len(model), FREQUENCY_SCALE / self.length), model.variances)
        trusted = curvature * scales**2 > LEAST_CURVATURE
        if not trusted.all():
            self.forget()
        direction = self.direction(gradient, np.where(trusted, curvature, scales**-2))
        slope = float(gradient @ direction)
        if not -slope / 2 >= SETTLED * model.samples:
            return model, True
        moved = self.line_search(model, direction, slope)
        if moved is None:
            return model, True

        # As in the authors' code, the move of a frequency that crosses 0 is not unwrapped.
        move = np.append(moved.frequencies - model.frequencies, moved.variances - model.variances)
        new_gradient, new_curvature = moved.derivatives
        change = new_gradient - gradient
        product = float(move @ change)
        if product > 0 and curvature.min() > 0 and new_curvature.min() > 0:
            self.pairs.append((move, change, product))
        else:
            self.forget()
        return moved, False

    def direction(self, gradient: np.ndarray, curvature: np.ndarray) -> np.ndarray:
        """The two-loop recursion, with diag(curvature) as the first Hessian."""
        direction, weights = -gradient, []
        for move, change, product in reversed(self.pairs):
            weights.append(move @ direction / product)
            direction -= weights[-1] * change
        direction /= curvature
        for (move, change, product), weight in zip(self.pairs, reversed(weights), strict=True):
            direction += (weight - change @ direction / product) * move
        return direction

    def line_search(self, model: Model, direction: np.ndarray, slope: float) -> Model | None:
        """Backtrack from the longest step that keeps the variances positive. None if no step helps."""
        of_frequencies, of_variances = direction[: len(model)], direction[len(model) :]
        relative = of_variances / model.variances
        size = 0.999 / max(-relative.min(), 0.999)
        largest_move = max(abs(of_frequencies).max() * self.length, abs(relative).max())
        refusals = 0
        while True:
            frequencies = (model.frequencies + size * of_frequencies) % 1
            moved = model.with_lines(frequencies, model.variances + size * of_variances)
            if moved.cost <= model.cost + DECREASE * size * slope:
                return moved
            if size * largest_move < NEGLIGIBLE:
                return None
            refusals += 1
            size *= max(0.1, 0.5**refusals)
