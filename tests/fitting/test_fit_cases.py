"""Small files that model faults of this and other tools, each with its right answer."""

import re
from pathlib import Path

import pytest

CASES = Path(__file__).parent / "cases"
TIDE = 1 / 12.42
UNEVEN, RED = "the times are uneven", "the residual is not white"

# The file and its options: each line's frequency and amplitude, the unit, and how each note starts.
ANSWERS = {
    "red_noise.csv": ({0.0313: 1, 0.0871: 0.8, 0.1502: 0.6, 0.2777: 0.5, 0.4103: 0.4}, "sample", [RED]),
    "tide_on_weather.csv": ({0.0805114: 0.5}, "hour", None),
    "two_runs_one_tone.csv": ({0.291089: 1}, "sample", []),
    "nyquist_hides_tone.csv": ({0.4830684: 0.6, 0.5: 0.1755, 0.2506845: 0.1}, "sample", []),
    "peak_scaled_to_one.csv": ({0.1234: 1, 0.31: 0.005}, "sample", []),
    "u8.wav": ({440: 0.496}, "Hz", [r"\d+ faint lines within the values' rounding"]),
    "ringdown_no_flag.csv": ({0.1: 1}, "sample", []),
    "workbook.xlsx": ({0.1: 1}, "sample", []),
    "slow_decay_exact.csv": ({0.01: 1}, "sample", []),
    "wandering_mains.csv": ({50: 0.5, 150: 0.01}, "Hz", ["the line at .* Hz is not steady: it drifts"] * 2),
    "late_start_decay.csv --damped": ({0.08: 1}, "sample", [".* is not steady: it starts at 20$"]),
    "tone_stops_early.csv": ({-0.016: 16, -0.235: 8}, "sample", [".* is not steady: it stops after 51$"]),
    "uneven_times.csv": ({9.3: 0.2}, "unit of time", [UNEVEN]),
    "jitter_10pct_seconds.csv": ({TIDE: 2}, "Hz", [UNEVEN]),
    "mid_month_decimal_years.csv": ({1: 1}, "year", [UNEVEN + ", and were searched up to 6.0"]),
    "dst_spring_local.csv": ({TIDE / 3600: 2}, "Hz", ["line 76.* change of the clocks"]),
    "dst_spring_local.csv --timezone Europe/Paris": ({TIDE / 3600: 2}, "Hz", []),
    "clock_change.csv": ({1 / 86400: 4}, "Hz", ["line 51.* change of the clocks"]),
    "tz_GMT1.csv": ({TIDE / 3600: 2}, "Hz", []),
    "duplicate_identical_row.csv": ({TIDE / 3600: 2}, "Hz", ["repeated rows .* line 52"]),
    "table.csv.gz": ({TIDE / 3600: 2}, "Hz", []),
    "table.parquet": ({TIDE / 3600: 2}, "Hz", []),
    "error_bars.csv": ({TIDE: 2}, "unit of time", ["the errors in 'flux_err' weigh the samples"]),
    "v73.mat": ({TIDE: 2}, "sample", []),
    "x_and_fs.mat": ({440: 1}, "Hz", [".*8000 Hz from 'Fs'"]),
    "scope_step_in_header.csv": ({1000: 1}, "Hz", [".*'Increment'"]),
    "scope_settings_beside_data.csv": ({1000: 1}, "Hz", [".*'Sample Interval'"]),
    "scope_times_three_digits.csv": ({1000: 1}, "Hz", [".*too few digits"]),
}
DECAY_TIMES = {
    "ringdown_no_flag.csv": 40,
    "workbook.xlsx": 40,
    "slow_decay_exact.csv": 1e4,
    "late_start_decay.csv": 100,
}


@pytest.mark.parametrize("command", ANSWERS)
def test_each_file_gives_its_lines_and_no_other(fit, command):
    (name, *options), (lines, unit, notes) = command.split(), ANSWERS[command]
    result = fit(CASES / name, *options)
    found = {line["frequency"]: line["amplitude"] for line in result["lines"]}
    assert list(found) == pytest.approx(list(lines), rel=1e-4 if name.startswith("two_runs") else 1e-3)
    assert list(found.values()) == pytest.approx(list(lines.values()), rel=0.03)
    assert result["lines"][0]["damping"] == pytest.approx(1 / DECAY_TIMES.get(name, float("inf")), rel=0.01)
    assert result["frequency_unit"].removeprefix("cycles/") == unit
    if notes is not None:
        assert len(result["notes"]) == len(notes) and all(map(re.match, notes, result["notes"]))


@pytest.mark.parametrize(
    ("name", "frequencies", "plain"),
    [
        ("growing.csv", [0.7], [False]),
        ("gauss_ramsey.csv", [2.4], [False]),
        ("step_response.csv", [3], [False]),
        ("step_widens.csv", [1 / 100, 1 / 41], [False, True]),
        ("two_decays.csv", [0, 0], [True, True]),
    ],
)
def test_what_is_outside_the_model_gives_its_own_rows_and_is_marked(fit, name, frequencies, plain):
    lines = fit(CASES / name)["lines"]
    assert [line["frequency"] for line in lines] == pytest.approx(frequencies, rel=2e-3)
    assert [line["steady"] and not line["ambiguous"] for line in lines] == plain
