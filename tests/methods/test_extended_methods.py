"""nomp, anm, music, esprit and pgd in several channels or two dimensions."""

import numpy as np
import pytest

import linespec
from linespec import lines
from linespec.methods.anm import weights
from linespec.methods.nomp import Pursuit, refine_each
from linespec.numerics import hankel, lowrank, subspace
from linespec.numerics.dictionary import Grid

LINE = np.array([0.4, 2.5, 4.4])
PLANE = np.array([[0.4, 1.0], [0.4, 3.5], [2.9, 3.5], [5.0, 5.7]])  # two pairs share a frequency


def normal(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def planted(length, omegas, count, channels=(), variance=0.0):
    """The arguments of `estimate`, the signal and the amplitudes."""
    rng, shape = np.random.default_rng(1), np.atleast_1d(length)
    places = np.argwhere(np.ones(shape)).reshape(-1, *np.shape(length))
    amplitudes = np.exp(2j * np.pi * rng.random((len(omegas), *channels)))
    signal = lines.atoms(places, omegas) @ amplitudes
    seen = np.sort(rng.permutation(len(places))[:count])
    values = signal[seen] + np.sqrt(variance) * normal(rng, count, *channels)
    return (values, places[seen], length), signal.reshape(*shape, *channels), amplitudes


def assert_finds(found, signal, omegas, amplitudes, tol):
    gaps = abs(np.exp(1j * omegas)[:, None] - np.exp(1j * found.omegas))
    nearest = gaps.reshape(*gaps.shape[:2], -1).sum(axis=2).argmin(axis=1)
    np.testing.assert_allclose(found.signal, signal, atol=tol, strict=True)
    np.testing.assert_allclose(found.omegas[nearest], omegas, atol=tol, strict=True)
    np.testing.assert_allclose(found.amplitudes[nearest], amplitudes, atol=tol, strict=True)


@pytest.mark.parametrize(
    ("method", "length", "omegas", "count", "channels"),
    [
        ("nomp", 40, LINE, 16, (4,)),
        ("nomp", (9, 12), PLANE, 50, ()),
        ("nomp", (9, 12), PLANE, 40, (3,)),
        ("anm", 32, LINE, 14, (4,)),
        ("anm", 16, LINE, 10, (25,)),
        ("music", 20, LINE, 20, (4,)),
        ("esprit", 20, LINE, 20, (4,)),
        ("music", 4, LINE, 4, (3,)),  # one channel would need 6 samples
        ("esprit", 4, LINE, 4, (3,)),
        ("pgd", (9, 12), PLANE, 50, ()),
        ("pgd", (2, 40), PLANE[[0, 2, 3]], 60, ()),
        ("pgd", (40, 33), PLANE, 200, ()),  # starts by Lanczos's method, and reads the lines from a factor
        ("pgd", (520, 2), PLANE[1:], 200, ()),
    ],
)
def test_planted_lines_are_recovered(method, length, omegas, count, channels):
    given, signal, amplitudes = planted(length, omegas, count, channels)
    assert_finds(linespec.estimate(*given, method, order=len(omegas)), signal, omegas, amplitudes, 1e-3)


@pytest.mark.parametrize("method", ["nomp", "anm", "music", "esprit"])
def test_a_silent_channel_and_a_repeated_one_do_no_harm(method):
    (values, indices, length), signal, amplitudes = planted(24, LINE, 24)
    mix = np.array([0, 1, 2j])
    found = linespec.estimate(np.outer(values, mix), indices, length, method, order=3)
    assert_finds(found, np.outer(signal, mix), LINE, np.outer(amplitudes, mix), 1e-3)


@pytest.mark.parametrize("axis", [0, 1])
def test_nomp_completes_the_one_row_or_column_that_has_samples(axis):
    (values, indices, _), signal, _ = planted(40, LINE, 24)
    places, shape = np.insert(indices[:, None], axis, 1, axis=1), ((3, 40), (40, 3))[axis]
    found = linespec.estimate(values, places, shape, "nomp")
    np.testing.assert_allclose(found.signal.take(1, axis), signal, atol=1e-3)


@pytest.mark.parametrize(("length", "omegas"), [(32, LINE), ((6, 7), PLANE)])
def test_nomp_counts_lines_in_noisy_channels_and_none_in_noise(length, omegas):
    (values, indices, _), signal, _ = planted(length, omegas, 30, (10,), variance=1.0)
    assert len(linespec.estimate(values, indices, length, "nomp", noise_variance=1.0).omegas) == len(omegas)
    noise = normal(np.random.default_rng(0), 30, 10)
    found = linespec.estimate(noise, indices, length, "nomp", noise_variance=1.0)
    assert found.omegas.shape == (0, *omegas.shape[1:])
    assert found.signal.shape == signal.shape and not found.signal.any()


@pytest.mark.parametrize(("length", "channels"), [(32, 2), (16, 20), ((8, 10), 1), ((6, 5), 4), ((2, 32), 1)])
def test_noise_passes_nomps_threshold_about_as_often_as_asked(length, channels):
    rng, indices = np.random.default_rng(0), planted(length, np.zeros((0, *np.shape(length))), 16)[0][1]
    grid = Grid(indices, length, 4)
    energies = [grid.peak(normal(rng, 16, channels))[1] for _ in range(1000)]
    assert 0.04 < np.mean(np.array(energies) > grid.noise_peak(channels, 0.1)) < 0.12


def test_nomp_takes_a_newton_step_along_each_axis_for_all_channels():
    (values, indices, _), _, _ = planted((9, 12), PLANE[:1], 30, (3,), variance=0.1)
    times, omega = indices - indices.mean(axis=0), PLANE[0] + 0.05
    pursuit = Pursuit(values, times)
    pursuit.add(omega)
    refine_each(*pursuit.arrays())

    for nudge in 1e-4 * np.eye(2):
        gains = np.exp(1j * times @ omega) @ values / 30
        left, middle, right = (
            np.linalg.norm(values - np.outer(np.exp(-1j * times @ moved), gains)) ** 2
            for moved in (omega - nudge, omega, omega + nudge)
        )
        omega = omega - nudge * (right - left) / (2 * (right - 2 * middle + left))
    np.testing.assert_allclose(pursuit.omegas[0], omega, atol=1e-7)
    np.testing.assert_allclose(
        pursuit.residual.T, values - lines.atoms(times, pursuit.omegas) @ pursuit.gains
    )


@pytest.mark.parametrize("variance", [0.0, 0.1])
@pytest.mark.parametrize(("count", "channels"), [(9, 3), (4, 6)], ids=["easy", "hopeless"])
def test_anm_meets_cvxpy_in_channels(count, channels, variance):
    given, _, _ = planted(14, LINE, count, (channels,), variance)
    found = linespec.estimate(*given, "anm", noise_variance=variance)
    model = linespec.estimate(*given, "anm", noise_variance=variance, solver="cvxpy", tol=1e-8)
    assert found.converged and model.converged
    assert found.objective == pytest.approx(model.objective, rel=3e-6)
    assert np.linalg.norm(found.signal - model.signal) < 3e-3 * np.linalg.norm(model.signal)


@pytest.mark.parametrize("channels", [3, 30])
def test_the_residual_certifies_anm_in_noisy_channels(channels):
    """No atom's correlations with the residual exceed tau in norm, and those of each line reach it."""
    (values, indices, length), _, _ = planted(24, LINE, 12, (channels,), 0.1)
    found = linespec.estimate(values, indices, length, "anm", noise_variance=0.1, tol=1e-8)
    residual = (values - found.signal[indices]) / weights.tau("default", 0.1, 12, 24, channels)
    everywhere, at_lines = (
        np.linalg.norm(residual.conj().T @ lines.atoms(indices, omegas), axis=0)
        for omegas in (np.linspace(0, 2 * np.pi, 4000), found.omegas)
    )
    assert everywhere.max() == pytest.approx(1, abs=2e-3)
    assert len(at_lines) >= 3 and np.allclose(at_lines, 1, atol=2e-3)


def test_anms_optimum_is_the_sum_of_the_norms_of_the_amplitudes():
    given, _, amplitudes = planted(32, LINE, 14, (4,))
    norms = np.linalg.norm(amplitudes, axis=1) / np.sqrt(np.mean(abs(given[0]) ** 2))
    assert linespec.estimate(*given, "anm").objective == pytest.approx(norms.sum(), rel=1e-5)


@pytest.mark.parametrize("rule", ["default", "astlinespec"])
def test_noise_passes_anms_weight_equally_often_in_any_channels(rule):
    correlations = normal(np.random.default_rng(0), 100_000, 8)
    one, many = (
        np.mean(np.linalg.norm(correlations[:, :channels], axis=1) > weights.tau(rule, 1.0, 1, 4, channels))
        for channels in (1, 8)
    )
    assert many == pytest.approx(one, rel=0.1)


@pytest.mark.parametrize("damped", [False, True])
def test_channels_in_blocks_keep_their_covariance(damped, monkeypatch):
    values = normal(np.random.default_rng(0), 10, 7)
    whole = subspace.snapshots(values, 2, None, damped)
    monkeypatch.setattr(subspace, "BLOCK", 20)
    pressed = subspace.snapshots(values, 2, None, damped)
    assert pressed.size < whole.size
    np.testing.assert_allclose(pressed @ pressed.conj().T, whole @ whole.conj().T)


def test_esprit_finds_dampings_in_channels():
    dampings, amplitudes = np.array([0.1, 0.0, 0.03]), normal(np.random.default_rng(0), 3, 2)
    signal = lines.atoms(np.arange(12), LINE, dampings) @ amplitudes
    found = linespec.estimate(signal, np.arange(12), 12, "esprit", order=3, damped=True)
    assert_finds(found, signal, LINE, amplitudes, 1e-8)
    np.testing.assert_allclose(found.dampings[np.argsort(found.omegas)], dampings, atol=1e-8)


@pytest.mark.parametrize("method", ["music", "esprit"])
def test_too_short_a_run_for_its_channels_is_refused(method):
    with pytest.raises(ValueError, match="order 5 needs at least 8 consecutive samples, not 7"):
        linespec.estimate(np.ones((7, 2)), np.arange(7), 20, method, order=5)


@pytest.mark.parametrize("shape", [(1, 4), (2, 2), (5, 4), (6, 13)])
def test_products_are_those_of_the_two_level_hankel_matrix(shape):
    rng, products = np.random.default_rng(0), lowrank.Products(shape)
    rows, columns = (lines.places(box) for box in zip(*map(hankel.shape, shape), strict=True))
    places = (rows[:, None] + columns) @ [shape[1], 1]
    signal, left, right = (
        normal(rng, *size) for size in ([products.length], [len(rows), 2], [len(columns), 2])
    )
    of_signal, of_left, of_right = map(products.spectrum, (signal, left, right.conj()))
    np.testing.assert_allclose(products.times(of_signal, of_right), signal[places] @ right)
    np.testing.assert_allclose(products.adjoint_times(of_signal, of_left), signal[places].conj().T @ left)
    np.testing.assert_allclose(
        products.average(of_left, of_right), hankel.average(left @ right.conj().T, places)
    )


def test_pgd_refuses_more_lines_than_its_matrix_has_rows():
    with pytest.raises(ValueError, match=r"order 10 is too high: .* \(6, 6\) samples has 9 rows"):
        linespec.estimate(*planted((6, 6), PLANE, 36)[0], "pgd", order=10)


def test_pgd_keeps_its_pairs_when_told_too_many_lines():
    given, signal, amplitudes = planted((9, 12), PLANE, 108)
    assert_finds(linespec.estimate(*given, "pgd", order=7), signal, PLANE, amplitudes, 1e-3)
