"""The scenarios off the paper's grid: each part does what it says, and leaves the others alone."""

import numpy as np
import pytest

import linespec
from linespec.bench.scenarios import _noise, _sampling
from linespec.lines import atoms, distance
from linespec.plugins.scenario import Scenario
from tests.support import loaded

PARTS = {
    "decay": {"decay_time": 30.0, "decay_ratio": 3.0},
    "range": {"magnitudes": "hankel", "range_db": 20.0},
    "sampling": {"sampling": "poisson-gap"},
    "colour": {"correlation": 0.5},
    "bits": {"bits": 4},
    "outliers": {"outliers": 3},
}


def mixed(trial=0, **keywords):
    return loaded(Scenario, "mixed").draw(1, trial, {"N": 127, "K": 5, "M": 40} | keywords)


def errors(problem):
    return problem.values - problem.signal[problem.indices]


@pytest.mark.parametrize("trial", range(20))
def test_any_mix_of_parts_keeps_the_frequencies_and_is_made_of_its_lines(trial):
    chosen = np.random.default_rng(trial).permutation(list(PARTS))[: trial % 7]
    p = mixed(trial, snr_db=20.0, **{key: value for part in chosen for key, value in PARTS[part].items()})
    plain = mixed(trial, snr_db=20.0)
    dampings = 0 if p.dampings is None else p.dampings
    np.testing.assert_allclose(p.signal, atoms(np.arange(127), p.omegas, dampings) @ p.amplitudes)
    np.testing.assert_array_equal(p.omegas, plain.omegas)
    np.testing.assert_allclose(np.angle(p.amplitudes), np.angle(plain.amplitudes))
    assert np.array_equal(p.indices, plain.indices) == ("sampling" not in chosen)
    assert (p.instance == plain.instance) == (not len(chosen))


def test_decay_times_are_uniform_between_their_ends():
    times = 1 / mixed(N=2000, K=1000, decay_time=60.0, decay_ratio=6.0).dampings
    np.testing.assert_allclose(np.quantile(times, [0, 0.25, 0.5, 1]), [10, 22.5, 35, 60], atol=2)
    assert times.min() >= 10 and times.max() <= 60


def test_the_laws_of_the_magnitudes():
    wide = mixed(magnitudes="equal", range_db=60.0)
    np.testing.assert_allclose(20 * np.log10(abs(wide.amplitudes)), [0, -15, -30, -45, -60], atol=1e-9)
    normal, hankel = (abs(mixed(N=2000, K=1000, magnitudes=law).amplitudes) for law in ("normal", "hankel"))
    assert np.mean(normal**2) == pytest.approx(1, abs=0.1)
    np.testing.assert_allclose(np.quantile(2 * np.log10(hankel - 1), [0, 0.5, 1]), [0, 0.5, 1], atol=0.05)


def test_a_pair_is_as_close_as_asked():
    first, second = mixed(pair=1e-4).omegas[:2, None]
    assert distance(first, second) / (2 * np.pi) == pytest.approx(1e-4)


@pytest.mark.parametrize("trial", range(3))
def test_outliers_are_few_and_gross_and_no_part_of_the_noise(trial):
    clean, struck = mixed(trial, snr_db=30.0), mixed(trial, snr_db=30.0, outliers=6, outlier_size=5.0)
    added = np.sort(abs(struck.values - clean.values))
    np.testing.assert_allclose(added, [0] * 34 + [5 * abs(clean.signal).mean()] * 6)
    assert struck.noise_variance == clean.noise_variance


@pytest.mark.parametrize("correlation", [0.0, 0.9, -0.5])
def test_noise_has_the_stated_level_and_colour(correlation):
    p = mixed(N=30_000, M=30_000, snr_db=10.0, correlation=correlation)
    noise = errors(p) / np.sqrt(p.noise_variance)
    assert p.noise_variance == pytest.approx(np.mean(abs(p.signal) ** 2) / 10)
    for lag in range(3):
        assert np.mean(noise[lag:] * noise[: len(noise) - lag].conj()) == pytest.approx(
            correlation**lag, abs=0.05
        )


def test_the_colour_is_that_of_the_record_and_not_of_the_samples():
    noise = errors(mixed(N=30_000, M=20_000, snr_db=0.0, correlation=0.8, sampling="coprime"))
    steps = np.diff(_sampling.coprime(30_000, 20_000))
    products = noise[1:] * noise[:-1].conj() / np.mean(abs(noise) ** 2)
    assert [products[steps == step].mean() for step in (1, 2)] == pytest.approx([0.8, 0.64], abs=0.05)


def test_pure_noise_has_no_lines():
    p = mixed(K=0, snr_db=0.0)
    assert (p.order, p.noise_variance, p.signal.any(), p.values.all()) == (0, 1, False, True)


@pytest.mark.parametrize("bits", [1, 3, 8])
def test_a_converter_has_its_levels_and_its_error(bits):
    values = np.random.default_rng(0).uniform(-1, 1, 20_000).view(complex)
    rounded, variance = _noise.quantised(values, bits)
    assert len(np.unique(rounded.view(float))) == 2**bits
    assert abs((rounded - values).view(float)).max() <= 2.0**-bits
    assert np.mean(abs(rounded - values) ** 2) == pytest.approx(variance, rel=0.03)


def test_methods_are_told_of_the_rounding():
    p = mixed(N=2000, M=2000, snr_db=30.0, bits=4)
    assert np.mean(abs(errors(p)) ** 2) == pytest.approx(p.noise_variance, rel=0.1)


@pytest.mark.parametrize("sampling", ["random", "gap", "poisson-gap", "coprime"])
def test_every_sampling_gives_distinct_ascending_places(sampling):
    rng = np.random.default_rng(0)
    for N in rng.integers(1, 200, 60):
        for M in {1, rng.integers(1, N + 1), N}:
            if sampling == "coprime" and len({*range(0, N, 2), *range(0, N, 3)}) < M:
                continue
            places = _sampling.positions(rng, N, M, sampling)
            assert len(places) == M and (np.diff([-1, *places, N]) > 0).all()


def test_the_patterns_of_the_study():
    assert list(mixed(sampling="gap").indices) == [*range(20), *range(107, 127)]
    assert set(mixed(M=32, sampling="coprime").indices) == {*range(0, 127, 7), *range(0, 127, 8)}


def test_poisson_gaps_grow_as_a_quarter_sine():
    places = _sampling.poisson_gap(np.random.default_rng(0), 40_000, 10_000)
    skips, weights = np.diff(places) - 1, np.sin(np.pi / 2 * places[:-1] / 40_000)
    means = weights * skips.sum() / weights.sum()
    assert places[0] == 0
    for part in np.array_split(np.arange(len(skips)), 4):
        assert skips[part].mean() == pytest.approx(means[part].mean(), rel=0.1)
        assert np.mean((skips - means)[part] ** 2) == pytest.approx(means[part].mean(), rel=0.15)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"M": 128}, "M = 128 is more than N"),
        ({"K": 64}, "K = 64 is more than N / 2"),
        ({"outliers": 41}, "41 outliers are more than M"),
        ({"K": 1, "pair": 0.1}, "a pair takes two lines"),
        ({"K": 0}, "only noise"),
        ({"correlation": 0.5}, "needs a finite snr_db"),
        ({"decay_ratio": 2.0}, "needs a decay_time"),
        ({"M": 100, "sampling": "coprime"}, "at most 85"),
    ],
)
def test_what_cannot_be_drawn_is_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        mixed(**keywords)


def test_the_samples_grow_with_the_length():
    scenario = loaded(Scenario, "proportional")
    drawn = (scenario.draw(1, 0, {"N": N, "K": 10, "min_M": 60}) for N in (127, 255, 1023, 4095))
    assert [len(p.indices) for p in drawn] == [60, 60, 102, 410]


def test_deepfreq_has_lines_a_bin_apart_and_exactly_its_snr():
    drawn = [loaded(Scenario, "deepfreq").draw(1, trial, {"snr_db": 10.0}) for trial in range(100)]
    assert {p.order for p in drawn} == set(range(1, 11))
    for p in drawn:
        assert len(p.indices) == 50 and abs(p.amplitudes).min() >= 0.1
        assert (distance(p.omegas, p.omegas) + np.eye(p.order)).min() >= 2 * np.pi / 50
        assert np.linalg.norm(p.signal) ** 2 / np.linalg.norm(errors(p)) ** 2 == pytest.approx(10)
    steps = [distance(p.omegas[:1], p.omegas[1:2]).item() / (2 * np.pi) for p in drawn if p.order > 1]
    assert np.sqrt(np.mean((np.array(steps) - 1 / 50) ** 2)) == pytest.approx(0.05, rel=0.2)


def test_wrong_prior_information_changes_what_is_told_and_not_the_samples():
    keys = {"seed": 1, "N": 64, "K": 4, "M": 32, "snr_db": 20}
    right = linespec.draw("mixed", **keys)
    wrong = linespec.draw("mixed", **keys, order_error=-2, noise_factor=10)
    np.testing.assert_array_equal(right.values, wrong.values)
    assert (wrong.order, wrong.noise_variance) == (2, 10 * right.noise_variance)
    assert wrong.instance != right.instance
    assert wrong.amplitudes is None  # so that no bound is computed from the wrong variance
    with pytest.raises(ValueError, match="order_error = 0 must be from 1"):
        linespec.draw("mixed", **keys, order_error=-4)


def test_lines_keep_their_minimum_separation():
    for trial in range(20):
        omegas = linespec.draw("mixed", seed=1, trial=trial, N=32, K=8, M=32, min_separation=3).omegas
        ordered = np.sort(omegas)
        assert np.diff(ordered, append=ordered[0] + 2 * np.pi).min() >= 3 * 2 * np.pi / 32 - 1e-12
