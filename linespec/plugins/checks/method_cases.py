"""The small problems on which `linespec check` tries a method, in each form that the method takes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from linespec import lines
from linespec.contract import Estimate, InvalidOutput, Length, shape_of
from linespec.plugins import call
from linespec.plugins.checks.verdicts import Failure
from linespec.plugins.method import Method
from linespec.plugins.validation import estimates

# The amplitudes of two lines (rows) in three channels (columns). No channel is a multiple of another.
AMPLITUDES = np.array([[1.2 + 0.9j, -1.1, 0.7j], [-0.8j, 0.6 + 0.8j, 0.9]])
SIDES = {1: (64,), 2: (12, 10), 3: (7, 6, 5)}  # unequal, so that swapped axes show


@dataclass(frozen=True)
class Case:
    """One problem, with a title for messages."""

    title: str
    values: np.ndarray
    indices: np.ndarray
    length: Length
    noise_variance: float

    def call(self, method: Method) -> Any:
        """What the method returns, unchecked."""
        facts = {"order": len(AMPLITUDES), "noise_variance": self.noise_variance}
        told = {name: facts[name] for name in method.needs}
        try:
            method.set_up()
            return method.function(self.values, self.indices, self.length, **told)
        except (Exception, SystemExit) as error:
            raise Failure(f"on {self.title}, it {method.raised(error)}{self.advice(error)}") from error

    def solve(self, method: Method) -> Estimate:
        order = len(AMPLITUDES) if "order" in method.needs else None
        try:
            return estimates.checked(self.call(method), self.length, order, self.values.shape[1:])
        except (InvalidOutput, TypeError, ValueError) as error:
            raise Failure(f"on {self.title}, {error}{self.advice(error)}") from None

    def advice(self, error: BaseException) -> str:
        """Guess from the length of a signal that is too short what mistake was made."""
        for sides, cause in (
            (self.indices.max(axis=0) + 1, "it ends at the last sample seen"),
            (np.ptp(self.indices, axis=0) + 1, "it runs from the first sample seen to the last"),
            (len(self.indices), "it holds only the samples seen"),
        ):
            if str(error).startswith(
                f"signal has shape {(*np.ravel(sides).tolist(), *self.values.shape[1:])}"
            ):
                return f": {cause}, so take its length from the third argument, N, and fill in every sample"
        return ""

    @property
    def omegas(self) -> np.ndarray:
        """The true frequencies: far apart, and on the Fourier grid so that on-grid methods can find them."""
        bins = [
            np.roll([side // 7, 2 * side // 3], axis) / side
            for axis, side in enumerate(shape_of(self.length))
        ]
        return 2 * np.pi * (np.transpose(bins) if len(bins) > 1 else bins[0])

    @property
    def amplitudes(self) -> np.ndarray:
        return AMPLITUDES if self.values.ndim > 1 else AMPLITUDES[:, 0]


@dataclass(frozen=True)
class Form:
    """The numbers of dimensions and channels of a signal."""

    dimensions: int = 1
    channels: int = 1

    def __str__(self) -> str:
        return call.shape_in_words(self.dimensions, self.channels)

    def case(self, method: Method, *, noise: float = 0.0, shorter: int = 0) -> Case:
        """Two lines, seen at three quarters of the places, or at all if the method cannot bridge gaps."""
        sides = [side - shorter for side in self._sides(method)]
        length, size = tuple(sides) if self.dimensions > 1 else sides[0], math.prod(sides)
        rng = np.random.default_rng(0)
        seen = np.sort(rng.permutation(size)[: size if method.complete else 3 * size // 4])
        shape = (len(seen), self.channels) if self.channels > 1 else (len(seen),)
        values = np.sqrt(noise / 2) * rng.normal(size=(*shape, 2)) @ [1, 1j]

        places = " x ".join(map(str, sides))
        title = f"two {'noisy' if noise else 'noiseless'} lines seen at {len(seen)} of {places} samples"
        case = Case(title, values, lines.places(length)[seen], length, noise)
        values += lines.atoms(case.indices, case.omegas) @ case.amplitudes
        return case

    def _sides(self, method: Method) -> list[int]:
        """The length of each dimension, reduced to fit the method's limits."""
        sides = [min(side, method.max_length) for side in SIDES[self.dimensions]]
        while self != Form() and math.prod(sides) * self.channels > method.max_entries and max(sides) > 3:
            sides[sides.index(max(sides))] -= 1
        return sides


def further_forms(method: Method) -> list[Form]:
    """The forms that the method declares, besides one channel in one dimension."""
    counts = (1, AMPLITUDES.shape[1])
    forms = [Form(dimensions, channels) for dimensions in SIDES for channels in counts]
    return [form for form in forms[1:] if method.takes(form.dimensions, form.channels)]
