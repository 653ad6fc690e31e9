"""`spectral-gp` against dense formulas, and on problems whose answers are known."""

import tracemalloc

import numpy as np
import pytest

import linespec
from linespec.bench.metrics import band_coverage, rsnr_db
from linespec.methods import spectral_gp
from linespec.methods.spectral_gp import spectrum
from tests.support import TUNING_SEED, draw

N = 40


def solve(problem, method="spectral-gp"):
    return linespec.estimate(problem.values, problem.indices, problem.length, method)


@pytest.fixture(params=[np.real, np.asarray], ids=["real", "complex"])
def process(request):
    """After a few steps, so that the powers are uneven and there are strong lines."""
    problem = draw(TUNING_SEED, N, 2, 26, 30)
    fitted = spectral_gp.Process(np.array(request.param(problem.values)), problem.indices, N)
    for step in range(7):
        fitted.step(add_lines=step > 3)
    assert len(fitted.lines.poles) >= 2
    return fitted


def line_covariances(process):
    """Of each line of the grid, with its power, (shapes, grid, N, N)."""
    grid, times = process.spectrum, process.lines.times
    lags = np.subtract.outer(np.arange(N), np.arange(N))
    shapes = [np.outer(envelope, envelope) for envelope in grid.envelopes.T]
    shapes += [np.exp(-0.5 * (width * np.subtract.outer(times, times)) ** 2) for width in spectrum.WIDTHS]
    tones = np.exp(-2j * np.pi * np.multiply.outer(np.arange(grid.size), lags) / grid.size)
    return grid.powers[:, :, None, None] * np.array(shapes)[:, None] * tones


def prior_and_precision(process):
    columns, seen = process.lines.columns, np.ix_(process.indices, process.indices)
    prior = line_covariances(process).sum(axis=(0, 1)) + columns @ columns.conj().T
    noise = process.noise_variance + spectral_gp.JITTER * prior[seen].diagonal().real.max()
    return prior, np.linalg.inv(prior[seen] + noise * np.eye(len(process.indices)))


def test_the_prediction_is_the_dense_gaussian_posterior(process, monkeypatch):
    monkeypatch.setattr(spectral_gp, "BLOCK", 16)
    prior, precision = prior_and_precision(process)
    cross = prior[:, process.indices]
    mean, variance = process.predict()
    np.testing.assert_allclose(mean, cross @ precision @ process.samples, atol=1e-8)
    posterior = prior - cross @ precision @ cross.conj().T
    np.testing.assert_allclose(variance, posterior.diagonal().real + process.noise_variance, atol=1e-8)


def test_the_statistics_are_the_dense_traces(process):
    precision = prior_and_precision(process)[1]
    weights = precision @ process.samples
    seen = line_covariances(process)[:, :, process.indices][..., process.indices]
    energy, freedom = process.spectrum.statistics(weights, np.tril(precision))
    np.testing.assert_allclose(energy, (seen @ weights @ weights.conj()).real, atol=1e-8)
    np.testing.assert_allclose(freedom, np.einsum("mn,sgnm->sg", precision, seen).real, atol=1e-8)


@pytest.mark.parametrize("part", [np.real, np.asarray], ids=["real", "complex"])
def test_damped_lines_off_the_grid_are_filled_to_the_noise(part):
    rng = np.random.default_rng(TUNING_SEED)
    clean = part(np.exp(np.outer(np.arange(200), [-0.004 + 0.613j, -0.017 + 2.27j])) @ [1, 0.7j])
    noise = 1e-4 * part(rng.normal(size=(200, 2)) @ [1, 1j])
    indices = np.sort(rng.permutation(200)[:70])
    found = linespec.estimate((clean + noise)[indices], indices, 200, "spectral-gp")
    assert np.linalg.norm(found.signal - clean) < np.linalg.norm(noise)
    assert found.converged and found.signal.imag.any() == np.iscomplexobj(clean)


@pytest.mark.parametrize("trial", range(3))
def test_ten_noiseless_lines_are_recovered_from_forty_samples(trial):
    problem = draw(TUNING_SEED, 127, 10, 40, trial=trial)
    assert rsnr_db.score(problem, solve(problem)) > 60


def test_on_tuning_slices_it_leads_miaa_and_its_bands_cover():
    problems = [
        linespec.draw(
            "measured", seed=TUNING_SEED, trial=trial, dataset=name, pattern=pattern, slices="tuning"
        )
        for name in ("seismic-das", "vibration-impact", "co2-weekly")
        for pattern in ("field", "random")
        for trial in range(4)
    ]
    found = [(problem, solve(problem)) for problem in problems]
    leads = [rsnr_db.score(p, own) - rsnr_db.score(p, solve(p, "miaa")) for p, own in found]
    assert np.mean(leads) > 0.3
    assert 0.9 < np.mean([band_coverage.score(*pair) for pair in found]) < 0.98


@pytest.mark.parametrize("first", [0, 450, 970])
def test_far_from_the_samples_the_signal_stays_bounded_and_the_band_widens(first):
    times = np.arange(30)
    values = np.exp(-0.1 * times + 1j * times) + np.exp(0.02 * times - 2j * times)
    values += 0.01 * np.random.default_rng(0).normal(size=30)
    found = linespec.estimate(values, first + times, 1000, "spectral-gp")
    assert abs(found.signal).max() < 10 * abs(values).max()
    assert found.signal_std[(first + 500) % 1000] > 3 * found.signal_std[first + 15]


def test_one_matrix_is_held_at_a_time(monkeypatch):
    monkeypatch.setattr(spectral_gp, "BLOCK", 32)
    problem = draw(TUNING_SEED, 640, 2, 600, 30)
    solve(draw(TUNING_SEED, N, 2, 26, 30))  # loads the compiled code
    process = spectral_gp.Process(np.array(problem.values), problem.indices, 640)
    tracemalloc.start()
    for step in range(3):
        process.step(add_lines=step > 0)
    process.predict()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(process.lines.poles) and peak < 1.7 * 16 * 600**2
