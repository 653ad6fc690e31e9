"""A compiled Gibbs sampler over lines on a grid.

Each of a number of slots is empty, or holds a line. All amplitudes are normal, with one variance v, and are
integrated out: if the samples y have the covariance C, a further line at the atom a has the likelihood ratio
exp(v |match|^2 / (1 + v energy)) / (1 + v energy), with match = a^H C^-1 y and energy = a^H C^-1 a.
"""

import numpy as np
from numba import njit

from . import settings

compiled = njit(cache=True, fastmath=True)


def mean_amplitudes(
    values: np.ndarray, times: np.ndarray, grid: int, certain: np.ndarray, slots: np.ndarray, noise: float
) -> np.ndarray:
    """The posterior mean of the amplitude at each place of the grid.

    `certain` has a row for each atom that is always present. The chain starts from the variance `noise` and
    from `slots`, each of which holds a place of the grid, or -1 if it is empty.
    """
    turns = np.exp(-2j * np.pi * np.arange(grid) / grid)
    columns = turns[np.outer(times, np.arange(grid)) % grid]
    table = np.array([columns.real, -columns.imag], np.float32)  # a^H, in the form that vectorises
    rng = np.random.default_rng(0)
    power = float(np.mean(abs(values) ** 2))
    present = np.concatenate([certain, columns.T[slots[slots >= 0]]])
    variance = power / (len(present) + 2)

    total = np.zeros(grid, complex)
    sweeps = visits = 0
    while sweeps <= settings.WARM_UP_SWEEPS or (
        sweeps < settings.MAX_SWEEPS and visits < settings.MAX_VISITS
    ):
        occupancy = rng.beta(1 + len(present), 1 + np.sum(slots < 0))  # the chance that a slot holds a line
        inverse = _sweep(values, table, present, slots, rng.random(len(slots)), noise, variance, occupancy)
        sweeps += 1
        visits += len(present)

        places = slots[slots >= 0]
        present = np.concatenate([certain, columns.T[places]])
        smoother = variance * present.conj() @ inverse
        if sweeps > settings.WARM_UP_SWEEPS:
            np.add.at(total, places, smoother[len(certain) :] @ values)

        # Amplitudes drawn from the prior, and corrected by the samples, are a draw from the posterior.
        drawn = rng.normal(0, np.sqrt(variance / 2), 2 * len(present)).view(complex)
        errors = rng.normal(0, np.sqrt(noise / 2), 2 * len(values)).view(complex)
        drawn += smoother @ (values - drawn @ present - errors)
        # Given those amplitudes, both variances follow inverse gamma laws.
        residual = values - drawn @ present
        noise = np.vdot(residual, residual).real / rng.gamma(len(values))
        noise = max(noise, settings.MIN_GIBBS_NOISE * power)
        energy = settings.PRIOR_LINE_POWER * power + np.vdot(drawn, drawn).real
        variance = energy / rng.gamma(1 + len(present))
    return total / (sweeps - settings.WARM_UP_SWEEPS)


@compiled
def _sweep(
    values: np.ndarray,
    table: np.ndarray,
    present: np.ndarray,
    slots: np.ndarray,
    chances: np.ndarray,
    noise: float,
    variance: float,
    occupancy: float,
) -> np.ndarray:
    """Draw each slot given the others, in place, by its uniform number in `chances`. Returns C^-1."""
    _, samples, grid = table.shape
    inverse = np.zeros((samples, samples), np.complex128)
    for row in range(samples):
        inverse[row, row] = 1 / noise
    state = np.empty((3, grid))  # the real and imaginary parts of the match, and the energy
    state[0], state[1] = _transform(table, values / noise)
    state[2] = samples / noise
    for line in range(len(present)):
        _change(values, table, inverse, state, present[line].copy(), variance)

    odds = np.zeros(grid)  # cumulative, of a line at each place
    stale = True  # whether C has changed since the odds were computed
    for slot in range(len(slots)):
        if slots[slot] >= 0:
            _change(values, table, inverse, state, _atom(table, slots[slot]), -variance)
        if stale or slots[slot] >= 0:
            total = 0.0
            for place in range(grid):
                spread = 1 + variance * state[2, place]
                nats = variance * (state[0, place] ** 2 + state[1, place] ** 2) / spread
                total += np.exp(min(nats, 600.0)) / spread  # the cap keeps the sum finite
                odds[place] = total
        draw = chances[slot] * (odds[-1] + grid * (1 - occupancy) / occupancy)
        place = 0
        stale = draw < odds[-1]
        while stale and odds[place] < draw:
            place += 1
        slots[slot] = place if stale else -1
        if stale:
            _change(values, table, inverse, state, _atom(table, place), variance)
    return inverse


@compiled
def _change(
    values: np.ndarray, table: np.ndarray, inverse: np.ndarray, state: np.ndarray, atom: np.ndarray, by: float
) -> None:
    """Add `by` a a^H to C, by the formula of Sherman and Morrison."""
    weighted = inverse @ atom
    step = by / (1 + by * np.vdot(atom, weighted).real)
    for row in range(len(atom)):
        scaled = step * weighted[row]
        for column in range(len(atom)):
            inverse[row, column] -= scaled * weighted[column].conjugate()
    shift = step * np.vdot(weighted, values)
    real, imag = _transform(table, weighted)
    for place in range(len(real)):
        state[0, place] -= shift.real * real[place] - shift.imag * imag[place]
        state[1, place] -= shift.real * imag[place] + shift.imag * real[place]
        state[2, place] -= step * (real[place] ** 2 + imag[place] ** 2)


@compiled
def _transform(table: np.ndarray, vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The parts of a^H vector at each place of the grid."""
    real, imag = np.zeros(table.shape[2], np.float32), np.zeros(table.shape[2], np.float32)
    for sample in range(len(vector)):
        x, y = np.float32(vector[sample].real), np.float32(vector[sample].imag)
        cosines, sines = table[0, sample], table[1, sample]
        for place in range(len(real)):
            real[place] += x * cosines[place] - y * sines[place]
            imag[place] += x * sines[place] + y * cosines[place]
    return real, imag


@compiled
def _atom(table: np.ndarray, place: int) -> np.ndarray:
    return table[0, :, place] - 1j * table[1, :, place].astype(np.float64)
