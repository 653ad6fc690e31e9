"""`linespec fit` on planted signals, and on bad input."""

import csv
import json
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import wavfile

from linespec import readers
from linespec.cli import main
from linespec.fitting import analysis, api
from linespec.fitting.output import plot

N = np.arange(200)
NOISE = np.random.default_rng(0).normal(size=200)
WHOLE_CYCLES = 5 + np.sin(2 * np.pi * 0.05 * N) + 0.5 * np.sin(2 * np.pi * 0.12 * N)
TONES = 2 * np.cos(2 * np.pi * 0.0531 * N + 1) + 0.5 * np.cos(2 * np.pi * 0.1277 * N - 2)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def fit(capsys):
    def fit(values, *options, style="%.18e"):
        np.savetxt("in.txt", values, style)
        assert main(["fit", "in.txt", "--json", *map(str, options)]) == 0
        return json.loads(capsys.readouterr().out)

    return fit


def column(result, name):
    return [line[name] for line in result["lines"]]


def write_hours(header="when,level", absent=(3, 50, 51)):
    stamps = [f"{datetime(2024, 1, 20) + timedelta(hours=int(n)):%d/%m/%Y %H:%M}" for n in N]
    rows = [f"{stamps[n]},{5 + TONES[n]}" for n in N if n not in absent]
    Path("in.csv").write_text("\n".join([header, *rows]), "utf-8")
    return stamps


@pytest.mark.parametrize("style", ["%.18e", "%.6f", "%.6g", "%.2f"])
@pytest.mark.parametrize("options", [(), ("--order", 2)])
def test_exactly_two_tones_and_an_offset_however_they_were_rounded(fit, style, options):
    result = fit(WHOLE_CYCLES, *options, style=style)
    assert column(result, "frequency") == pytest.approx([0.05, 0.12], abs=1e-5)
    assert column(result, "amplitude") == pytest.approx([1, 0.5], abs=2e-3)
    assert column(result, "phase") == pytest.approx([-np.pi / 2] * 2, abs=5e-3)
    assert (result["offset"], result["trend"]) == (pytest.approx(5, abs=2e-5), None)
    assert (result["method"], result["frequency_unit"]) == ("sbl-varpro", "cycles/sample")


@pytest.mark.parametrize(("value", "offset"), [(3.7, 3.7), (0.0, 0.0), (1 + 2j, [1, 2])])
@pytest.mark.parametrize("count", [1, 50])
def test_a_constant_is_an_offset(fit, value, offset, count):
    result = fit(np.full(count, value), "--output", "out.csv")
    assert (result["lines"], result["offset"], result["relative_residual"]) == ([], offset, 0)
    assert pd.read_csv("out.csv").notna().all(axis=None)


@pytest.mark.parametrize("part", [np.real, np.asarray])
@pytest.mark.parametrize("phase", [0, 1, 2, 3, 4, 5])
def test_two_tones_half_a_bin_apart(fit, part, phase):
    result = fit(part(np.exp(2j * np.pi * 0.1 * N) + 0.9 * np.exp(2j * np.pi * 0.1025 * N + 1j * phase)))
    assert column(result, "frequency") == pytest.approx([0.1, 0.1025], abs=1e-8)


@pytest.mark.parametrize(
    ("trend", "scale"), [(5 + 0 * N, 1e12), (5 + 0.02 * N, 1e-12), (300 + 1e-4 * N**2, 1)]
)
def test_a_trend_is_reported_apart_and_takes_nothing_from_the_tones(fit, trend, scale):
    result = fit(scale * (TONES + trend))
    assert column(result, "frequency") == pytest.approx([0.0531, 0.1277], abs=1e-9)
    assert np.divide(column(result, "amplitude"), scale) == pytest.approx([2, 0.5])
    assert column(result, "phase") == pytest.approx([1, -2])
    assert result["offset"] / scale == pytest.approx(trend.mean())
    assert (result["trend"] or {"slope": 0})["slope"] / scale == pytest.approx(np.ptp(trend) / 199)


def test_in_noise_a_slow_tone_is_told_from_a_trend(fit):
    result = fit(TONES + np.cos(2 * np.pi * 1.3 * N / 200) + 0.01 * N + 0.05 * NOISE)
    assert column(result, "frequency") == pytest.approx([0.0531, 1.3 / 200, 0.1277], abs=2e-4)
    assert result["trend"]["slope"] == pytest.approx(0.01, rel=0.05)
    noise = fit(3 + NOISE)
    assert (noise["lines"], noise["trend"]) == ([], None)


def test_a_tone_at_half_the_rate_keeps_its_amplitude(fit):
    line = fit(TONES + 0.3 * (-1.0) ** N)["lines"][2]
    assert (line["frequency"], line["amplitude"]) == pytest.approx((0.5, 0.3))


def test_complex_lines_have_numpys_sign_and_the_units_of_the_rate(fit):
    result = fit(3 * np.exp((-2j * np.pi * 120 - 10) * N / 1000 + 0.5j), "--rate", 1000, "--damped")
    (line,) = result["lines"]
    assert [line[key] for key in ("frequency", "amplitude", "phase", "damping")] == pytest.approx(
        [-120, 3, 0.5, 10]
    )
    assert result["frequency_unit"] == "Hz"


def test_a_pure_tone_in_a_sound_file_is_one_line(capsys):
    wavfile.write(
        "a.wav", 8000, np.round(2**14 * np.sin(2 * np.pi * 440 * np.arange(600) / 8000)).astype("int16")
    )
    main(["fit", "a.wav", "--json"])
    (line,) = json.loads(capsys.readouterr().out)["lines"]
    assert (line["frequency"], line["amplitude"]) == pytest.approx((440, 0.5), rel=1e-4)


@pytest.mark.parametrize(
    "options",
    [("esprit", "--order", 2), ("fiht", "--order", 2), ("nomp",), ("nomp", "--noise-variance", 4e-4)],
)
def test_other_methods_count_tones_and_are_told_the_noise(fit, options):
    result = fit((5 + TONES + 0.02 * NOISE)[:100], "--method", *options)
    assert result["method"] == options[0]
    assert column(result, "frequency") == pytest.approx([0.0531, 0.1277], abs=2e-4)
    assert column(result, "amplitude") == pytest.approx([2, 0.5], abs=0.02)
    assert result["relative_residual"] == pytest.approx(0.02 / 5.2, rel=0.15)
    assert any("noise variance was estimated" in note for note in result["notes"]) == (options == ("nomp",))


def test_the_residual_is_that_of_the_lines_listed(fit):
    result = fit(TONES + 0.02 * NOISE, "--method", "nomp", "--order", 1)
    assert column(result, "frequency") == pytest.approx([0.0531], abs=1e-4)
    assert result["relative_residual"] == pytest.approx(0.5 / np.hypot(2, 0.5), rel=0.02)


def test_the_table_suits_the_record():
    write_hours()
    done = subprocess.run([sys.executable, "-m", "linespec", "fit", "in.csv"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for words in (
        "sbl-varpro (the default)",
        "197 of 200",
        "cycles/day",
        "1.2744",
        "18.8324 h",
        "offset    5\n",
    ):
        assert words in done.stdout


def test_the_completed_series_has_the_users_times_and_reads_back():
    stamps = write_hours()
    main(["fit", "in.csv", "--output", "out.csv"])
    table = pd.read_csv("out.csv")
    assert list(table) == ["when", "level", "fit", "filled"]
    assert table["when"].tolist() == stamps
    assert table["level"].to_numpy() == pytest.approx(5 + TONES)
    assert np.flatnonzero(table["filled"]).tolist() == [3, 50, 51]
    assert readers.read(Path("out.csv")).values == pytest.approx(5 + TONES)


def test_the_completed_series_keeps_a_decimal_comma():
    rows = (f"{n / 4:.2f};{TONES[n]}".replace(".", ",") for n in N if n != 3)
    Path("in.csv").write_text("\n".join(["Zeit;Höhe", *rows]), "cp1252")
    main(["fit", "in.csv", "--output", "out.csv"])
    table = pd.read_csv("out.csv", sep=";", decimal=",")
    assert table["Zeit"].tolist() == (N / 4).tolist()
    assert table["Höhe"].to_numpy() == pytest.approx(TONES)


def test_users_text_stays_text_in_a_spreadsheet_and_a_plot():
    write_hours(r'"=SUM(A1)","@level;=1+1 $\oops{$"')
    main(["fit", "in.csv", "--output", "out.csv", "--plot", "out.png"])
    header = next(csv.reader(Path("out.csv").read_text().splitlines()))
    assert header[:2] == ["'=SUM(A1)", r"'@level;'=1+1 $\oops{$"]
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_shows_the_samples_the_fit_and_the_lines():
    write_hours()
    result = api.fit("in.csv")
    drawn = {line.get_label(): line for panel in plot.draw(result, "in.csv").axes for line in panel.lines}
    hours = (drawn["fit"].get_xdata() - np.datetime64("2024-01-20")) / np.timedelta64(1, "h")
    smooth = 2 * np.cos(2 * np.pi * 0.0531 * hours + 1) + 0.5 * np.cos(2 * np.pi * 0.1277 * hours - 2)
    assert len(hours) > 1000 and drawn["fit"].get_ydata() == pytest.approx(5 + smooth)
    assert drawn["noise floor"].get_ydata().max() < 1e-6
    assert len(drawn["samples"].get_ydata()) == 197
    assert drawn["lines"].get_xydata().ravel() == pytest.approx([24 * 0.0531, 2, 24 * 0.1277, 0.5])
    assert drawn["samples, less the baseline"].get_ydata().max() == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv", "absent.csv"),
        ("in.csv --method sbl-varpo", "did you mean 'sbl-varpro'"),
        ("in.csv --method fiht", "give --order"),
        ("in.csv --method esprit --order 2", "cannot bridge gaps"),
        ("in.csv --method nomp --damped", "leave out --damped"),
        ("in.csv --method nomp --error level", "cannot weigh samples"),
        ("in.csv --max-frequency 0", "must be a number above 0"),
        ("in.csv --max-frequency 5/furlong", "must be a number above 0"),
        ("in.csv --max-frequency 13", "above 12 cycles/day"),
        ("uneven.csv --max-frequency 1e9", "can be at most"),
        ("uneven.csv --max-frequency 1Hz", "as a bare number"),
        ("uneven.csv --method nomp", "only sbl-varpro fits uneven times"),
        ("in.csv --channels level,2", "names a column twice"),
        ("in.csv --channels level --value level", "leave out --value"),
        ("in.csv --order 0", "--order must be"),
        ("in.csv --order 51", "at most 50 lines"),
        ("in.csv --rate nan", "--rate must be"),
        ("in.csv --rate 5", "but --rate is 5"),
        ("in.csv --noise-variance -1", "--noise-variance must be"),
        ("in.csv --value levl", "did you mean 'level'"),
        ("in.csv --output ./in.csv", "would overwrite in.csv"),
        ("in.csv --output link.csv", "would overwrite in.csv"),
        ("in.csv --plot in.csv", "would overwrite in.csv"),
        ("in.csv --output a.png --plot a.png", "would overwrite a.png"),
        ("in.csv --output nowhere/out.csv", "folder that exists"),
        ("in.csv --plot out.xyz", "writes .png"),
        ("sparse.csv", "length 1,000,000,000,001 is above the limit"),
        ("long.csv --method esprit --order 1", "50,000 rows are above the method's limit"),
    ],
)
def test_bad_input_exits_2_with_one_line_before_any_work(capsys, monkeypatch, arguments, message):
    write_hours()
    before = Path("in.csv").read_bytes()
    Path("link.csv").hardlink_to("in.csv")
    Path("sparse.csv").write_text(f"index,value\n0,1.5\n1,2.5\n2,0.5\n{10**12},1.5")
    Path("long.csv").write_text("1.5\n" * 50_000)
    Path("uneven.csv").write_text("t,y\n0,1\n1.137,5\n1.911,2\n3.372,4\n4.028,1\n5.533,3")
    monkeypatch.delattr(analysis.api, "run")
    monkeypatch.delattr(analysis.model, "explain")
    with pytest.raises(SystemExit) as stop:
        main(["fit", *arguments.split()])
    printed = capsys.readouterr()
    assert (stop.value.code, printed.out, printed.err.count("\n")) == (2, "", 1)
    assert message in printed.err
    assert Path("in.csv").read_bytes() == before
