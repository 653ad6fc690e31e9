"""A record as a baseline, steady lines and unsteady tones, each fitted in turn to what the others leave.

This is the only module of `fitting` that calls into the default method, `sbl-varpro`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from linespec.fitting import baseline, rounding, tones
from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line, rms
from linespec.methods.sbl_varpro import explain

HEAD = 6000  # the search of a long record starts from the lines in this many of its first samples
PER_CHANNEL = 20  # samples needed for each channel to estimate how the channels' noise correlates


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """What the estimator learnt about the noise.

    Attributes:
        outliers: the positions of the samples that it set aside.
        coloured: the noise is not white.
        misfit: nor is it simple red noise.
        converged: the search ended by itself, and not at a limit on its work.
        floor: the variance of the noise in one sample, as seen at given frequencies.
    """

    outliers: np.ndarray
    coloured: bool
    misfit: bool
    converged: bool
    floor: Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Model:
    """What was fitted to the samples, in their units.

    Attributes:
        terms: the baseline's coefficients, (baseline.MAX_DEGREE + 1, channels).
        unsteady: the tones that drift, start late or stop early.
        lines: the steady lines, which may decay.
        diagnosis: None if the estimator had nothing left to explain.
        noise_bands: groups of lines that turned out to be noise. They are part of the residual.
    """

    samples: Samples
    terms: np.ndarray
    unsteady: list[Line]
    lines: list[Line]
    diagnosis: Diagnosis | None = None
    noise_bands: list[list[Line]] = field(default_factory=list)

    @cached_property
    def trend(self) -> np.ndarray:
        return baseline.basis(self.samples, self.samples.times) @ self.terms

    @cached_property
    def rest(self) -> np.ndarray:
        """The samples less the baseline and the unsteady tones, (M, channels)."""
        return self.samples.values - self.trend - self.samples.total(self.unsteady)

    @cached_property
    def residual(self) -> np.ndarray:
        return self.rest - self.samples.total(self.lines)

    @property
    def outliers(self) -> np.ndarray:
        return self.diagnosis.outliers if self.diagnosis else np.zeros(0, int)

    @cached_property
    def weights(self) -> np.ndarray:
        """Those of the samples, but 0 for an outlier, (M,)."""
        weights = self.samples.weights.copy()
        weights[self.outliers] = 0
        return weights

    @property
    def parameters(self) -> int:
        """The number of real unknowns, without those of envelopes."""
        return sum(line.parameters for line in self.lines + self.unsteady) + int(np.sum(self.terms != 0))

    @property
    def is_white(self) -> bool:
        return not (self.diagnosis and (self.diagnosis.coloured or self.diagnosis.misfit))

    @property
    def is_exact(self) -> bool:
        """Whether the residual is no more than the rounding of the values."""
        return rms(self.residual[self.weights > 0]) <= rms(self.samples.steps) / 2

    @cached_property
    def artefacts(self) -> list[Line]:
        """The lines that only describe rounding."""
        samples, kept = self.samples, self.weights > 0
        values, fitted = samples.values[kept], (samples.values - self.residual)[kept]
        return rounding.artefacts(self.lines, samples.times[kept], values, fitted, samples.steps[kept])

    @property
    def distinct_lines(self) -> list[Line]:
        """The steady lines that are neither rounding nor part of the baseline."""
        return [x for x in self.lines if x not in self.artefacts and not baseline.is_slow(x, self.samples)]

    def floor(self, frequencies: np.ndarray) -> np.ndarray:
        """The variance of the noise in one sample, as seen at these frequencies."""
        seen = self.diagnosis.floor(frequencies) if self.diagnosis else np.zeros(len(frequencies))
        return np.maximum(seen, rounding.PRECISION**2)

    def replacing(self, old: Line, new: Line) -> "Model":
        lines, unsteady = ([new if x is old else x for x in group] for group in (self.lines, self.unsteady))
        return replace(self, lines=lines, unsteady=unsteady)

    def refined(self) -> "Model":
        """With the present lines and polynomial moved a few steps towards their least-squares values."""
        samples = self.samples
        decaying = [samples.damped or line.damping > 0 for line in self.lines]
        lines = samples.refined(self.lines, self.rest, samples.times, self.weights, decaying, steps=2)
        return replace(self, lines=lines).levelled()

    def levelled(self) -> "Model":
        """With the polynomial's present terms fitted again to what the lines leave."""
        samples = self.samples
        if not samples.real:
            return self
        used, roots = self.terms.any(axis=1), np.sqrt(self.weights)[:, None]
        columns, terms = roots * baseline.basis(samples, samples.times)[:, used], self.terms.copy()
        terms[used] += np.linalg.lstsq(columns, roots * self.residual)[0]
        return replace(self, terms=terms * (self.terms != 0))

    def explained(self, order: int | None = None) -> "Model":
        """With the steady lines searched for again, starting from the present ones. `order` counts tones."""
        samples = self.samples
        if order == 0 or rms(self.rest) <= rounding.PRECISION * rms(samples.values):
            return replace(self, lines=[], diagnosis=None)
        mixing = self._mixing()
        mixed = self.rest @ mixing
        start = [replace(line, amplitudes=line.amplitudes @ mixing) for line in self.lines]
        found = explain(
            mixed,
            samples.times,
            order=order and order * (1 + samples.real),
            damped=samples.damped or None,
            errors=samples.errors,
            start=tones.as_estimate(start, mixed) if start else None,
            progress=samples.progress,
        )
        lines = tones.of(found.estimate, samples.real, samples.times, found.ambiguous)
        lines = [replace(line, amplitudes=line.amplitudes @ np.linalg.pinv(mixing)) for line in lines]
        converged = bool(found.estimate.converged)
        diagnosis = Diagnosis(found.outliers, found.coloured, found.misfit, converged, found.floor)
        return replace(self, lines=tones.strongest_first(lines), diagnosis=diagnosis)

    def _mixing(self) -> np.ndarray:
        """The matrix that turns the channels into ones with equal and independent noise.

        Noise that the channels share would otherwise count once for each, and pass for lines. Channels that
        are silent, or copies of others, drop out.
        """
        if self.rest.shape[1] == 1:
            return np.eye(1)
        _, sizes, rows = np.linalg.svd(self.rest, full_matrices=False)
        mixing = rows[sizes > 1e-9 * sizes[0]].conj().T
        if self.diagnosis is None or len(self.rest) < PER_CHANNEL * len(mixing):
            return mixing
        _, sizes, rows = np.linalg.svd(np.sqrt(self.weights)[:, None] * self.residual @ mixing, False)
        sizes = np.maximum(sizes, 1e-3 * sizes[0] + 1e-100)  # so that an exact channel is not blown up
        return mixing @ rows.conj().T * rms(sizes) / sizes

    def rebased(self) -> "Model":
        """With the best baseline given the lines, and the best lines given that baseline."""
        model, samples = self, self.samples
        if not samples.real or self.diagnosis is None:
            return self
        for _ in range(2):
            lines = [line for line in model.lines if line not in model.artefacts]
            terms = baseline.beside(samples, model.rest + model.trend, lines, model.weights)
            slow = [line for line in model.lines if baseline.is_slow(line, samples)]
            better = replace(model, terms=terms, lines=[line for line in model.lines if line not in slow])

            # If the baseline moved by less than three standard errors, the lines need no new search. In red
            # noise, those errors come from the noise at the lowest frequencies.
            left = better.residual[model.weights > 0]
            is_red = np.sum(left[1:] * left[:-1]) > 5 * np.sum(left**2) / np.sqrt(left.size)
            noise = model.floor(np.array([1 / samples.span]))[0] if is_red else rms(left) ** 2
            allowed = 3 * np.sqrt(noise * np.count_nonzero(terms) / model.rest.size)
            if rms(better.trend - model.trend - samples.total(slow)) < allowed:
                return better
            model = better.explained()
        return model

    def searched(self) -> "Model":
        """With the steady lines, and the baseline under them, found from nothing."""
        model = self._started().explained().rebased()
        return model.explained() if model.rest.shape[1] > 1 else model  # the channels' noise is now known

    def _started(self) -> "Model":
        """With the clear lines of a long record's first samples, which shortens the search of the whole."""
        samples, head = self.samples, slice(HEAD)
        if len(samples.times) < 4 * HEAD:
            return self
        part = replace(samples.selected(head), values=self.rest[head])
        # With a frequency this precise, a line keeps its phase to half a radian over the whole record.
        lines = [x for x in empty(part).explained().lines if x.error and 0 < x.error * samples.span < 0.08]
        lines = [line for line in lines if part.cycles(line) > max(baseline.DOUBTFUL)]
        if not (samples.real and lines):
            return replace(self, lines=lines)
        terms = baseline.beside(samples, self.rest + self.trend, lines, self.weights)
        return replace(self, terms=terms, lines=lines)


def empty(samples: Samples) -> Model:
    """A rough baseline, and no lines yet."""
    return Model(samples, baseline.rough(samples), [], [])
