"""Heuristic 2 of VALSE: one von Mises density for exp Re sum of conj(eta[m]) exp(1j places[m] theta).

The factor of a place m is close to a mixture of m von Mises densities, one at each of its modes. A chain
starts from each mode of the last place, and takes in the nearest mode of every lower place in turn. A
density is held as the vector kappa exp(1j mean), so a product of densities is a sum of vectors.
"""

import numba
import numpy as np

# From this place on, the nearest mode is within pi / 16: short series give sin, cos and arctan to 1e-10.
SERIES_FROM = 16
STRIDE = 8  # hopeless chains are dropped after every STRIDE places. It affects only the speed

compiled = numba.njit(cache=True, fastmath={"contract"}, error_model="numpy")

DEPTH = 48  # terms of the continued fraction. It is slowest near kappa = 15, and there exact to rounding


@compiled
def update_densities(
    values: np.ndarray,
    indices: np.ndarray,
    length: int,
    atoms: np.ndarray,
    weights: np.ndarray,
    coupling: np.ndarray,
    noise: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Update each line in turn, and its row of `atoms` (K, M). Return the means and expected atoms (K, N).

    For line k, eta = 2 (conj(w[k]) y - sum over l != k of (w[l] conj(w[k]) + coupling[l, k]) a[l]) / noise.
    """
    thetas, expected = np.empty(len(weights)), np.empty((len(weights), length), np.complex128)
    for k in range(len(weights)):
        moments = weights * weights[k].conjugate() + coupling[:, k]
        moments[k] = 0
        eta = 2 / noise * (weights[k].conjugate() * values - np.dot(moments, atoms))
        thetas[k], kappa = fit_density(eta, indices)
        atom = expected_atom(thetas[k], kappa, length)
        for n in range(length):
            expected[k, n] = atom[n]
        for m, n in enumerate(indices):
            atoms[k, m] = atom[n]
    return thetas, expected


@compiled
def fit_density(eta: np.ndarray, places: np.ndarray) -> tuple[float, float]:
    """The mean and the concentration: one Newton step from the strongest chain, and the curvature there."""
    if len(places) and places[0] == 0:  # this factor is constant
        eta, places = eta[1:], places[1:]
    if not len(places):
        return 0.0, 0.0

    kappas = shortfalls(1, np.sqrt(eta.real**2 + eta.imag**2))
    for m, place in enumerate(places):
        kappas[m] = concentration(-np.log1p(kappas[m]) / place**2)
    strength, theta = strongest_chain(kappas, np.arctan2(eta.imag, eta.real), places)

    slope, curvature = 0.0, 0.0
    for m, place in enumerate(places):
        term = eta[m].conjugate() * complex(np.cos(place * theta), np.sin(place * theta))
        slope -= place * term.imag
        curvature -= place**2 * term.real
    if curvature < 0:
        return theta - slope / curvature, concentration(0.5 / curvature)
    return theta, strength


@compiled
def strongest_chain(kappas: np.ndarray, phases: np.ndarray, places: np.ndarray) -> tuple[float, float]:
    """The length and the angle of the longest sum. Place m has its modes at (phases[m] + 2 pi i) / m."""
    angles = (phases[-1] + 2 * np.pi * np.arange(1, places[-1] + 1)) / places[-1]
    lengths = np.full(len(angles), kappas[-1])
    best, left = (0.0, 0.0), len(places) - 1  # the lowest `left` places are still to come

    # Branch and bound: a place adds at most its kappa to a chain's length. So finish the longest chain early,
    # and drop the chains that can no longer beat it.
    while left and places[left - 1] >= SERIES_FROM and len(angles):
        left -= 1
        extend_all(lengths, angles, kappas[left], phases[left], places[left])
        taken = len(places) - left
        if taken == STRIDE:
            leader = lengths.argmax()
            best = finish(lengths[leader], angles[leader], kappas, phases, places[:left])
        if taken % STRIDE == 0:
            hopeful = lengths + kappas[:left].sum() > best[0]
            lengths, angles = lengths[hopeful], angles[hopeful]

    to_come = kappas[:left].sum()
    for _ in range(len(angles)):
        leader = lengths.argmax()
        if lengths[leader] + to_come <= best[0]:
            break
        found = finish(lengths[leader], angles[leader], kappas, phases, places[:left])
        if found[0] > best[0]:
            best = found
        lengths[leader] = -np.inf
    return best


@compiled
def to_nearest_mode(angle: float, phase: float, place: int) -> float:
    """The signed distance in radians from `angle` to the nearest mode of one place's factor."""
    turns = (phase - place * angle) * (0.5 / np.pi)
    return (turns - np.rint(turns)) * (2 * np.pi / place)


@compiled
def finish(
    length: float, angle: float, kappas: np.ndarray, phases: np.ndarray, places: np.ndarray
) -> tuple[float, float]:
    """Take one chain through `places`, from the last. `kappas` and `phases` may go on beyond them."""
    for m in range(len(places) - 1, -1, -1):
        gap = to_nearest_mode(angle, phases[m], places[m])
        along, across = length + kappas[m] * np.cos(gap), kappas[m] * np.sin(gap)
        length, angle = np.sqrt(along**2 + across**2), angle + np.arctan2(across, along)
    return length, angle


@compiled
def extend_all(lengths: np.ndarray, angles: np.ndarray, kappa: float, phase: float, place: int) -> None:
    """One step of `finish` for every chain, in place. Its series let the compiler use vector instructions."""
    if kappa == 0:
        return
    for chain in range(len(angles)):
        gap = to_nearest_mode(angles[chain], phase, place)
        g = gap * gap
        cosine = 1 + g * (-1 / 2 + g * (1 / 24 + g * (-1 / 720 + g * (1 / 40320))))
        sine = gap * (1 + g * (-1 / 6 + g * (1 / 120 + g * (-1 / 5040 + g * (1 / 362880)))))
        along, across = lengths[chain] + kappa * cosine, kappa * sine
        tangent = across / along
        t = tangent * tangent
        series = 1 + t * (-1 / 3 + t * (1 / 5 + t * (-1 / 7 + t * (1 / 9 + t * (-1 / 11 + t * (1 / 13))))))
        lengths[chain] = np.sqrt(along * along + across * across)
        angles[chain] += tangent * series


# Under a von Mises density, E exp(1j n theta) has the magnitude I_n(kappa) / I_0(kappa), where I_n is the
# modified Bessel function. The functions below give these ratios and their inverse.


@compiled
def shortfalls(order: int, kappas: np.ndarray) -> np.ndarray:
    """I_(order - 1) / I_order - 1 at each kappa, by Perron's continued fraction, which cannot overflow."""
    tails = np.zeros(len(kappas))
    for term in range(DEPTH, 0, -1):
        for i, kappa in enumerate(kappas):
            tails[i] = (2 * (order + term) - 1) * kappa / (2 * order + term + 2 * kappa - tails[i])
    return (2 * order - tails) / kappas


@compiled
def concentration(log_length: float) -> float:
    """The kappa at which ln(I_1 / I_0) is `log_length`, by Mardia and Jupp's approximation."""
    gap = -np.expm1(log_length)
    length = 1 - gap
    if length < 0.53:
        return 2 * length + length**3 + 5 / 6 * length**5
    if length < 0.85:
        return 1.39 * length - 0.4 + 0.43 / gap
    return 1 / (length * gap * (2 + gap))


@compiled
def expected_atom(theta: float, kappa: float, length: int) -> np.ndarray:
    """exp(1j n theta) I_n(kappa) / I_0(kappa) for n = 0, ..., `length` - 1."""
    atom = np.ones(length, np.complex128)
    if kappa == 0:
        atom[1:] = 0
        return atom

    ratio, turn = 1 / (1 + shortfalls(length, np.full(1, kappa))[0]), np.exp(1j * theta)
    for n in range(length - 1, 0, -1):  # the recurrence of I_n / I_(n - 1) is stable downward
        ratio = 1 / (2 * n / kappa + ratio)
        atom[n] = ratio * turn
    for n in range(1, length):
        atom[n] *= atom[n - 1]
    return atom
