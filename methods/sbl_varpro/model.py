"""Lines, the assumptions under which they are fitted (`Model`), and the result (`LineFit`)."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from linespec.lines import atoms
from linespec.refine import Fit, design, refine

from . import settings
from .noise import Colour, Floor, Whitener
from .samples import Samples, wrapped


class Lines(NamedTuple):
    """Frequencies and dampings, each (K, dimensions). A line whose damping is 0 is *steady*."""

    omegas: np.ndarray
    dampings: np.ndarray

    def plus(self, omegas: np.ndarray, dampings: np.ndarray | None = None) -> "Lines":
        omegas = omegas.reshape(-1, self.omegas.shape[1])
        dampings = np.zeros(omegas.shape) if dampings is None else dampings.reshape(omegas.shape)
        return Lines(np.concatenate([self.omegas, omegas]), np.concatenate([self.dampings, dampings]))

    def only(self, chosen: np.ndarray) -> "Lines":
        return Lines(self.omegas[chosen], self.dampings[chosen])

    def without(self, line: int | np.integer) -> "Lines":
        return self.only(np.arange(len(self.omegas)) != line)


class Atoms:
    """`linespec.lines.atoms` at fixed times. It is faster where the times are integers in one dimension.

    Write each time as coarse + fine, with about sqrt(span) values of each. An entry of an atom is then the
    product of two entries of a small table, and only the table needs exponentials.
    """

    def __init__(self, times: np.ndarray) -> None:
        self.times = times
        first = times.min()
        stride = int(np.sqrt(times.max() - first)) + 1
        self.tabulated = times.shape[1] == 1 and 2 * stride < len(times) and not (times % 1).any()
        if self.tabulated:
            coarse, self.fine_rows = np.divmod((times[:, 0] - first).astype(int), stride)
            self.coarse_rows = stride + coarse
            self.table_times = np.r_[np.arange(stride), first + stride * np.arange(stride)][:, None]

    def __call__(self, omegas: np.ndarray, dampings: np.ndarray) -> np.ndarray:
        if not self.tabulated:
            return atoms(self.times, omegas, dampings)
        table = np.exp(self.table_times * (-1j * omegas - dampings).T)
        columns = table.take(self.fine_rows, axis=0)
        columns *= table.take(self.coarse_rows, axis=0)
        return columns


class Model:
    """The samples without their `outliers`, in noise of some `colour`.

    With `damped` true, the damping of every line is fitted. Otherwise steady lines stay steady in a fit.
    """

    def __init__(
        self,
        samples: Samples,
        damped: bool | None,
        outliers: tuple[int, ...] = (),
        colour: Colour | None = None,
    ) -> None:
        self.samples = samples
        self.damped = damped
        self.outliers = outliers
        self.colour = colour

        self.kept = np.delete(np.arange(len(samples.times)), outliers)
        self.values = samples.values[self.kept]
        self.times = samples.times[self.kept]
        self.offsets = samples.offsets[self.kept]
        self.errors = None if samples.errors is None else samples.errors[self.kept]
        white = colour is None and self.errors is None
        self.whiten = None if white else Whitener(self.times[:, 0], self.errors, colour)
        self.energy = float(np.sum(abs(self.values) ** 2))
        self.measurements = len(self.kept) * samples.reals_per_sample
        # A normal prior on each amplitude, as wide as the largest sample.
        self.shrinkage = 2 / (self.measurements * np.max(abs(self.values)) ** 2)
        self.no_lines = Lines(*np.zeros((2, 0, samples.dimensions)))

    @cached_property
    def atoms(self) -> Atoms:
        return Atoms(self.times)

    def fit(
        self,
        lines: Lines,
        max_steps: int = settings.MAX_STEPS,
        tolerance: float | None = None,
        values: np.ndarray | None = None,
    ) -> "LineFit":
        """Refine the lines until a step lowers ln(error) by less than the tolerance.

        With 0 steps only the amplitudes are fitted. `values` replaces the model's own samples.
        """
        decaying = self.decaying(lines.dampings)
        columns = (len(decaying) + int(decaying.sum())) * self.samples.dimensions
        step_work = (self.values.size + settings.OVERHEAD_SAMPLES) * columns * (columns + settings.ATOM_WORK)
        affordable = settings.MIN_STEPS + int(settings.REFINE_WORK / max(step_work, 1))
        fit = refine(
            self.values if values is None else values,
            self.times,
            *lines,
            real=self.samples.real,
            shrinkage=self.shrinkage,
            max_iter=min(max_steps, affordable),
            tol=self.tolerance(settings.FINE_GAIN) if tolerance is None else tolerance,
            decaying=decaying,
            whiten=self.whiten,
            atoms_of=self.atoms if columns else None,
        )
        self.samples.steps += fit.iterations
        self.samples.work += (fit.iterations + 1) * step_work
        return LineFit(**vars(fit), model=self)

    def tolerance(self, nats: float) -> float:
        """The fall in ln(error) that gains so many nats. The log-likelihood is -measurements/2 ln(error)."""
        return max(2 * nats / self.measurements, settings.MIN_TOLERANCE)

    def decaying(self, dampings: np.ndarray) -> np.ndarray:
        """Which lines have a damping that is fitted."""
        return np.logical_or(dampings.any(axis=1), bool(self.damped))

    def is_exact(self, error: float) -> bool:
        return error <= settings.EXACT * self.energy

    def fades(self, values: np.ndarray, false_alarm: float = settings.FADING_FALSE_ALARM) -> bool:
        """Whether the first 4, 8, 16, ... samples hold more of the energy than steady noise would."""
        energies = np.sum(abs(values) ** 2, axis=1)[self._by_time]
        counts = 2 ** np.arange(2, len(energies).bit_length() - 1)
        rest = np.clip(1 - energies.cumsum()[counts - 1] / (energies.sum() or 1.0), 0, 1)
        # The shape of the gamma law of one sample's energy. Channels may be copies, so they count once.
        shape = 0.5 if self.samples.real else 1.0
        chances = betainc(shape * (len(energies) - counts), shape * counts, rest)
        return bool(np.any(chances < false_alarm))

    @cached_property
    def _by_time(self) -> np.ndarray:
        return np.argsort((self.times / self.samples.span).sum(axis=1))

    def design(self, lines: Lines) -> np.ndarray:
        """The whitened matrix of the linear problem for the amplitudes."""
        matrix = design(self.atoms(*lines), self.samples.real)
        return matrix if self.whiten is None else self.whiten(matrix)

    def response(self, omegas: np.ndarray) -> np.ndarray | float:
        """The energy of a whitened atom over its own: 1 in white noise, and less in strong noise."""
        if self.whiten is None:
            return 1.0
        return np.exp(np.interp(abs(wrapped(omegas)), *self._log_responses))

    @cached_property
    def _log_responses(self) -> tuple[np.ndarray, np.ndarray]:
        """Frequencies, dense near 0 and pi where the response is steep, and its logarithm at them."""
        lower = np.r_[0, np.geomspace(self.samples.bin[0] / 8, np.pi / 2, settings.RESPONSE_KNOTS)]
        knots = np.sort(np.r_[lower, np.pi - lower[:-1]])
        first = slice(settings.RESPONSE_SAMPLES)
        times = self.times[first, 0]
        whiten = Whitener(times, None if self.errors is None else self.errors[first], self.colour)
        return knots, np.log(np.mean(abs(whiten(atoms(times, knots))) ** 2, axis=0))

    def gains(self, weighted: np.ndarray, dampings: np.ndarray | None = None) -> np.ndarray:
        """About how far the error would fall with one more line, at each place of the grid."""
        samples = self.samples
        energy = float(len(self.kept))
        if dampings is not None:
            envelope = np.exp(-self.offsets @ dampings)
            weighted = envelope[:, None] * weighted
            energy = envelope @ envelope + settings.TINY
        gains = samples.power(weighted, self.kept) * ((1 + samples.real) / energy)
        return gains if self.whiten is None else gains / self.response(samples.axis)


@dataclass(frozen=True, eq=False)
class LineFit(Fit):
    """A fit, with the model under which it was made. Its residual is whitened."""

    model: Model = field(kw_only=True)

    @property
    def lines(self) -> Lines:
        return Lines(self.omegas, self.dampings)

    @property
    def exact(self) -> bool:
        return self.model.is_exact(self.error)

    @property
    def nat(self) -> float:
        """The fall in the error that gains one nat. In complex noise this is the noise variance."""
        return 2 * self.error / self.model.measurements + settings.TINY

    @property
    def in_white_noise(self) -> bool:
        return self.exact or (self.model.colour is None and self.floor.flat)

    @cached_property
    def weighted(self) -> np.ndarray:
        """The residual times the inverse of the noise's covariance: what a new atom is matched with."""
        return self.residual if self.model.whiten is None else self.model.whiten.transposed(self.residual)

    @cached_property
    def gains(self) -> np.ndarray:
        return self.model.gains(self.weighted)

    @cached_property
    def floor(self) -> Floor:
        samples = self.model.samples
        flat = samples.short or samples.dimensions > 1 or self.exact or self.is_transient
        return Floor(samples, None if flat else self.gains)

    @property
    def is_transient(self) -> bool:
        """Whether the residual plainly dies away. Humps in its spectrum are then broad lines, not noise."""
        model = self.model
        return model.damped is not False and model.fades(self.residual, settings.TRANSIENT_FALSE_ALARM)

    @cached_property
    def raw_residual(self) -> np.ndarray:
        """Every sample minus the lines, with the outliers and without whitening, (M, channels)."""
        samples = self.model.samples
        if self.model.whiten is None and not self.model.outliers:
            return self.residual
        signal = Atoms(samples.times)(*self.lines) @ self.amplitudes
        return samples.values - (signal.real if samples.real else signal)

    @cached_property
    def damping_parabolas(self) -> tuple[np.ndarray, np.ndarray]:
        """Slopes s and curvatures c, (K, dimensions): raising one damping by d adds c d^2 - 2 s d to error.

        That line's amplitude is fitted again, and the other lines are held.
        """
        model, samples = self.model, self.model.samples
        columns = model.atoms(*self.lines)
        matches = (columns * (self.weighted.conj() @ self.amplitudes.T)).real
        envelopes = abs(columns) ** 2
        energies = envelopes.sum(axis=0)[:, None] + settings.TINY
        centres = envelopes.T @ model.times / energies
        slopes = centres * matches.sum(axis=0)[:, None] - matches.T @ model.times

        powers = np.sum(abs(self.amplitudes) ** 2, axis=1) * model.response(self.omegas[:, 0])
        powers /= 1 + (samples.real & ~samples.at_edge(self.omegas))
        spreads = abs(envelopes.T @ model.times**2 - energies * centres**2)
        return slopes, spreads * powers[:, None] + settings.TINY
