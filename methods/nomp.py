"""Newtonised orthogonal matching pursuit: greedy detection, with every line refined off the grid.

While some atom of an oversampled grid explains more of the residual than noise would: add it, refine it by
a Newton step, refine all the lines in turn for some rounds, and refit their gains by least squares.
Channels share the frequencies and add their energies. In two dimensions a line takes a step along each axis.

B. Mamandipoor, D. Ramasamy and U. Madhow, "Newtonized orthogonal matching pursuit: frequency estimation
over the continuum", IEEE Transactions on Signal Processing 64(19), 2016.
"""

from typing import Annotated

import numba
import numpy as np
from annotated_types import Gt, Lt
from scipy import linalg

from linespec import lines
from linespec.contract import Count, Estimate, Length, at_unit_power, wrap
from linespec.numerics.dictionary import Grid, noise_peak

DISPLAY = "NOMP (tuned)"
ORIGIN = "tuned"
REFERENCES = ("mamandipoor2016",)
EVIDENCE = "description"
SEARCH = {"false_alarm": (1e-4, 0.9, "log"), "oversampling": [2, 4, 8], "rounds": [3, 10, 100]}
CHANNELS = True
DIMENSIONS = 2
MAX_LENGTH = 1_048_576
MAX_ENTRIES = 262_144

EXACT = 1e-10  # the noise variance assumed for noiseless samples of unit power
STALLED = 1e-3  # refinement ends when a round removes less than this share of the error

inlined = numba.njit(cache=True, inline="always")  # with few samples, calls would dominate the time


@at_unit_power
def estimate(
    values: np.ndarray,
    indices: np.ndarray,
    length: Length,
    *,
    noise_variance: float,
    oversampling: Count = 4,
    rounds: Count = 100,
    false_alarm: Annotated[float, Gt(0), Lt(1)] = 0.01,
    max_lines: Count = 64,
) -> Estimate:
    """Add lines until noise alone would explain the residual's peak with probability `false_alarm`.

    The detection grid has `oversampling` points for each Fourier bin. After each new line, all the lines are
    refined for at most `rounds` rounds.
    """
    grid, channels = Grid(indices, length, oversampling), values[0].size
    if isinstance(length, tuple) or channels > 1:
        level = grid.noise_peak(channels, false_alarm)
    else:  # the published threshold, which assumes N independent frequencies
        level = noise_peak(length, false_alarm)
    threshold = max(noise_variance, EXACT) * level

    # With time counted from the centre of the samples, errors in phase and in frequency are uncorrelated.
    found = Pursuit(values, indices - indices.mean(axis=0))
    omega, energy = grid.peak(values)
    while energy > threshold and len(found) < min(max_lines, found.capacity):
        found.add(omega)
        refine_each(*found.arrays(first=-1))
        arrays, error = found.arrays(), found.error()
        for _ in range(rounds):
            refine_each(*arrays)
            before, error = error, found.error()
            if error >= (1 - STALLED) * before:
                break
        found.refit()
        omega, energy = grid.peak(found.residual.T)

    omegas = wrap(found.omegas.reshape(len(found), *indices.shape[1:]))
    return lines.from_omegas(
        values, indices, length, omegas, converged=energy <= threshold, iterations=len(omegas)
    )


class Pursuit:
    """Lines fitted to `values` (M[, C]) at `times` (M[, D]). It starts with none."""

    def __init__(self, values: np.ndarray, times: np.ndarray) -> None:
        samples = len(values)
        self.values = values.reshape(samples, -1)
        self.times = np.ascontiguousarray(times.reshape(samples, -1).T)
        self.residual = self.values.T.astype(complex, order="C")
        channels, dimensions = len(self.residual), len(self.times)
        self.omegas, self.gains = np.zeros((0, dimensions)), np.zeros((0, channels), complex)
        self.atoms = np.zeros((0, samples), complex)
        # The most lines that are identifiable: each has D + 2C real unknowns, and there are 2MC real data.
        self.capacity = max(1, 2 * values.size // (dimensions + 2 * channels))

    def __len__(self) -> int:
        return len(self.omegas)

    def add(self, omega: list[float] | float) -> None:
        """Add a line, with the gains that fit the residual best."""
        row = np.array(omega).reshape(1, -1)
        atom = np.exp(-1j * (row @ self.times))
        gain = np.vecdot(atom, self.residual) / atom.size
        self.omegas, self.atoms = np.concatenate([self.omegas, row]), np.concatenate([self.atoms, atom])
        self.gains = np.concatenate([self.gains, gain[None]])
        self.residual -= gain[:, None] * atom

    def arrays(self, first: int = 0) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The arguments with which a kernel refines the lines from `first` on."""
        return self.times, self.omegas[first:], self.gains[first:], self.atoms[first:], self.residual

    def refit(self) -> None:
        """Fit all the gains together, by least squares."""
        gains = linalg.lstsq(
            self.atoms.T, self.values, cond=1e-10, lapack_driver="gelsy", check_finite=False
        )[0]
        self.gains = np.ascontiguousarray(gains)
        np.subtract(self.values.T, gains.T @ self.atoms, out=self.residual)

    def error(self) -> float:
        """The energy of the residual."""
        return np.vdot(self.residual, self.residual).real


# The compiled inner loops, which `nomp-published` shares. In D dimensions and C channels, `times` is (D, M),
# `omegas` (K, D) and `gains` (K, C). `atoms` (K, M) holds exp(-1j omegas @ times), and `residual` (C, M) is
# the samples minus gains.T @ atoms. `rest` is the residual with one line put back, and `match` (C,) is the
# inner product of that line's atom with `rest`.


@numba.njit(cache=True)
def refine_each(
    times: np.ndarray, omegas: np.ndarray, gains: np.ndarray, atoms: np.ndarray, residual: np.ndarray
) -> None:
    """Give each line in turn one Newton step along each axis and then its best gains, in place.

    A step is kept only where the error is convex in that frequency, and only if it lowers the error.
    """
    match, spare = np.empty(len(residual), np.complex128), np.empty(sum(residual.shape), np.complex128)
    for k in range(len(omegas)):
        omega, gain, atom = omegas[k], gains[k], atoms[k]
        put_back(atom, gain, residual, match)
        for axis in range(len(times)):
            slope, curvature = derivatives(times[axis], atom, gain, residual)
            if curvature > 0:
                try_step(times, omega, axis, -slope / curvature, match, atom, residual, spare)
            fit_gain(gain, match, len(atom))
        take_out(atom, gain, residual)


@numba.njit(cache=True)
def refine_each_as_published(
    times: np.ndarray,
    omegas: np.ndarray,
    gains: np.ndarray,
    atoms: np.ndarray,
    residual: np.ndarray,
    strides: np.ndarray,
) -> None:
    """As `refine_each`, for one dimension, but the gain is also refitted before the step.

    Where the error is not convex, line k tries a step of `strides[k]` downhill.
    """
    match, spare = np.empty(len(residual), np.complex128), np.empty(sum(residual.shape), np.complex128)
    for k in range(len(omegas)):
        omega, gain, atom = omegas[k], gains[k], atoms[k]
        put_back(atom, gain, residual, match)
        fit_gain(gain, match, len(atom))
        slope, curvature = derivatives(times[0], atom, gain, residual)
        step = -slope / curvature if curvature > 0 else -np.sign(slope) * strides[k]
        try_step(times, omega, 0, step, match, atom, residual, spare)
        fit_gain(gain, match, len(atom))
        take_out(atom, gain, residual)


@inlined
def put_back(atom: np.ndarray, gain: np.ndarray, residual: np.ndarray, match: np.ndarray) -> None:
    """Add a line to the residual, which makes it `rest`, and write the line's `match`."""
    for c in range(len(gain)):
        own, total = gain[c], 0j
        for m in range(len(atom)):
            residual[c, m] += own * atom[m]
            total += atom[m].conjugate() * residual[c, m]
        match[c] = total


@inlined
def derivatives(
    times: np.ndarray, atom: np.ndarray, gain: np.ndarray, rest: np.ndarray
) -> tuple[float, float]:
    """The slope and the curvature of |rest - gain atom|^2 / 2 in the frequency along one axis."""
    slope, curvature = 0.0, 0.0
    for c in range(len(gain)):
        for m in range(len(atom)):
            product = atom[m].conjugate() * rest[c, m] * gain[c].conjugate()
            slope += times[m] * product.imag
            curvature += times[m] * times[m] * product.real
    return slope, curvature


@inlined
def try_step(
    times: np.ndarray,
    omega: np.ndarray,
    axis: int,
    step: float,
    match: np.ndarray,
    atom: np.ndarray,
    rest: np.ndarray,
    spare: np.ndarray,
) -> None:
    """Move omega, the atom and its match by `step` along an axis, unless it then explains less of `rest`."""
    moved, moved_match, start = spare[: len(atom)], spare[len(atom) :], omega[axis]
    omega[axis] += step
    for m in range(len(atom)):
        phase = 0.0
        for d in range(len(omega)):
            phase += omega[d] * times[d, m]
        moved[m] = complex(np.cos(phase), -np.sin(phase))
    for c in range(len(match)):
        total = 0j
        for m in range(len(atom)):
            total += moved[m].conjugate() * rest[c, m]
        moved_match[c] = total

    if norm(moved_match) >= norm(match):
        for m in range(len(atom)):
            atom[m] = moved[m]
        for c in range(len(match)):
            match[c] = moved_match[c]
    else:
        omega[axis] = start


@inlined
def norm(match: np.ndarray) -> float:
    """The 2-norm over the channels."""
    total = abs(match[0])
    for c in range(1, len(match)):
        total = np.hypot(total, abs(match[c]))
    return total


@inlined
def fit_gain(gain: np.ndarray, match: np.ndarray, samples: int) -> None:
    """Set a line's least-squares gains."""
    for c in range(len(gain)):
        gain[c] = match[c] / samples


@inlined
def take_out(atom: np.ndarray, gain: np.ndarray, rest: np.ndarray) -> None:
    """Subtract a line, which turns `rest` into the residual again."""
    for c in range(len(gain)):
        own = gain[c]
        for m in range(len(atom)):
            rest[c, m] -= own * atom[m]
