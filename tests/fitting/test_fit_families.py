"""Families of random records: each kind that once went wrong, with other frequencies, phases and gaps."""

import os

import numpy as np
import pytest
from scipy.signal import lfilter

import linespec
from linespec.fitting import filling
from linespec.fitting.api import fit

SEEDS = range(int(os.environ.get("LINESPEC_FAMILY_SIZE", 1)))  # raise it for a wider sweep


def cosines(times, frequencies, amplitudes, rng):
    phases = rng.uniform(0, 2 * np.pi, len(frequencies))
    return np.cos(2 * np.pi * np.outer(times, frequencies) + phases) @ amplitudes


def are_plain(lines):
    return lines.steady & ~lines.ambiguous


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("gaps", ["one", "blocks", "random"])
def test_steady_tones_with_any_gaps_come_out_as_the_method_finds_them(gaps, seed):
    rng, times = np.random.default_rng([seed, len(gaps)]), np.arange(600)
    frequencies = rng.uniform(0.05, 0.4) + np.cumsum(rng.uniform(1, 5, rng.integers(2, 6))) / 600
    values = cosines(times, frequencies, rng.uniform(0.2, 1, len(frequencies)), rng)
    values += 10 ** rng.uniform(-2.5, -0.7) * rng.normal(size=600)
    hidden = {
        "one": abs(times - rng.integers(200, 400)) < rng.integers(20, 120),
        "blocks": np.repeat(rng.random(30) < 0.3, 20),
        "random": rng.random(600) < 0.4,
    }
    values[hidden[gaps]] = np.nan
    plain = linespec.estimate(values, method="sbl-varpro").frequencies
    lines = fit(values).lines
    assert sorted(lines.frequency) == pytest.approx(sorted(plain[plain > 0]), abs=0.1 / 600)
    assert lines.steady.all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_tide_with_a_long_gap_keeps_its_constituents_and_is_filled_within_the_noise(seed):
    rng, hours = np.random.default_rng(seed), np.arange(1440)
    periods = np.array([12.4206, 12, 23.934])
    truth = 2 + cosines(hours, 1 / periods, [0.8, 0.3, 0.2], rng)
    gap = abs(hours - rng.integers(400, 1000)) < 120
    result = fit(np.where(gap, np.nan, truth + 0.03 * rng.normal(size=1440)))
    assert list(1 / result.lines.frequency) == pytest.approx(periods, rel=2e-4)
    assert np.sqrt(np.mean((result.filled - truth)[gap] ** 2)) < 0.03
    assert 0.025 < np.median(result.std[gap]) < 0.05  # the band of spectral-gp is wide on clean tones


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["wander", "gaussian", "growth", "burst", "swell"])
def test_an_unsteady_tone_is_the_only_row(kind, seed):
    rng, times = np.random.default_rng([seed + 5, len(kind)]), np.arange(400)
    share, frequency = times / 400, rng.uniform(0.08, 0.4)
    walk = np.cumsum(np.cumsum(rng.normal(size=400))) / 1000
    envelopes = {
        "wander": np.exp(1j * (walk - np.polyval(np.polyfit(times, walk, 1), times))),
        "gaussian": np.exp(-((share * rng.uniform(2, 4)) ** 2)),
        "growth": np.exp(rng.uniform(1.5, 4) * (share - 1)),
        "burst": abs(share - rng.uniform(0.3, 0.7)) < rng.uniform(0.1, 0.25),
        "swell": 1 + 0.5 * np.tanh(6 * (share - rng.uniform(0.3, 0.7))),
    }
    tone = envelopes[kind] * np.exp(2j * np.pi * (frequency * times + rng.random()))
    lines = fit(tone.real + 0.01 * rng.normal(size=400)).lines
    assert list(lines.frequency) == pytest.approx([frequency], abs=0.2 / 400)
    assert not lines.steady[0]


@pytest.mark.parametrize("seed", range(3 + len(SEEDS)))
def test_red_noise_with_random_gaps_is_no_unsteady_tone(seed):
    rng, times = np.random.default_rng(seed), np.arange(300)
    values = cosines(times, [0.21], [1], rng) + lfilter([0.03], [1, -0.8], rng.normal(size=300))
    lines = fit(np.where(rng.random(300) < 0.4, np.nan, values)).lines
    assert list(lines.frequency) == pytest.approx([0.21], abs=1e-3)


@pytest.mark.parametrize("seed", [7, *SEEDS])
def test_the_side_lines_of_a_jittering_tone_belong_to_its_row(seed):
    rng, times = np.random.default_rng(seed), np.arange(500)
    tone = np.cos(2 * np.pi * 0.1 * times + 0.04 * rng.normal(size=500).cumsum())
    lines = fit(tone + 0.02 * np.cos(2 * np.pi * 0.3317 * times) + 0.01 * rng.normal(size=500)).lines
    assert list(lines.frequency) == pytest.approx([0.1, 0.3317], abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_decays_without_oscillation_are_lines_at_frequency_zero(seed):
    rng, times = np.random.default_rng(seed), np.arange(200)
    lives = np.array([rng.uniform(3, 8), rng.uniform(35, 70)])
    values = rng.normal() + np.exp(-times[:, None] / lives) @ [1, 1] + 1e-3 * rng.normal(size=200)
    lines = fit(values, damped=bool(seed % 2)).lines
    assert list(lines.frequency) == [0, 0]
    assert sorted(1 / lines.damping) == pytest.approx(lives, rel=0.03)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_ringing_after_a_step_leads(seed):
    rng, times = np.random.default_rng(seed), np.arange(400)
    age, frequency = np.maximum(times - rng.integers(30, 80), 0), rng.uniform(0.02, 0.05)
    values = 5 - 5 * np.exp(-age / rng.uniform(40, 90)) * np.cos(2 * np.pi * frequency * age)
    (first,) = fit(values + 0.02 * rng.normal(size=400), order=1).lines.frequency
    assert first == pytest.approx(frequency, rel=0.03)


@pytest.mark.parametrize("seed", SEEDS)
def test_eclipses_seen_at_night_give_only_harmonics_or_marked_rows(seed):
    rng = np.random.default_rng(seed)
    days = np.sort(rng.choice(900, 400, replace=False) + rng.uniform(0.1, 0.4, 400))
    orbit = rng.uniform(0.35, 0.7)
    phases = days * orbit % 1
    dips = 0.4 * np.exp(-(((phases - 0.25) / 0.04) ** 2)) + 0.15 * np.exp(-(((phases - 0.75) / 0.04) ** 2))
    lines = fit(14 + dips + 0.01 * rng.normal(size=400), days).lines
    multiples = lines.frequency[are_plain(lines)] / orbit
    assert len(multiples) >= 5 and list(multiples) == pytest.approx(list(multiples.round()), abs=2e-3)


@pytest.mark.parametrize("missing", [0.1, 0.5, 0.85])
def test_about_a_fifth_of_the_samples_are_held_out_however_sparse_they_are(missing):
    is_gap = np.random.default_rng(0).random(512) < missing
    assert 0.12 < filling._held_out(is_gap).sum() / np.sum(~is_gap) < 0.25
