"""The lines of a record, with what the search learns about its noise. `linespec fit` is built on this."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from linespec.contract import Estimate

from . import initialise, noise, posterior, settings
from .model import LineFit, Lines
from .samples import Samples, wrapped
from .search import Search


@dataclass(frozen=True, eq=False)
class Explanation:
    """What `explain` found.

    Attributes
    ----------
    estimate : Estimate
        The lines. Its signal is their sum at the times of the samples.
    ambiguous : bool array, (K,)
        For each line of the estimate, whether one of its aliases remains plausible.
    fit : LineFit
        The best fit to the samples divided by `scale`.
    scale : float
        The root mean square of the samples.
    """

    estimate: Estimate
    ambiguous: np.ndarray
    fit: LineFit
    scale: float

    @property
    def outliers(self) -> np.ndarray:
        """The positions, among the samples, of those that were set aside."""
        return np.array(self.fit.model.outliers, int)

    @property
    def coloured(self) -> bool:
        """Whether the noise is stronger at some frequencies than at others."""
        return not self.fit.in_white_noise

    @property
    def misfit(self) -> bool:
        """Whether the residual is still not white once its colour is taken out."""
        fit = self.fit
        if fit.exact or len(fit.residual) < 2:
            return False
        correlation, _ = noise.neighbour_correlation(fit.residual, fit.model.times[:, 0])
        return not fit.floor.flat or correlation > settings.MISFIT

    def floor(self, frequencies: np.ndarray) -> np.ndarray:
        """The variance of white noise that is as strong as the noise at these cycles per sample."""
        fit, omegas = self.fit, -2 * np.pi * np.asarray(frequencies)
        variance = self.scale**2 * fit.error / fit.residual.size
        return variance * fit.floor.at(omegas) / fit.model.response(omegas)


def explain(
    values: np.ndarray,
    times: np.ndarray,
    *,
    order: int | None = None,
    damped: bool | None = None,
    effort: float = 1.0,
    errors: np.ndarray | None = None,
    start: Estimate | None = None,
    progress: Callable[[int], object] | None = None,
) -> Explanation:
    """Find the lines in a record, whose times need not be integers.

    Parameters
    ----------
    values : (M,) or (M, channels)
        The samples, not all zero.
    times : (M,) or (M, dimensions)
        Ascending, from 0 or more. Frequencies are sought up to half a cycle per unit of time.
    order, damped, effort
        As in `estimate`.
    errors : (M,), optional
        The relative standard deviation of each sample.
    start : Estimate, optional
        Search only from its lines.
    progress : callable, optional
        Is called with the number of lines after each move.

    Returns
    -------
    Explanation
    """
    peak = np.max(abs(values))  # divided out first, so that the squares cannot overflow
    scale = float(peak * np.sqrt(np.mean(abs(values / peak) ** 2)))
    samples = Samples(values / scale, times, damped, None if errors is None else errors / np.median(errors))
    search = Search(samples, order, progress)
    best = initialise.best_fit(search, effort, _lines_of(start, samples) if start else None)

    fit = posterior.separate(best)
    alias_variances, ambiguous = posterior.alias_doubt(best)
    deviations = np.sqrt(posterior.omega_errors(fit) ** 2 + alias_variances[:, None]) / (2 * np.pi)
    signal = samples.values - fit.raw_residual

    omegas = fit.omegas
    amplitudes = fit.amplitudes * np.exp(1j * omegas @ samples.origin)[:, None]
    rows = np.arange(len(omegas))  # for each complex exponential, its line in the fit
    if samples.real:
        paired = ~samples.at_edge(omegas)
        amplitudes = np.where(paired[:, None], amplitudes / 2, amplitudes.real)
        amplitudes = np.r_[amplitudes, amplitudes[paired].conj()]
        omegas = np.r_[omegas, -omegas[paired]]
        rows = np.r_[rows, rows[paired]]

    by_dimension = (len(rows), *times.shape[1:])
    estimate = Estimate(
        scale * signal.reshape(values.shape).astype(complex),
        omegas.reshape(by_dimension),
        scale * amplitudes.reshape(len(rows), *values.shape[1:]),
        fit.dampings[rows].reshape(by_dimension),
        converged=not search.cut_short,
        iterations=samples.steps,
        standard_errors=deviations[rows].reshape(by_dimension),
    )
    return Explanation(estimate, ambiguous[rows], fit, scale)


def _lines_of(found: Estimate, samples: Samples) -> Lines:
    """The lines of an estimate. For real samples, one of each conjugate pair."""
    omegas = wrapped(found.omegas.reshape(-1, samples.dimensions))
    dampings = found.dampings.reshape(omegas.shape) * (samples.damped is not False)
    lines = Lines(omegas, dampings)
    return lines.only((omegas[:, 0] >= 0) | samples.at_edge(omegas)) if samples.real else lines
