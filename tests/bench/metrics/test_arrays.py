"""The bounds and the frequency metrics on several channels and dimensions."""

from dataclasses import replace

import numpy as np
import pytest

from linespec import Estimate, Problem, lines
from linespec.bench.metrics._bound import cramer_rao
from linespec.plugins.validation import problems as valid_problem
from tests.support import score
from tests.test_shapes import planted


def problem_of(length, channels, omegas=None, **more):
    signal, drawn, amplitudes = planted(length, channels)
    places = lines.places(length)
    seen = np.random.default_rng(1).permutation(len(places))[:20]
    samples = {"indices": places[seen], "values": signal.reshape(-1, *channels)[seen]}
    truth = {"signal": signal, "omegas": drawn if omegas is None else omegas, "amplitudes": amplitudes}
    return valid_problem.checked(Problem(**samples, **truth, noise_variance=0.01, **more))


@pytest.mark.parametrize("damped", [False, True])
@pytest.mark.parametrize("held_out", [False, True])
@pytest.mark.parametrize(
    ("length", "channels"), [(30, ()), ((30,), (1,)), (30, (2,)), (30, (7,)), ((6, 9), ()), ((4, 5, 3), (4,))]
)
def test_the_bound_against_a_numerical_fisher_matrix(length, channels, held_out, damped):
    p = problem_of(length, channels, held_out=held_out)
    p = replace(p, dampings=0.01 * p.omegas * damped)
    parts = [p.omegas, abs(p.amplitudes), np.angle(p.amplitudes), *[p.dampings] * damped]
    truth, ends = np.concatenate(parts, axis=None), np.cumsum([part.size for part in parts])

    def signal(theta):
        omegas, sizes, phases, *decay = map(np.reshape, np.split(theta, ends[:-1]), map(np.shape, parts))
        return lines.evaluate(length, omegas, sizes * np.exp(1j * phases), *decay)

    steps = 1e-6 * np.eye(len(truth))
    slopes = np.stack([(signal(truth + step) - signal(truth - step)) / 2e-6 for step in steps], axis=-1)
    seen = slopes[tuple(p.indices.reshape(20, -1).T)].reshape(-1, len(truth))
    covariance = np.linalg.inv(2 * (seen.conj().T @ seen).real / p.noise_variance)
    scored = slopes[p.scored]

    energy, variances = cramer_rao(p)
    assert variances == pytest.approx(np.diag(covariance)[: p.omegas.size].reshape(p.omegas.shape), rel=1e-5)
    assert energy == pytest.approx(np.trace(scored @ covariance @ scored.conj().T).real, rel=1e-5)


def test_channels_fix_more_lines_than_one_does():
    for channels, bounded in (((), False), ((5,), True)):
        p = problem_of(30, channels)
        assert (cramer_rao(replace(p, indices=p.indices[:4], values=p.values[:4])) is not None) == bounded


def test_a_line_in_two_dimensions_must_be_near_along_each_axis_by_that_axis_bins():
    p = problem_of((10, 40), (), np.array([[0.01, 1], [0.01, 3], [4, 1]]))

    def moved(offset):
        omegas = (p.omegas + np.array([offset, [0, 0], [0, 0]]))[::-1] % (2 * np.pi)
        return score(p, Estimate(p.signal, omegas, p.amplitudes))

    near, far = moved([-0.2, 0.05]), moved([0.05, -0.2])  # half a bin is 0.31 and 0.079
    assert (near["missed_lines"], near["false_lines"]) == (0, 0)
    assert (far["missed_lines"], far["false_lines"]) == pytest.approx((1 / 3, 1))
    for row in (near, far):
        assert row["frequency_error"] == pytest.approx(0.2) and row["resolved"]
        assert row["frequency_rmse"] == pytest.approx(np.hypot(0.2, 0.05) / np.sqrt(6))
    assert not moved([1.01, 0])["resolved"]
