"""One physical line is one row, and noise is none: on planted records of each kind that goes wrong."""

import io
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.io import wavfile
from scipy.signal import lfilter

from linespec.cli import fit as command
from linespec.fitting import model

N = np.arange(500)


def tone(frequency, phase=1.0, times=N):
    return np.cos(2 * np.pi * frequency * times + phase)


def noise(size, count=500, seed=1):
    return size * np.random.default_rng(seed).normal(size=count)


def column(result, name):
    return [line[name] for line in result["lines"]]


UNSTEADY = {
    "chirp": tone(0.1, 30 * (N / 500 - 0.5) ** 2),
    "slight chirp": tone(0.1, 3 * (N / 500 - 0.5) ** 2),
    "random walk": tone(0.1, noise(0.04, seed=2).cumsum()),
    "swell": tone(0.1) * (0.5 + N / 500),
    "stop": tone(0.1) * (N < 300),
    "start": tone(0.1) * (N > 15),
    "burst": tone(0.1) * (abs(N - 200) < 50),
}


@pytest.mark.parametrize("kind", UNSTEADY)
def test_an_unsteady_tone_is_one_row_and_hides_no_weak_one(fit, kind):
    result = fit({"y": UNSTEADY[kind] + 0.02 * tone(0.3317) + noise(0.01)})
    assert column(result, "frequency") == pytest.approx([0.1, 0.3317], abs=5e-4)
    assert column(result, "amplitude") == pytest.approx([1, 0.02], rel=0.15)
    assert column(result, "steady") == [False, True] and "is not steady" in " ".join(result["notes"])


@pytest.mark.parametrize("seed", range(3))
def test_modes_that_cancel_at_first_do_not_start_late(fit, seed):
    frequencies = 0.2 + np.random.default_rng(seed).permutation([0, 0.013, 0.031, 0.047])
    modes = [size * tone(f, 0) for size, f in zip([1, -0.6, -0.5, 0.1], frequencies, strict=True)]
    result = fit({"y": sum(modes) * np.exp(-N / 150) + noise(1e-6)})
    assert column(result, "frequency") == pytest.approx(frequencies) and all(column(result, "steady"))


def test_the_order_counts_an_unsteady_tone_once(fit):
    result = fit({"y": UNSTEADY["stop"] + 0.2 * tone(0.3317) + 0.1 * tone(0.4) + noise(0.01)}, "--order", 2)
    assert column(result, "frequency") == pytest.approx([0.1, 0.3317], abs=1e-4)


@pytest.mark.parametrize(("bins", "size"), [(0.5, 0.5), (1, 0.9), (2, 0.1)])
@pytest.mark.parametrize("phase", [0, 2, 4])
def test_tones_that_beat_are_not_taken_for_an_unsteady_one(fit, bins, size, phase):
    result = fit({"y": tone(0.1) + size * tone(0.1 + bins / 500, phase) + noise(0.01)})
    assert column(result, "amplitude") == pytest.approx([1, size], rel=0.1)
    assert all(column(result, "steady"))


@pytest.mark.parametrize("poles", [[1, -0.95], [1, -1], [1, -1.94 * np.cos(1), 0.97**2]])
def test_coloured_noise_has_no_lines(fit, poles):
    result = fit({"y": lfilter([1], poles, noise(1))})
    assert result["lines"] == [] and "residual" in result["notes"][-1]


def test_outliers_are_named_and_do_not_move_the_line(fit):
    result = fit({"y": tone(0.1) + noise(0.01) + 9 * np.isin(N, [40, 333])})
    assert (result["outliers"], result["notes"]) == (["40", "333"], ["outliers were set aside, at 40, 333"])
    assert (column(result, "amplitude"), result["offset"]) == (
        [pytest.approx(1, abs=3e-3)],
        pytest.approx(0, abs=2e-3),
    )


@pytest.mark.parametrize("seed", range(4))
def test_across_a_long_gap_the_error_covers_the_aliases(fit, seed):
    times = np.r_[:30, 4000:4030]
    result = fit({"index": times, "y": tone(0.2137, seed, times) + noise(0.3, 60, seed)})
    (line,) = result["lines"]
    assert abs(line["frequency"] - 0.2137) < 3 * line["standard_error"]
    assert line["ambiguous"] and "aliases" in result["notes"][0]


@pytest.mark.parametrize(("step", "hiss"), [(0.01, 0), (0.0123, 0), (0.01, 0.002), (0.01, 0.01)])
def test_rounding_hides_no_tone_of_a_third_of_its_step_and_adds_none(fit, step, hiss):
    values = tone(0.04) + 0.35 * step * tone(0.3317) + noise(hiss)
    assert column(fit({"y": step * np.round(values / step)}), "frequency") == pytest.approx(
        [0.04, 0.3317], abs=5e-4
    )


@pytest.mark.parametrize("count", range(2, 9))
def test_a_few_samples_never_give_a_standard_error_of_zero(fit, count):
    for values in (tone(0.2)[:count], noise(1, count), np.exp(1j * N[:count])):
        errors = column(fit({"y": values}), "standard_error")
        assert all(error is None or error > 0 for error in errors)


def test_errors_weigh_the_samples(fit):
    errors = np.where(noise(1, seed=3) > -0.5, 3, 0.01)
    columns = {"y": tone(0.1) + 0.02 * tone(0.13) + errors * noise(1), "spread": errors}
    result = fit(columns, "--error", "spread", "--time", "none")
    assert column(result, "amplitude") == pytest.approx([1, 0.02], rel=0.15)


@pytest.mark.parametrize("highest", ["45", "45/day", "5.2e-4Hz"])
def test_uneven_dates_are_searched_as_far_as_asked_and_written_back(fit, tmp_path, highest):
    seconds = np.sort(np.random.default_rng(0).choice(60 * 86400, 70, replace=False))
    stamps = np.datetime64("2024-01-01") + seconds.astype("m8[s]")
    columns = {"time": stamps, "y": 5 + tone(41.3, 1, seconds / 86400) + noise(0.05, 70)}
    result = fit(columns, "--max-frequency", highest, "--output", tmp_path / "out.csv")
    assert (column(result, "frequency"), result["notes"]) == ([pytest.approx(41.3 / 86400, rel=1e-4)], [])
    written = pd.read_csv(tmp_path / "out.csv", parse_dates=["time"])
    assert np.array_equal(written["time"], stamps) and np.std(written["y"] - written["fit"]) < 0.06


def test_on_a_grid_the_highest_frequency_only_limits_the_list(fit):
    result = fit({"y": tone(0.3) + 0.5 * tone(0.1) + noise(0.01)}, "--max-frequency", 0.2)
    assert column(result, "amplitude") == pytest.approx([0.5], abs=0.005)


def test_channels_share_their_frequencies_whatever_their_units(fit, tmp_path):
    columns = {
        "t": N,
        "a": 3 + tone(0.1) + noise(0.01),
        "b": 1e4 * (tone(0.1, 2) / 2 + tone(0.23) + N / 250 + noise(0.1, seed=2)),
    }
    result = fit(columns, "--channels", "a,b", "--output", tmp_path / "out.csv")
    assert column(result, "frequency") == pytest.approx([0.23, 0.1], abs=2e-5)
    (absent, own), shared = column(result, "channels")
    assert absent["amplitude"] < 0.003 and own["amplitude"] == pytest.approx(1e4, rel=0.02)
    assert [x[key] for x in shared for key in ("amplitude", "phase")] == pytest.approx(
        [1, 1, 5e3, 2], rel=0.04
    )
    assert [(x["name"], bool(x["trend"])) for x in result["channels"]] == [("a", False), ("b", True)]
    assert list(pd.read_csv(tmp_path / "out.csv")) == ["t", "a", "a_fit", "b", "b_fit", "b_trend", "filled"]


@pytest.mark.parametrize("share", [1, 0.5, 0])
def test_a_sounds_channels(fit, tmp_path, share):
    left = 0.4 * tone(0.055) * (N > 100) + noise(0.001)
    wavfile.write(tmp_path / "a.wav", 8000, (2**15 * np.c_[left, share * left]).round().astype("int16"))
    (line,) = fit(tmp_path / "a.wav", "--channels", "1,2")["lines"]
    assert (line["frequency"], line["steady"]) == (pytest.approx(440, abs=0.01), False)
    assert [x["amplitude"] for x in line["channels"]] == pytest.approx([0.4, 0.4 * share], abs=1e-3)


def test_a_long_record_loses_nothing_by_starting_from_its_head(fit, monkeypatch):
    monkeypatch.setattr(model, "HEAD", 120)
    result = fit(
        {"y": tone(0.1) + 0.5 * tone(0.102) + 0.8 * tone(0.2) + 0.005 * tone(0.3) + N / 500 + noise(0.01)}
    )
    assert column(result, "frequency") == pytest.approx([0.1, 0.2, 0.102, 0.3], abs=3e-4)


def test_a_terminal_is_shown_the_progress(fit, monkeypatch):
    monkeypatch.setattr(command, "PATIENCE", 0)
    monkeypatch.setattr(sys, "stderr", terminal := io.StringIO())
    terminal.isatty = lambda: True
    fit({"y": tone(0.1) + noise(0.01)})
    assert "lines so far" in terminal.getvalue()
