"""The algebra of many second-order cones {(t, c): |c| <= t} at once, with t real and c complex."""

from typing import NamedTuple

import numpy as np


class Point(NamedTuple):
    """One point for each cone."""

    head: np.ndarray  # real, (G,)
    tail: np.ndarray  # complex, (G,)

    def plus(self, other: "Point", step: float = 1.0) -> "Point":
        return Point(self.head + step * other.head, self.tail + step * other.tail)

    def determinant(self) -> np.ndarray:
        """Positive inside the cone, and zero on its boundary."""
        return self.head**2 - inner(self.tail, self.tail)

    def dot(self, other: "Point") -> float:
        return float(self.head @ other.head + np.vdot(self.tail, other.tail).real)

    def times(self, other: "Point") -> "Point":
        """The Jordan product, whose identity is (1, 0)."""
        head = self.head * other.head + inner(self.tail, other.tail)
        return Point(head, self.head * other.tail + other.head * self.tail)

    def over(self, other: "Point") -> "Point":
        """The point whose Jordan product with `other` is this one."""
        head = (other.head * self.head - inner(other.tail, self.tail)) / other.determinant()
        return Point(head, (self.tail - head * other.tail) * (1 / other.head))

    def reach(self, direction: "Point") -> float:
        """The longest step along `direction` that stays in all the cones."""
        determinant = self.determinant()
        mixed = self.head * direction.head - inner(self.tail, direction.tail)
        root = np.sqrt(np.maximum(mixed**2 - determinant * direction.determinant(), 0))
        return 1 / max(float(np.max((root - mixed) / determinant)), 1e-12)


class Scaling:
    """The Nesterov-Todd scaling of an interior pair: the symmetric W with W W dual = primal."""

    def __init__(self, primal: Point, dual: Point) -> None:
        first, second = np.sqrt(primal.determinant()), np.sqrt(dual.determinant())
        norm = np.sqrt(2 + 2 * primal.times(dual).head / (first * second))
        self.gain = np.sqrt(first / second)
        self.head = (primal.head / first + dual.head / second) / norm
        self.tail = primal.tail * (1 / (first * norm)) - dual.tail * (1 / (second * norm))

    def __call__(self, point: Point) -> Point:
        along = inner(self.tail, point.tail)
        tail = point.tail + (point.head + along / (1 + self.head)) * self.tail
        return Point(self.gain * (self.head * point.head + along), self.gain * tail)


def inner(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The inner products of complex numbers seen as vectors in the plane."""
    return (first.conj() * second).real
