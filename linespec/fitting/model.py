"""A record as a baseline, steady lines and unsteady tones, each fitted in turn to what the others leave."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from linespec.fitting import baseline, rounding, tones
from linespec.fitting.samples import Samples
from linespec.fitting.tones import Line, rms
from linespec.methods.sbl_varpro.explanation import Explanation, explain

HEAD = 6000  # samples at the start of a long record
PER_CHANNEL = 20  # so many samples for each channel show how their noise correlates


@dataclass(frozen=True, eq=False)
class Model:
    """What was fitted to the samples, in their units.

    Attributes:
        terms: of the baseline, (MAX_DEGREE + 1, channels).
        unsteady: the tones that drift, start late or stop early.
        lines: what the estimator found in the rest.
        found: its whole answer, or None if there was no rest.
    """

    samples: Samples
    terms: np.ndarray
    unsteady: list[Line]
    lines: list[Line]
    found: Explanation | None = None

    @cached_property
    def trend(self) -> np.ndarray:
        return baseline.basis(self.samples, self.samples.times) @ self.terms

    @cached_property
    def rest(self) -> np.ndarray:
        """The samples less the baseline and the unsteady tones."""
        return self.samples.values - self.trend - self.samples.total(self.unsteady)

    @cached_property
    def residual(self) -> np.ndarray:
        return self.rest - self.samples.total(self.lines)

    @cached_property
    def weights(self) -> np.ndarray:
        """Those of the samples, but 0 for an outlier."""
        weights = self.samples.weights.copy()
        weights[self.found.outliers if self.found else []] = 0
        return weights

    @cached_property
    def artefacts(self) -> list[Line]:
        """The lines that only describe rounding."""
        samples, kept = self.samples, self.weights > 0
        values, fitted = samples.values[kept], (samples.values - self.residual)[kept]
        return rounding.artefacts(self.lines, samples.times[kept], values, fitted, samples.steps[kept])

    def floor(self, frequencies: np.ndarray) -> np.ndarray:
        """The variance of the noise in a sample, as seen at these frequencies."""
        seen = self.found.floor(frequencies) if self.found else np.zeros(len(frequencies))
        return np.maximum(seen, rounding.PRECISION**2)

    def explained(self, order: int | None = None) -> "Model":
        """With the lines found anew in the rest, starting from the present ones. `order` counts tones."""
        samples = self.samples
        if order == 0 or rms(self.rest) <= rounding.PRECISION * rms(samples.values):
            return replace(self, lines=[], found=None)
        mixing = self._mixing()
        start = [replace(line, amplitudes=line.amplitudes @ mixing) for line in self.lines]
        found = explain(
            rest := self.rest @ mixing,
            samples.times,
            order=order and order * (1 + samples.real),
            damped=samples.damped or None,
            errors=samples.errors,
            start=tones.as_estimate(start, rest) if start else None,
            progress=samples.progress,
        )
        lines = tones.of(found.estimate, samples.real, samples.times, found.ambiguous)
        lines = [replace(line, amplitudes=line.amplitudes @ np.linalg.pinv(mixing)) for line in lines]
        return replace(self, lines=tones.strongest_first(lines), found=found)

    def _mixing(self) -> np.ndarray:
        """From the channels to ones of equal and independent noise, without any that is silent or a copy.

        Noise that the channels share would count once for each, and pass for lines.
        """
        if self.rest.shape[1] == 1:
            return np.eye(1)
        _, sizes, rows = np.linalg.svd(self.rest, full_matrices=False)
        mixing = rows[sizes > 1e-9 * sizes[0]].conj().T
        if self.found is None or len(self.rest) < PER_CHANNEL * len(mixing):
            return mixing
        _, sizes, rows = np.linalg.svd(np.sqrt(self.weights)[:, None] * self.residual @ mixing, False)
        sizes = np.maximum(sizes, 1e-3 * sizes[0] + 1e-100)  # so that an exact channel does not blow up
        return mixing @ rows.conj().T * rms(sizes) / sizes

    def rebased(self) -> "Model":
        """With the best baseline given the lines, and the lines given that."""
        model, samples = self, self.samples
        for _ in range(2 * (samples.real and self.found is not None)):
            lines = [line for line in model.lines if line not in model.artefacts]
            terms = baseline.beside(samples, model.rest + model.trend, lines, model.weights)
            fast = [line for line in model.lines if samples.cycles(line) >= baseline.SLOW]
            better = replace(model, terms=terms, lines=fast)

            # A change within three standard errors of its terms is not worth another search. The noise
            # is that at the lowest frequencies, unless only the old baseline made it look red.
            left = better.residual[model.weights > 0]
            is_red = np.sum(left[1:] * left[:-1]) > 5 * np.sum(left**2) / np.sqrt(left.size)
            noise = model.floor(np.array([1 / samples.span]))[0] if is_red else rms(left) ** 2
            allowed = 3 * np.sqrt(noise * np.sum(terms != 0) / model.rest.size)
            slow = samples.total(line for line in model.lines if line not in fast)
            if rms(better.trend - model.trend - slow) < allowed:
                return better
            model = better.explained()
        return model

    def searched(self) -> "Model":
        """With the lines, and the baseline beside them, found from nothing."""
        model = self._started().explained().rebased()
        return model.explained() if model.rest.shape[1] > 1 else model  # the channels' noise is now known

    def _started(self) -> "Model":
        """A long record's search is dear, so it starts from its head's clear lines, on their baseline."""
        samples, head = self.samples, slice(HEAD)
        if len(samples.times) < 4 * HEAD:
            return self
        errors = None if samples.errors is None else samples.errors[head]
        part = replace(
            samples,
            values=self.rest[head],
            times=samples.times[head],
            errors=errors,
            steps=samples.steps[head],
        )
        # Such a line keeps its phase over the whole record to within half a radian.
        lines = [x for x in empty(part).explained().lines if x.error and 0 < x.error * samples.span < 0.08]
        lines = [line for line in lines if part.cycles(line) > max(baseline.DOUBTFUL)]
        if not (samples.real and lines):
            return replace(self, lines=lines)
        terms = baseline.beside(samples, self.rest + self.trend, lines, self.weights)
        return replace(self, terms=terms, lines=lines)


def empty(samples: Samples) -> Model:
    """A rough baseline, and no lines yet."""
    return Model(samples, baseline.rough(samples), [], [])
