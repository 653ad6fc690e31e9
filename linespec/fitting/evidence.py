"""The one criterion by which `fit` chooses among models of a record: their description length.

The cost of a model, in nats, is the negative log-likelihood of its residual plus a price for each parameter.

- The likelihood is Whittle's: the residual is Gaussian noise with a smooth background spectrum, which may be
  raised in bands. Each band pays for its place and its level.
- A parameter costs the logarithm of its size over its standard error. One that was searched for, such as a
  frequency or a starting time, also costs the logarithm of the number of places that were tried.
"""

from functools import cached_property

import numpy as np
from scipy.special import gammaincinv

from linespec.fitting import spectrum
from linespec.fitting.model import Model
from linespec.fitting.tones import Line, rms

DECISIVE = np.log(100)  # a difference in cost that stands for odds of 100 to 1
LINE_ODDS = np.log(10)  # the prior odds against any further line or tone
BACKGROUND_BINS = 64  # the background is the median of at least this many Fourier bins,
BACKGROUND_PARTS = 16  # in each of at most this many parts of the spectrum
NARROWEST_BAND = 4  # Fourier bins. Anything narrower is a line.
TAPER = 0.15  # the share of the samples, at each end, over which a taper rises


def costs(models: list[Model], tapered: bool = False) -> list[float]:
    """The description length of each model of the same samples, in nats, up to a common constant.

    If the residual is `tapered`, a strong band of noise leaks less into the rest of the spectrum. That suits
    models which differ only in their noise, and not those which may differ at the ends of the record.
    """
    spectra = [Noise(model, tapered) for model in models]
    background = np.min([noise.background for noise in spectra], axis=0)
    for noise in spectra:
        noise.background = background
    return [noise.cost + noise.price_of_model() for noise in spectra]


def best(models: list[Model], tapered: bool = False) -> Model:
    """The model of least cost. A tie goes to the first."""
    return models[int(np.argmin(costs(models, tapered)))] if len(models) > 1 else models[0]


class Noise:
    """The spectrum of a model's residual. All levels are variances of one sample.

    Attributes:
        power: the periodogram, in a number of cells that is a power of two. They run from frequency 0 to 1/2
            for real samples, and from -1/2 to 1/2 for complex ones.
        background: the smooth level under it, (cells,).
    """

    def __init__(self, model: Model, tapered: bool = False) -> None:
        self.model, samples = model, model.samples
        weighted = np.sqrt(model.weights)[:, None] * model.residual
        if tapered:
            shares = (np.arange(len(weighted)) + 0.5) / len(weighted)
            window = np.sin(np.pi / 2 * np.minimum(np.minimum(shares, 1 - shares) / TAPER, 1)) ** 2
            weighted *= window[:, None] / rms(window)
        size = 2 ** int(np.ceil(np.log2(2 * samples.span)))
        power = spectrum.power(weighted, samples.times, size)
        power = power[: size // 2] if samples.real else np.fft.fftshift(power)
        self.power = power * rms(weighted) ** 2 / (power.mean() or 1.0)
        self.bins = len(samples.times) / (1 + samples.real)  # the number of independent frequencies
        self.background = self._background()

    def _background(self) -> np.ndarray:
        samples, channels = self.model.samples, self.model.samples.values.shape[1]
        count = int(np.clip(self.bins // BACKGROUND_BINS, 1, BACKGROUND_PARTS))
        medians = np.array([np.median(part) for part in np.array_split(self.power, count)])
        levels = medians / (gammaincinv(channels, 0.5) / channels)  # from the median of noise to its mean
        # The fitted parameters have absorbed their share of the noise. No value is finer than its rounding.
        levels *= samples.measurements / max(samples.measurements - self.model.parameters, 1)
        levels = np.maximum(levels, rms(samples.steps) ** 2 / 12)
        places = (np.arange(len(self.power)) + 0.5) * count / len(self.power) - 0.5
        return np.exp(np.interp(places, np.arange(count), np.log(levels)))

    @cached_property
    def _bands(self) -> tuple[np.ndarray, float]:
        """The factor that raises the background in each cell, and the cost of the residual and the bands.

        The spectrum is halved again and again. Working up from the narrowest parts, each part is either
        one band or its two halves, whichever costs less. Saying which takes one bit.
        """
        cells = len(self.power)
        width = min(2 ** int(np.ceil(np.log2(max(NARROWEST_BAND * cells / self.bins, 1)))), cells)
        means = (self.power / self.background).reshape(-1, width).mean(axis=1)
        factors, halves = np.ones(len(means)), np.full(len(means), np.inf)
        while True:
            weight = self.model.samples.measurements / 2 / len(means)
            level = np.maximum(means, 1)
            raised = weight * (np.log(level) + means / level) + np.log1p(np.sqrt(weight) * np.log(level)) + 1
            whole = np.minimum(raised, weight * means)
            level = np.where(raised < weight * means, level, 1)
            share = len(factors) // len(means)
            factors = np.where(np.repeat(whole <= halves, share), np.repeat(level, share), factors)
            cost = np.minimum(whole, halves) + np.log(2)
            if len(means) == 1:
                return np.repeat(factors, width), float(cost[0])
            means, halves = means.reshape(-1, 2).mean(axis=1), cost.reshape(-1, 2).sum(axis=1)

    @property
    def cost(self) -> float:
        """Of the residual, with its bands of noise."""
        return self._bands[1] + self.model.samples.measurements / 2 * float(np.log(self.background).mean())

    def background_at(self, frequencies: np.ndarray | float) -> np.ndarray:
        return self.background[self._cells(frequencies)]

    def level_at(self, frequency: float) -> float:
        """The background, raised if the frequency lies in a band of noise."""
        return float(self.background_at(frequency) * self._bands[0][self._cells(frequency)])

    def _cells(self, frequencies: np.ndarray | float) -> np.ndarray:
        wrapped = (np.asarray(frequencies) + 0.5) % 1 - 0.5
        places = 2 * abs(wrapped) if self.model.samples.real else wrapped + 0.5
        return np.minimum((places * len(self.power)).astype(int), len(self.power) - 1)

    def gain(self, line: Line) -> float:
        """The log-likelihood that a line adds, if it resembles no other."""
        samples = self.model.samples
        return samples.energy(line) / self.level_at(line.frequency) / (1 + samples.real)

    def price(self, line: Line) -> float:
        """Of a line's parameters."""
        samples = self.model.samples
        frequencies = samples.span / (1 + samples.real) if line.frequency else 1
        searched = LINE_ODDS + np.log(frequencies) + line.edges * np.log(len(samples.times))
        sizes = line.parameters / 2 * np.log1p(2 * self.gain(line) / line.parameters)
        # The odds are against an unsteady tone, and against a line whose frequency is not known to a bin.
        is_plain = line.is_steady and (line.ambiguous or (line.error or 0) * samples.span < 1)
        return float(searched + sizes + line.envelope_price + (0 if is_plain else DECISIVE))

    def price_of_model(self) -> float:
        """Of the lines, the terms of the baseline, and the samples that were set aside."""
        model, samples = self.model, self.model.samples
        lines = sum(self.price(line) for line in model.lines + model.unsteady)
        terms = np.log1p(len(samples.times) * abs(model.terms) ** 2 / self.level_at(0)).sum() / 2
        # A sample that was set aside pays as noise or as an outlier, whichever is less.
        misses = samples.weights[model.outliers] * np.sum(abs(model.residual[model.outliers]) ** 2, axis=1)
        misses /= self.background.mean() * (1 + samples.real)
        outliers = np.minimum(misses, np.log(len(samples.times)) + np.log1p(misses) / 2).sum()
        return float(lines + terms + outliers)
