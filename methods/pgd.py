"""Projected gradient descent on the two factors of a rank-K Hankel matrix.

With x the mean of each antidiagonal of U V^H, w the antidiagonals' lengths and p = M / N, minimise

    |U V^H - Hankel(x)|^2 + (1 / p) sum over the samples of w |x - y|^2 + |U^H U - V^H V|^2 / 8

over factors whose rows are no longer than a bound. The start is the rank-K part of Hankel(y / p), with zeros
in the gaps. Unlike `pgd-published`, it takes conjugate directions and exact steps, within a wider bound.
In two dimensions the Hankel matrix has two levels, and an antidiagonal is all the copies of one sample.

J.-F. Cai, T. Wang and K. Wei, "Spectral compressed sensing via projected gradient descent", SIAM J. Optim.
28(3), 2018.
"""

import numpy as np

from linespec.contract import Count, Estimate, Length, Positive, at_unit_power, formerly, shape_of
from linespec.numerics import hankel, lowrank
from linespec.numerics.long_records import inner, row_blocks

DISPLAY = "PGD (tuned)"
ORIGIN = "tuned"
REFERENCES = ("cai2018",)
EVIDENCE = "description"
SEARCH = {"accelerate": [True, False], "max_iter": [10, 30, 100, 500, 2000]}
DIMENSIONS = 2
MAX_LENGTH = 1_048_576
MAX_ENTRIES = 100_000

BALANCE = 1 / 8  # the weight of the term that keeps U and V of one size
HEADROOM = 2.0  # times the published bound, which is too tight for a decay whose first samples are missing


@formerly(tolerance="tol", max_iterations="max_iter")
@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: Length,
    *,
    order: int,
    accelerate: bool = True,
    max_iter: Count = 500,
    tol: Positive = 1e-6,
) -> Estimate:
    """Complete the signal, until a step changes it by less than `tol`, or by far less than its misfit.

    `accelerate` makes each direction conjugate to the last; without it, each is the plain gradient.
    """
    shape = shape_of(length)
    indices = np.ravel_multi_index(tuple(indices.reshape(len(indices), -1).T), shape)
    objective = Objective(values, indices, length)
    products, rows = objective.products, objective.products.rows
    if order > rows:
        raise ValueError(f"order {order} is too high: the Hankel matrix of {length} samples has {rows} rows")

    point, bound = spectral_start(objective, order)
    direction, last_gradient = np.zeros_like(point.factors), np.zeros_like(point.factors)
    heading = None  # the direction as a `Point`
    limit = lowrank.iteration_limit(max_iter, order, len(values), len(shape))
    converged, iterations = False, 0
    while not converged and iterations < limit:
        gradient = objective.gradient(point)
        kept = polak_ribiere(gradient, last_gradient) if accelerate else 0.0
        direction *= kept
        direction -= gradient
        last_gradient = gradient
        heading = Point(direction, products, spare=heading)
        step = minimiser(objective.along(point, heading))

        last_signal, factors = point.signal, point.factors
        for block in row_blocks(len(factors)):
            factors[block] = project(factors[block] + step * direction[block], HEADROOM * bound)
        point = Point(factors, products, spare=point)
        converged = lowrank.settled(point.signal, last_signal, values, indices, tol)
        iterations += 1

    signal, left = point.signal.reshape(shape), point.left
    del point, heading, direction  # on a long record, reading the lines needs their memory
    return lowrank.from_factor(signal, left, converged=converged, iterations=iterations)


def spectral_start(objective: "Objective", order: int, exact: bool = False) -> tuple["Point", float]:
    """The factors of the rank-K part of Hankel(y / p), and the published bound on the norm of their rows."""
    samples = objective.weights * objective.samples
    left, singular, right = objective.products.truncated_svd(samples, order, exact=exact)
    bases = np.asarray(np.vstack([left, right]), order=objective.products.layout)
    bound = np.sqrt(singular[0]) * np.linalg.norm(bases, axis=1).max()
    return Point(bases * np.sqrt(singular), objective.products), bound


class Point:
    """U stacked on V, (rows + columns, K), with what the objective needs of them.

    It may take over the memory of a `spare` point, which must not be used afterwards.
    """

    def __init__(self, factors: np.ndarray, products: lowrank.Products, spare: "Point | None" = None) -> None:
        self.factors = factors
        self.left, self.right = factors[: products.rows], factors[products.rows :]
        self.left_gram, self.right_gram = inner(self.left, self.left), inner(self.right, self.right)
        memory = spare.spectra if spare else None
        self.spectra: lowrank.Pair = products.spectra(self.left, self.right, memory)
        self.left_spectrum, self.right_spectrum = self.spectra
        self.signal = products.average(self.left_spectrum, self.right_spectrum)


class Objective:
    """The function at the top of this file. Its first term equals <U^H U, V^H V> - sum of w |x|^2."""

    def __init__(self, values: np.ndarray, indices: np.ndarray, length: Length) -> None:
        """`indices` are places in the flat signal, (M,)."""
        self.products = lowrank.products_for(length)
        self.samples = hankel.zero_filled(values, indices, self.products.length)
        self.weights = np.zeros(self.products.length)
        self.weights[indices] = self.products.length / len(indices)

    def gradient(self, point: Point) -> np.ndarray:
        """The derivative by the conjugate of the factors, (rows + columns, K)."""
        products = self.products
        target = products.spectrum(point.signal + self.weights * (self.samples - point.signal))
        imbalance = 2 * BALANCE * (point.left_gram - point.right_gram)
        gradient = np.empty_like(point.factors)
        left, right = gradient[: products.rows], gradient[products.rows :]
        np.matmul(point.left, point.right_gram + imbalance, out=left)
        np.matmul(point.right, point.left_gram - imbalance, out=right)
        left -= products.times(target, point.right_spectrum)
        right -= products.adjoint_times(target, point.left_spectrum)
        return gradient

    def along(self, point: Point, direction: Point) -> np.ndarray:
        """The objective at point + t direction, a quartic in t: its coefficients from t^0 to t^4."""
        # The two Gram matrices and the signal are quadratics in t, with one row for each power.
        left = _gram_terms(point.left_gram, inner(point.left, direction.left), direction.left_gram)
        right = _gram_terms(point.right_gram, inner(point.right, direction.right), direction.right_gram)
        mixed = self.products.average(point.left_spectrum, direction.right_spectrum)
        mixed += self.products.average(direction.left_spectrum, point.right_spectrum)
        of_signal, of_misfit = np.zeros((2, 3, 3), complex)
        for part in row_blocks(len(mixed)):
            signal = np.array([point.signal[part], mixed[part], direction.signal[part]])
            misfit, copies = signal.copy(), self.products.copies[part]
            misfit[0] -= self.samples[part]
            of_signal += (copies * signal.conj()) @ signal.T
            of_misfit += (copies * self.weights[part] * misfit.conj()) @ misfit.T

        imbalance = left - right
        terms = left.conj() @ right.T - of_signal
        terms += of_misfit + BALANCE * imbalance.conj() @ imbalance.T
        return np.bincount(hankel.positions(3, 3).ravel(), terms.real.ravel())


def _gram_terms(constant: np.ndarray, cross: np.ndarray, square: np.ndarray) -> np.ndarray:
    """The Gram matrix of F + t D, as one flat row for each power of t, from F^H F, F^H D and D^H D."""
    return np.array([constant, cross + cross.conj().T, square]).reshape(3, -1)


def minimiser(quartic: np.ndarray) -> float:
    """Where a quartic, given from t^0 to t^4, is lowest; 0 if it is flat."""
    candidates = np.append(0, np.roots(quartic[:0:-1] * [4, 3, 2, 1]).real)
    return float(candidates[np.argmin(candidates[:, None] ** np.arange(1, 5) @ quartic[1:])])


def polak_ribiere(gradient: np.ndarray, last: np.ndarray) -> float:
    """The weight of the last direction in the next conjugate direction."""
    size, change = 0.0, 0.0
    for rows in row_blocks(len(gradient)):
        size += np.vdot(last[rows], last[rows]).real
        change += np.vdot(gradient[rows], gradient[rows] - last[rows]).real
    return max(0.0, change / size) if size else 0.0


def project(factors: np.ndarray, bound: float) -> np.ndarray:
    """Shorten each row that is longer than `bound`."""
    return factors * (bound / np.maximum(np.linalg.norm(factors, axis=1, keepdims=True), bound))
