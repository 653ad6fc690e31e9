import numpy as np
import pandas as pd
import pytest
from scipy.signal import butter, lfilter

import linespec
from linespec.lines import atoms, distance
from linespec.methods.sbl_varpro import explain
from linespec.refine import refine
from tests.support import TUNING_SEED, draw


def estimate(*samples, **options):
    return linespec.estimate(*samples, method="sbl-varpro", **options)


def error(found, truth):
    return np.linalg.norm(found - truth) / np.linalg.norm(truth)


def noise(rng, size, real):
    return rng.standard_normal(size) + (0 if real else 1j * rng.standard_normal(size))


def misses(found, frequencies):
    return abs(np.subtract.outer(frequencies, found.frequencies)).min(axis=1)


@pytest.mark.parametrize(("length", "K", "M"), [(8, 1, 8), (64, 5, 25), (126, 13, 50), (128, 21, 56)])
def test_planted_lines_are_recovered_and_counted(length, K, M):
    problem = draw(TUNING_SEED, length, K, M)
    found = estimate(problem.values, problem.indices, length)
    assert found.converged and len(found.omegas) == K
    assert error(found.signal, problem.signal) < 1e-7
    assert error(atoms(np.arange(length), found.omegas) @ found.amplitudes, problem.signal) < 1e-7


def test_most_signals_are_recovered_from_two_samples_a_line():
    problems = [draw(TUNING_SEED, 127, 25, 50, trial=trial) for trial in range(10)]
    assert sum(error(estimate(p.values, p.indices, 127).signal, p.signal) < 1e-3 for p in problems) >= 7


def test_effort_finds_an_exact_fit_that_the_default_misses():
    p = draw(TUNING_SEED, 127, 15, 26, trial=4)
    assert error(estimate(p.values, p.indices, 127).signal, p.signal) > 0.1
    assert error(estimate(p.values, p.indices, 127, effort=30).signal, p.signal) < 1e-6


def test_in_noise_it_matches_least_squares_from_the_truth():
    gaps = []
    for trial in range(12):
        p = draw(TUNING_SEED, 127, 3, 25, 20 + 10 * (trial % 4), trial)
        best = refine(p.values, p.indices, p.omegas)
        reference = error(atoms(np.arange(127), best.omegas) @ best.amplitudes, p.signal)
        gaps.append(20 * np.log10(error(estimate(p.values, p.indices, 127).signal, p.signal) / reference))
    assert np.quantile(gaps, 0.75) < 0.5


@pytest.mark.parametrize("real", [False, True])
def test_pure_noise_gives_no_line(real):
    rng = np.random.default_rng(0)
    found = [estimate(noise(rng, 25, real), rng.permutation(127)[:25], 127) for _ in range(15)]
    assert sum(len(one.omegas) > 0 for one in found) <= 1


@pytest.mark.parametrize(("real", "damped"), [(False, False), (True, False), (False, True)])
def test_standard_errors_cover_the_truth(real, damped):
    rng, scores = np.random.default_rng(1), []
    for _ in range(35):
        indices, omegas = rng.permutation(400)[:260], np.array([0.5, 1.2, 1.9, 2.6]) + rng.uniform(0, 0.3, 4)
        values = atoms(indices, omegas, 0.005 * damped) @ np.exp(2j * np.pi * rng.random(4))
        found = estimate(
            (values.real if real else values) + 0.2 * noise(rng, 260, real), indices, damped=damped
        )
        apart = distance(omegas, found.omegas) / (2 * np.pi)
        scores.extend(apart.min(axis=1) / found.standard_errors[apart.argmin(axis=1)])
    assert 0.90 <= np.mean(np.array(scores) < 1.96) <= 0.99
    assert 0.58 <= np.mean(np.array(scores) < 1) <= 0.78


def test_damped_lines_are_recovered_across_gaps():
    omegas, dampings, amplitudes = np.array([1, 2, 5.0]), np.array([0.02, 0.1, 0]), np.array([3, 2j, 1])
    indices = np.random.default_rng(2).permutation(100)[:40]
    found = estimate(atoms(indices, omegas, dampings) @ amplitudes, indices, 100, damped=True)
    np.testing.assert_allclose(
        [found.omegas, found.dampings, found.amplitudes], [omegas, dampings, amplitudes], atol=1e-7
    )


@pytest.mark.parametrize("length", [200, 600])
@pytest.mark.parametrize("order", [None, 5])
def test_real_tones_come_in_pairs_and_an_offset_alone(length, order):
    n = np.arange(length)
    found = estimate(5 + np.sin(2 * np.pi * 0.05 * n) + 0.5 * np.sin(2 * np.pi * 0.12 * n), order=order)
    np.testing.assert_allclose(np.sort(found.frequencies), [-0.12, -0.05, 0, 0.05, 0.12], atol=1e-10)
    np.testing.assert_allclose(abs(found.amplitudes), [5, 0.5, 0.5, 0.25, 0.25])
    assert not found.signal.imag.any()


def test_a_constant_is_one_line_at_zero():
    found = estimate(np.full(50, 3.0))
    np.testing.assert_allclose([found.omegas, found.amplitudes, found.standard_errors], [[0], [3], [0]])


@pytest.mark.parametrize("length", [64, 1000])
def test_two_tones_half_a_bin_apart_are_resolved(length):
    omegas = np.array([1, 1 + np.pi / length])
    np.testing.assert_allclose(estimate(atoms(np.arange(length), omegas) @ [2, 1]).omegas, omegas, atol=1e-9)


def test_a_swelling_tone_is_not_fitted_by_huge_lines_that_cancel():
    n = np.linspace(-1, 1, 500)
    values = n * np.exp(300j * n) + 0.1 * noise(np.random.default_rng(3), 500, False)
    found = estimate(values)
    assert abs(found.amplitudes).max() < 1.5
    assert error(found.signal, n * np.exp(300j * n)) < 0.1


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("damped", [False, True])
def test_the_order_given_is_met_on_any_record(real, damped):
    rng = np.random.default_rng(4)
    for length, samples, order in [(2, 2, 1), (3, 1, 1), (8, 8, 4), (20, 5, 7), (300, 300, 3)]:
        values, indices = noise(rng, samples, real), rng.permutation(length)[:samples]
        assert len(estimate(values, indices, length, order=order, damped=damped).omegas) == order


def test_an_order_beyond_the_limit_is_refused():
    with pytest.raises(ValueError, match="order 65 is above the limit of 64"):
        estimate(np.full(1000, 1j), order=65)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_scaling_changes_nothing_else(scale):
    p = draw(TUNING_SEED, 127, 3, 25, 30)
    plain, scaled = estimate(p.values, p.indices, 127), estimate(scale * p.values, p.indices, 127)
    assert error(scaled.signal / scale, plain.signal) < 1e-6


def test_a_long_noisy_record_with_gaps():
    rng = np.random.default_rng(5)
    frequencies, indices = rng.uniform(0.01, 0.49, 10), rng.permutation(10_000)[:7000]
    values = np.cos(2 * np.pi * np.outer(indices, frequencies)) @ np.geomspace(0.2, 5, 10)
    found = estimate(values + noise(rng, 7000, True), indices)
    assert len(found.omegas) == 20
    assert misses(found, frequencies).max() < 2e-5


def mixed(trial, **keywords):
    return linespec.draw("mixed", seed=TUNING_SEED, trial=trial, N=127, **keywords)


def test_decay_is_found_for_the_lines_that_have_it_unless_forbidden():
    n, rng = np.arange(100), np.random.default_rng(6)
    values = atoms(n, np.array([1.0, 4.0]), np.array([0.03, 0])) @ [3, 1] + 0.05 * noise(rng, 100, False)
    found = estimate(values)
    assert found.dampings[0] == pytest.approx(0.03, abs=0.001) and list(found.dampings[1:]) == [0]
    assert not estimate(values, damped=False).dampings.any()


def test_decaying_lines_are_recovered_from_a_quarter_of_the_samples():
    problems = [mixed(t, K=6, M=32, snr_db=30, decay_time=63.5, decay_ratio=6) for t in (0, 2, 4)]
    assert max(error(estimate(p.values, p.indices, 127).signal, p.signal) for p in problems) < 0.1


@pytest.mark.parametrize("snr_db", [60, np.inf])
def test_outliers_are_set_aside(snr_db):
    p = mixed(0, K=5, M=64, snr_db=snr_db, outliers=6)
    found = explain(p.values, p.indices)
    assert list(found.outliers) == list(np.flatnonzero(abs(p.values - p.signal[p.indices]) > 1))
    assert error(found.estimate.signal, p.signal[p.indices]) < 1e-3


@pytest.mark.parametrize(("length", "pole"), [(100, 0.9), (100, -0.9), (1000, 0.99)])
def test_coloured_noise_is_no_line_and_hides_no_weak_one(length, pole):
    n, rng, lines = np.arange(length), np.random.default_rng(7), 0
    for _ in range(5):
        values = lfilter([1], [1, -pole], noise(rng, length, False))
        lines += len(estimate(values).omegas)
    found = explain(values + 8 / np.sqrt(length) * np.exp(-1.6j * n), n)
    assert not lines and found.coloured
    np.testing.assert_allclose(found.estimate.omegas, [1.6], atol=1 / length)


def test_a_band_of_noise_is_no_line_and_sets_the_floor():
    n, rng = np.arange(4000), np.random.default_rng(8)
    band = lfilter(*butter(4, [0.3, 0.5], "band"), rng.standard_normal(4000))
    found = explain(band + 0.01 * rng.standard_normal(4000) + 0.01 * np.cos(2.8 * n), n)
    np.testing.assert_allclose(abs(found.estimate.omegas), [2.8, 2.8], atol=1e-4)
    np.testing.assert_allclose(found.floor(np.array([0.2, 0.45])), [1, 1e-4], rtol=0.6)


def test_across_a_long_gap_the_error_covers_the_aliases():
    n, rng, open_ = np.r_[:130, 4000:4130], np.random.default_rng(9), 0
    for _ in range(6):
        omega = rng.uniform(1, 2)
        found = explain(np.cos(omega * n + 1) + 0.5 * rng.standard_normal(260), n)
        assert abs(abs(found.estimate.omegas[0]) - omega) < 3 * 2 * np.pi * found.estimate.standard_errors[0]
        open_ += found.ambiguous.all()
    assert open_ >= 4


def test_uneven_times_and_errors():
    rng = np.random.default_rng(10)
    times, errors = np.sort(rng.uniform(0, 3000, 80)), np.where(np.arange(80) % 2, 3.0, 0.01)
    found = explain(np.cos(2.5 * times) + errors * rng.standard_normal(80), times, errors=errors).estimate
    np.testing.assert_allclose([abs(found.omegas), abs(found.amplitudes)], [[2.5] * 2, [0.5] * 2], atol=0.005)


def test_at_low_snr_the_posterior_mean_beats_the_lines_alone():
    gains = []
    for p in (mixed(trial, K=5, M=40, snr_db=5) for trial in range(8)):
        found = estimate(p.values, p.indices, 127)
        alone = atoms(np.arange(127), found.omegas) @ found.amplitudes
        gains.append(20 * np.log10(error(alone, p.signal) / error(found.signal, p.signal)))
    assert np.mean(gains) > 1


@pytest.mark.parametrize(
    ("shape", "channels", "K", "M"),
    [((127,), (5,), 11, 20), ((15, 15), (), 10, 40), ((40, 30), (2,), 6, 300)],
)
def test_channels_and_dimensions(shape, channels, K, M):
    rng, places = np.random.default_rng(11), np.indices(shape).reshape(len(shape), -1).T
    signal = atoms(places, rng.uniform(0, 2 * np.pi, (K, len(shape)))) @ noise(rng, (K, *channels), False)
    seen = rng.permutation(len(places))[:M]
    found = estimate(signal[seen], *((places[seen], shape) if shape[1:] else (seen, *shape)))
    assert len(found.omegas) == K and error(found.signal, signal.reshape(shape + channels)) < 1e-7


def test_noise_in_many_channels_gives_no_line():
    rng = np.random.default_rng(12)
    assert not any(len(estimate(noise(rng, (20, channels), False)).omegas) for channels in (2, 10, 100))


def read(path):
    table = pd.read_csv(path)
    return (table["real"] + 1j * table.get("imag", 0)).to_numpy()


def test_nmr_lines(shared_data):
    found = estimate(read(shared_data / "nmr_nus_hsqc.csv"))
    assert (
        misses(found, np.array([-7886.4, -7195.1, -6833.9, -6476.4, -6387.3]) / 24875.62).max()
        < 20 / 24875.62
    )


@pytest.mark.parametrize(
    ("seed", "options"), [*((seed, {"order": 20, "damped": True}) for seed in (0, 5, 7)), (0, {})]
)
def test_the_hidden_half_of_a_damped_record_is_not_filled_with_aliases(shared_data, seed, options):
    values = read(shared_data / "mrs_press_hlsvdpropy.csv")
    hidden, seen = np.split(np.random.default_rng(seed).permutation(1024), 2)
    assert error(estimate(values[seen], seen, 1024, **options).signal[hidden], values[hidden]) < 0.08


@pytest.mark.parametrize(("omega", "real"), [(0, True), (np.pi, True), (np.pi, False)])
def test_a_tone_at_zero_or_nyquist_is_not_taken_for_coloured_noise(omega, real):
    n = np.r_[:150, 250:400]
    values = np.cos(omega * n) + 2 * noise(np.random.default_rng(13), len(n), real)
    found = explain(values + 0j, n)
    assert not found.coloured
    assert distance(found.estimate.omegas, np.array([omega])).ravel() == pytest.approx([0], abs=0.005)


def test_a_cycle_of_outlier_moves_does_not_end_the_search():
    rng = np.random.default_rng(1)
    for _ in range(2):  # the second record has the cycle
        indices, omegas = rng.permutation(400)[:260], np.array([0.5, 1.2, 1.9, 2.6]) + rng.uniform(0, 0.3, 4)
        values = atoms(indices, omegas, 0.005) @ np.exp(2j * np.pi * rng.random(4))
        assert len(estimate(values + 0.2 * noise(rng, 260, False), indices, damped=True).omegas) == 4


@pytest.mark.parametrize("trial", [71, 98])
def test_two_strong_decays_do_not_hide_four_more(trial):
    p = mixed(trial, K=6, M=32, snr_db=30, decay_time=63.5, decay_ratio=6)
    assert error(estimate(p.values, p.indices, 127).signal, p.signal) < 0.05


def test_an_odd_order_is_an_offset_and_tones_however_strong_the_offset():
    times = np.arange(245)
    values = 40 + np.cos(1.078 * times) + 0.04 * noise(np.random.default_rng(0), 245, True)
    found = estimate(values, order=3)
    assert sorted(found.frequencies) == pytest.approx(np.array([-1.078, 0, 1.078]) / (2 * np.pi), abs=1e-4)


def test_outliers_do_not_stop_the_test_for_a_fading_residual():
    rng, times = np.random.default_rng(0), np.arange(200)
    signal = np.exp(-times / 40) * np.cos(0.9 * times)
    values = signal + 0.01 * noise(rng, 200, True) + 0.5 * np.isin(times, [90, 150])
    assert error(estimate(values).signal, signal) < 0.02


def test_decay_and_outliers_combine():
    problems = [mixed(trial, K=4, M=64, snr_db=40, outliers=6, decay_time=40) for trial in (0, 1, 10)]
    assert max(error(estimate(p.values, p.indices, 127).signal, p.signal) for p in problems) < 0.01


@pytest.mark.parametrize(("length", "real"), [(120, False), (1100, True)])
def test_a_narrow_band_that_is_no_line_is_filled_in(length, real):
    rng = np.random.default_rng(14)
    signal = lfilter(*butter(4, 0.15), noise(rng, length + 100, real))[100:]
    hidden, seen = np.split(rng.permutation(length), 2)
    values = signal[seen] + 0.03 * noise(rng, len(seen), real)
    found = estimate(values, seen, length)
    lines_alone = atoms(hidden, found.omegas, found.dampings) @ found.amplitudes
    assert error(found.signal[hidden], signal[hidden]) < min(0.35, 0.7 * error(lines_alone, signal[hidden]))
    assert found.signal.imag.any() != real


@pytest.mark.parametrize(("snr_db", "correlation"), [(10, 0), (90, 0), (15, 0.9)])
def test_the_signal_of_true_lines_takes_in_no_noise(snr_db, correlation):
    p = mixed(0, K=2, M=64, snr_db=snr_db, correlation=correlation)
    assert error(estimate(p.values, p.indices, 127).signal, p.signal) < 0.45 * 10 ** (-snr_db / 20)
