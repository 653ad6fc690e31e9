"""`linespec.fit` from Python; the filling of gaps; parts of a record; and long records."""

import json

import numpy as np
import pandas as pd
import pytest
import soundfile
from scipy.signal import lfilter

from linespec.cli import main
from linespec.fitting import filling, subbands
from linespec.fitting.api import fit
from linespec.fitting.output import plot

N = np.arange(200)
TONE = 3 + np.cos(2 * np.pi * 0.1 * N + 1) + 0.01 * np.random.default_rng(0).normal(size=200)
GAP = abs(N - 90) < 6
GAPPED = np.where(GAP, np.nan, TONE)
HOURS = pd.date_range("2024-01-01", periods=200, freq="h")

SOURCES = {
    "array": ((GAPPED,), 0.1),
    "list with None": (([None if gap else y for gap, y in zip(GAP, TONE, strict=True)],), 0.1),
    "masked array": ((np.ma.array(TONE, mask=GAP),), 0.1),
    "rate": ((GAPPED, None, 50), 5),
    "times in any order": ((TONE[~GAP][::-1], N[~GAP][::-1] / 4), 0.4),
    "datetime64": ((GAPPED, HOURS.to_numpy()), 0.1 / 3600),
    "series": ((pd.Series(TONE)[~GAP],), 0.1),
    "series with dates": ((pd.Series(GAPPED, HOURS),), 0.1 / 3600),
    "series in a zone": ((pd.Series(GAPPED, HOURS.tz_localize("Asia/Tokyo")),), 0.1 / 3600),
    "series with durations": ((pd.Series(GAPPED, HOURS - HOURS[0]),), 0.1 / 3600),
    "frame": ((pd.DataFrame({"time": HOURS, "level": GAPPED}),), 0.1 / 3600),
}


@pytest.mark.parametrize("kind", SOURCES)
def test_each_kind_of_input_gives_the_line_in_its_own_unit(kind):
    arguments, frequency = SOURCES[kind]
    result = fit(*arguments)
    assert result.lines.loc[0, ["frequency", "amplitude"]].tolist() == pytest.approx([frequency, 1], rel=5e-3)
    assert (len(result.lines), len(result.times), result.summary["samples"]) == (1, 200, 189)


def test_the_function_and_the_command_agree(tmp_path, capsys):
    pd.DataFrame({"time": HOURS, "y": GAPPED}).to_csv(path := tmp_path / "a.csv", index=False)
    main(["fit", str(path), "--json", "--order", "1", "--output", str(tmp_path / "out.csv"), "--std"])
    printed, result = json.loads(capsys.readouterr().out), fit(path, order=1)
    assert result.lines.to_dict("records") == printed["lines"]
    written = pd.read_csv(tmp_path / "out.csv")
    assert list(written) == ["time", "y", "fit", "filled", "filled_std"]
    assert written["y"].to_numpy() == pytest.approx(result.filled)
    assert written["filled_std"].to_numpy() == pytest.approx(result.std, nan_ok=True)
    assert np.array_equal(np.isnan(result.std), ~GAP) and np.array_equal(written["filled"], GAP)
    assert result.notes == printed["notes"] and "cycles/day" in repr(result)
    assert fit(tmp_path / "out.csv").summary["samples"] == 200


def test_errors_and_channels_as_arrays():
    errors = np.where(np.cos(N**2) > 0, 5, 0.01)
    noisy = TONE + errors * np.random.default_rng(1).normal(size=200)
    assert fit(noisy, errors=errors).lines.amplitude.max() == pytest.approx(1, abs=0.02)
    both = fit(np.c_[GAPPED, 2 * GAPPED + 0.01 * np.cos(N**2)])
    assert [x["amplitude"] for x in both.lines.channels[0]] == pytest.approx([1, 2], abs=0.01)
    assert both.filled.shape == (200, 2)


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        (([],), {}, "values must be numbers"),
        ((np.ones((2, 3, 4)),), {}, "values must be numbers"),
        ((np.ones((2, 30)),), {}, "transpose"),
        ((["a", "b"],), {}, "is not a number"),
        ((TONE, N[:5]), {}, r"times must have the shape \(200,\)"),
        ((TONE,), {"errors": -np.ones(200)}, "not an error above 0"),
        ((TONE,), {"order": 1.5}, "whole number"),
        ((TONE,), {"value": "y"}, "columns of a file"),
        (("a.csv", N), {}, "holds its own times"),
        ((TONE,), {"start": 300}, "the times run from 0 to 199"),
        ((TONE,), {"start": "noon"}, "--start must be a number"),
        ((TONE, HOURS), {"end": 7}, "--end must be a date"),
        ((TONE[:4], [0, 1, 2, 10**9]), {}, "--start and --end"),
    ],
)
def test_bad_input_is_named(arguments, keywords, message):
    with pytest.raises(ValueError, match=message):
        fit(*arguments, **keywords)


@pytest.mark.parametrize(
    ("times", "start", "end", "first", "count"),
    [
        (None, 50, 149, "50", 100),
        (N / 10, 5, None, "5.0", 150),
        (HOURS, "2024-01-03", "2024-01-05", "2024-01-03T00:00", 72),
        (HOURS, None, pd.Timestamp("2024-01-03 11:00"), "2024-01-01T00:00", 60),
    ],
)
def test_start_and_end_are_in_the_records_own_terms(times, start, end, first, count):
    summary = fit(TONE, times, start=start, end=end).summary
    assert summary["start"].startswith(first) and (summary["samples"], summary["length"]) == (count, count)


def test_a_part_of_a_sound_keeps_its_times_and_phase(tmp_path):
    soundfile.write(tmp_path / "a.wav", 0.5 * np.cos(np.arange(8000) * 2 * np.pi * 441 / 8000), 8000, "FLOAT")
    result = fit(tmp_path / "a.wav", start=0.5, end=0.51)
    assert (result.summary["start"], result.times[-1], len(result.times)) == ("0.5", 0.51, 81)
    assert abs(result.lines.phase[0]) == pytest.approx(np.pi, abs=1e-3)


@pytest.mark.parametrize("whole", [1024, 100])
def test_what_is_no_line_is_filled_too_and_the_band_covers_it(monkeypatch, whole):
    monkeypatch.setattr(filling, "WHOLE", whole)  # the second fills in windows
    rng, times = np.random.default_rng(3), np.arange(400)
    truth = np.cos(2 * np.pi * 0.2137 * times) + 0.05 * lfilter([1], [1, -1.6, 0.8], rng.normal(size=400))
    gaps = np.repeat(rng.random(200) < 0.15, 2) & (times > 0)
    result = fit(np.where(gaps, np.nan, truth))
    misses = (result.filled - truth)[gaps]
    assert np.std(misses) < 0.6 * np.std((result.at(times)[:, 0] - truth)[gaps])
    assert np.mean(abs(misses) < 2 * result.std[gaps]) > 0.8 and np.median(result.std[gaps]) < 0.2
    assert "spectral-gp" in result.notes[-1]
    assert "2 std. dev." in [band.get_label() for band in plot.draw(result, "").axes[0].collections]


def test_at_uneven_times_the_lines_fill_with_a_note():
    times = N + np.random.default_rng(0).uniform(-0.3, 0.3, 200)
    truth = np.cos(2 * np.pi * 0.1 * times)
    result = fit(np.where(GAP, np.nan, truth + 1e-3 * np.cos(N**2)), times)
    assert result.filled == pytest.approx(truth, abs=2e-3) and "lines alone" in result.notes[-1]


@pytest.mark.parametrize("part", [np.real, np.asarray])
def test_a_long_record_is_fitted_in_bands(part):
    rng, times = np.random.default_rng(0), np.arange(60_000)
    share = times / len(times)
    waves = np.exp(2j * np.pi * np.outer(times, [0.1234, 0.31, 0.31003, 0.4]) + 1j)
    waves[:, 0] *= np.exp(3j * np.cos(2 * np.pi * share))
    values = part(waves @ [1, 0.5, 0.2, 0.002] + 0.01 * (rng.normal(size=(len(times), 2)) @ [1, 1j]))
    result = fit(values + 2 + share * np.isrealobj(values))
    assert subbands.plan(result.record, 500_000) is not None
    lines = result.lines
    assert list(lines.frequency) == pytest.approx([0.1234, 0.31, 0.31003, 0.4], abs=2e-6)
    assert list(lines.amplitude) == pytest.approx([1, 0.5, 0.2, 0.002], rel=0.1)
    assert list(lines.steady) == [False, True, True, True] and lines.phase[1] == pytest.approx(1, abs=0.01)
    assert np.std(result.residual.real) == pytest.approx(0.01, rel=0.03)
    assert result.offsets[0] == pytest.approx(2 + 0.5 * np.isrealobj(values), abs=1e-3)
