"""Seeded round trips through the parsers."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linespec.readers import read
from linespec.readers.columns import numbers
from linespec.readers.times import grid

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=100)
floats = st.floats(allow_nan=False, allow_infinity=False)


@seeded
@given(floats, floats, st.sampled_from(["{}{:+}i", "({}{:+}j)", "{}+{}j", "{:.17E} + {:.17E}i"]))
def test_a_number_survives_either_decimal_mark(real, imag, form):
    for mark in ".,":
        assert numbers.parse(repr(real).replace(".", mark), mark) == real
        assert numbers.parse(form.format(real, imag).replace(".", mark), mark) == complex(real, imag)


@seeded
@given(st.integers(-(10**12), 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_thousands_marks_change_nothing(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert numbers.parse(text, marks[1]) == cents / 100


@pytest.mark.parametrize("style", [".17g", ".7f", ".3f", "single"])
def test_rounded_times_with_absent_rows_give_their_grid(style):
    rng = np.random.default_rng(1)
    for _ in range(60):
        length, step = (
            rng.integers(30, 2000),
            rng.choice([1 / 24, 1 / 30, 1 / 12, 0.1, 7.0, rng.uniform(0.02, 9)]),
        )
        indices = rng.permutation(length)[: int(length * rng.uniform(0.4, 1))]
        indices -= indices.min()
        times = rng.uniform(-100, 2000) + step * indices
        times = times.astype("f4") if style == "single" else [format(time, style) for time in times]
        found = grid.find(np.array(times, float))
        assert found.indices.tolist() == indices.tolist()
        assert found.step == pytest.approx(step, abs=2e-3 / length)


def test_one_stray_time_is_the_row_that_is_named():
    rng = np.random.default_rng(2)
    for _ in range(100):
        times = np.arange(rng.integers(12, 300)) * rng.choice([0.1, 1.0, 1 / 24, 60.0])
        row = rng.integers(len(times))
        times[row] += times[1] * rng.uniform(0.1, 0.4) * rng.choice([-1, 1])
        with pytest.raises(grid.OffGrid) as refusal:
            grid.find(times.round(rng.choice([3, 9]) + 1))
        assert refusal.value.row == row


@pytest.mark.parametrize("decimals", [2, 3, 6, 15])
def test_random_times_lie_on_no_grid_of_their_own(decimals):
    rng = np.random.default_rng(3)
    for _ in range(20):
        with pytest.raises(grid.OffGrid):
            grid.find(np.cumsum(rng.uniform(0.2, 1.8, rng.integers(20, 200))).round(decimals))


def test_a_table_survives_any_dialect(tmp_path):
    rng = np.random.default_rng(4)
    for _ in range(200):
        count, decimals = rng.integers(8, 40), rng.choice([1, 2, 4, 6])
        values = (rng.normal(size=count) * 10.0 ** rng.integers(0, 5)).round(decimals)
        present = np.flatnonzero(rng.random(count) < 0.85)
        mark, separator = rng.choice([".", ","]), rng.choice([",", ";", "\t", " "])
        gap = rng.choice(["NA", "#VALUE!", "NaN"] + [""] * (separator != " "))
        rows = [["Run 12"], [], ["time", "level"]][rng.integers(4) :] + [
            [f"{n / 2}".replace(".", mark), f"{y:.{decimals}f}".replace(".", mark) if n in present else gap]
            for n, y in enumerate(values)
        ]
        text = io.StringIO()
        csv.writer(text, delimiter=separator, quoting=int(rng.integers(2))).writerows(rows)
        (tmp_path / "a.csv").write_bytes(text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))
        record = read(tmp_path / "a.csv")
        assert record.indices.tolist() == present.tolist(), text.getvalue()
        assert record.values.tolist() == values[present].tolist(), text.getvalue()
        assert record.axis.step == 0.5


def test_a_mangled_file_is_read_or_refused_with_its_name(tmp_path):
    rng = np.random.default_rng(5)
    pieces = [
        "",
        "NA",
        "#",
        "time",
        "re",
        "im",
        "year",
        "month",
        "1",
        "2",
        "-3.5",
        "1,5",
        "1e999",
        "1+2i",
        '"',
    ]
    pieces += [
        "2024-01-05",
        "2024-01-06 10:00",
        "31/12/1999",
        "10:30",
        "19580329",
        "(s)",
        "0",
        "1e-320",
        "5 m",
    ]
    outcomes = set()
    for _ in range(600):
        table = rng.choice(rng.choice(pieces, 5), (rng.integers(1, 8), rng.integers(1, 4)))
        (tmp_path / "a.csv").write_text("\n".join(map(rng.choice([",", ";", " "]).join, table.tolist())))
        try:
            record = read(tmp_path / "a.csv")
        except ValueError as error:
            assert str(error).startswith("a.csv: ")
            outcomes.add("refused")
        else:
            assert np.isfinite(record.values).all() and np.all(np.diff(record.indices) > 0)
            assert record.axis.label(0)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
