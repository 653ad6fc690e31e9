"""A trial's peak memory is measured, and is its own."""

import math
import sys

import pyarrow.parquet as pq
import pytest

from linespec.bench.rows import files
from linespec.bench.run import usage


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can reset a process's peak")
def test_a_hungry_trial_shows_and_the_next_does_not_inherit_it(bench):
    # Blocks that the C library would keep, since the last stays and pins them.
    body = "if len(values) == 12: estimate.kept = [b'x' * 100_000 for _ in range(1000)][-1]"
    bench.method("peak", body)
    bench.study(K=[1], metrics=["peak_mb"])
    peaks = bench.compute().groupby("M")["peak_mb"]
    assert peaks.max()[12] - peaks.min()[8] == pytest.approx(100, abs=10)
    assert peaks.max()[[8, 16]].max() - peaks.min()[8] < 10 < peaks.min()[8]


def test_elsewhere_the_peak_is_unknown(tmp_path, monkeypatch):
    monkeypatch.setattr(usage, "PROCESS", tmp_path / "absent")
    assert math.isnan(usage.MemoryGauge().stop())


def test_rows_without_the_column_still_open(tmp_path):
    row = {"method": "a", "seconds": 1.0, "peak_mb": 80.0}
    files.write(tmp_path / "new.parquet", files.from_rows([row]))
    files.write(tmp_path / "old.parquet", files.from_rows([row]).drop_columns("peak_mb"))
    assert "peak_mb" not in pq.read_schema(tmp_path / "old.parquet").names
    assert list(files.read_rows(tmp_path)["peak_mb"].fillna(-1)) == [80, -1]
    assert files.read([tmp_path / "old.parquet"], ["peak_mb"])["peak_mb"].isna().all()
