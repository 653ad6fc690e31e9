"""The unsteady tones that may fill a band, and whether one of them beats the steady lines there.

The band is explained both ways, with the lines outside it free to adjust.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from linespec.fitting import bands, drift, gate
from linespec.fitting.bands import Band
from linespec.fitting.model import Model
from linespec.fitting.tones import Line
from linespec.refine import design

CLEAR = 40  # an unsteady tone has this many times the energy of the noise in a bin,
DOMINANT = 10  # and this many times that of all that it leaves in its band
CROWD = 4  # so many lines in one band are more likely one tone's side lobes than as many tones
FLUTTER = 0.15  # a crowd that moves its tone by less than this share is that tone's skirt
SWELL = 0.35  # the size of a band of noise varies by 0.52 of its mean, and a tone's by less than this


@dataclass(frozen=True, eq=False)
class Candidate:
    """An unsteady tone.

    Attributes:
        terms: its real unknowns.
        refit: fits it again to other values, with other weights.
        distinct: a few steady lines could not take its form.
        gathers: it stands for a crowd of lines, however well those fit.
        replaces: the lines that it makes needless, once it is chosen.
    """

    line: Line
    terms: int
    refit: Callable[[np.ndarray, np.ndarray], Line | None]
    distinct: bool = True
    gathers: bool = False
    replaces: tuple[Line, ...] = ()


def best(model: Model, target: np.ndarray, band: Band, lines: list[Line], early: bool) -> Candidate | None:
    """The tone that is a better account of `target` in the band than the `lines`, if there is one.

    If it is `early`, the band's lines have not all been found, so the tone must win by far.
    """
    samples = model.samples
    inside = [line for line in lines if band.holds(line.frequency)]
    outside = [line for line in lines if line not in inside]
    own = 1 + 2 * target.shape[1]  # the unknowns of a steady line
    price = np.log(target.size * (2 - samples.real)) / 2  # of an unknown, in nats
    around = replace(band, reach=band.reach + 10 / samples.span)

    judged = []
    for candidate in _proposed(model, target, band, inside, outside):
        left, shares = _leftover(model, target, [candidate.line, *outside])
        frequencies, transform = bands.transformed(samples, left, np.ones(len(left)))
        heights = bands.power(transform)
        noise = heights[around.holds(frequencies)].mean()
        unexplained = heights[band.holds(frequencies)].mean() * 2 * band.reach * len(left)
        energy = np.mean(abs(samples.total([candidate.line])) ** 2) * len(left) / (1 + samples.real)
        if energy > max(CLEAR * noise, DOMINANT * unexplained) and (candidate.distinct or not early):
            faded = [line for line, share in zip(outside, shares[1:], strict=True) if share < 0.5]
            judged.append((replace(candidate, replaces=(*inside, *faded)), np.sum(abs(left) ** 2), noise))
    if not judged:
        return None

    nat = max(min(noise for _, _, noise in judged), 1e-24) * (1 + samples.real)
    candidate, error, noise = min(judged, key=lambda one: one[1] / nat + price * one[0].terms)
    steady = _leftover(model, target, inside + outside)[0]
    if early:
        heights = bands.power(bands.transformed(samples, steady, np.ones(len(steady)))[1])
        return candidate if heights[around.holds(frequencies)].mean() > DOMINANT * noise else None
    gain = (np.sum(abs(steady) ** 2) - error) / nat
    gain += price * (sum(own + bool(line.damping) for line in candidate.replaces) - candidate.terms)
    return candidate if gain > 0 or candidate.gathers else None


def _proposed(
    model: Model, target: np.ndarray, band: Band, inside: list[Line], outside: list[Line]
) -> Iterator[Candidate]:
    samples = model.samples
    if gated := gate.fit(samples, target, samples.weights, band.peak, decays=True):
        yield _gated(model, gated, decays=True)
        if level := gate.fit(samples, target, samples.weights, replace(gated, damping=0.0), decays=False):
            yield _gated(model, level, decays=False)

    if len(inside) != 1 or band.reach * samples.span > bands.CHAIN:
        alone = target - samples.total(outside)
        for damping in [0.0] + [line.damping for line in inside[:1] if line.damping * samples.span > 2]:
            yield from _drifting(
                model, alone, Line(band.centre, band.peak.amplitudes, damping), band, len(inside)
            )
    if gated:
        left = _leftover(model, target, [gated, *outside])[0] / np.sqrt(samples.weights)[:, None]
        yield from _drifting(model, left + samples.total([gated]), gated, band, 0)


def _gated(model: Model, line: Line, decays: bool) -> Candidate:
    return Candidate(
        line, _terms(line), lambda values, weights: gate.fit(model.samples, values, weights, line, decays)
    )


def _drifting(model: Model, target: np.ndarray, carrier: Line, band: Band, count: int) -> Iterator[Candidate]:
    """The tone that drifts about the carrier in place of `count` lines, if it has the form of one."""
    samples, bins = model.samples, 2 * band.reach * model.samples.span

    def refit(values: np.ndarray, weights: np.ndarray) -> Line | None:
        again = drift.fit(samples, values, weights, carrier, bins)
        return again.line if again else None

    found = drift.fit(samples, target, model.weights, carrier, bins)
    if found is None or not (more := found.phase_terms + found.size_terms - 3):
        return
    # Lines that beat move the phase and the size alike. A tone that drifts or swells moves one of them.
    less, most = sorted([found.wander, found.swell])
    is_one_sided = most > 3 * less and found.swell < SWELL
    gathers = count >= CROWD and (is_one_sided or np.hypot(less, most) < FLUTTER)
    if is_one_sided or gathers or found.size_terms <= 4:
        yield Candidate(
            found.line, _terms(carrier) + more, refit, is_one_sided and found.wander > FLUTTER, gathers
        )


def _terms(line: Line) -> int:
    """A start or an end is searched for among all the times, so it counts twice."""
    return (
        1 + 2 * len(line.amplitudes) + bool(line.damping) + 2 * int(np.isfinite([line.begin, line.end]).sum())
    )


def _leftover(model: Model, target: np.ndarray, lines: list[Line]) -> tuple[np.ndarray, np.ndarray]:
    """The weighed residual once these lines adjust to first order, and the share of each that remains."""
    samples, roots = model.samples, np.sqrt(model.samples.weights)[:, None]
    waves = np.array([line.wave(samples.times) for line in lines]).reshape(len(lines), len(roots)).T
    ramp = ((samples.times - samples.times.mean()) / samples.span)[:, None]
    matrix = roots * design(np.hstack([waves, ramp * waves]), samples.real)
    adjoint = matrix.conj().T
    found = np.linalg.lstsq(adjoint @ matrix, adjoint @ (roots * target), rcond=1e-13)[0]
    amplitudes = found[::2] + 1j * found[1::2] if samples.real else found
    shares = abs(amplitudes[: len(lines)]).max(axis=1) / [abs(line.amplitude) for line in lines]
    return roots * target - matrix @ found, shares
