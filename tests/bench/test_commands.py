"""`linespec cost`, and the progress line."""

import re

from linespec.bench.rows import files, journal
from linespec.bench.run import runner
from linespec.bench.run.progress import Progress
from linespec.bench.run.supervisor import Outcome
from linespec.cli import main


def test_cost_scales_a_small_sample_up(bench, capsys, monkeypatch):
    outcome = Outcome("ok", "", None, seconds=1.5)
    monkeypatch.setattr("linespec.bench.run.supervisor.Supervisor.solve", lambda *_: outcome)
    assert main(["cost", str(bench.path), "--trials", "1000"]) == 0
    printed = capsys.readouterr().out
    assert re.search(r"peak +6000 +30 ", printed) and "About 2.50 core-hours" in printed


def test_the_time_left_follows_the_clock(bench):
    """Trials of one CPU minute each take ten minutes on this busy machine."""
    bench.study(shard_size=5)
    shards = list(bench.plan().shards.values())
    runner.run(shards[0])  # by an earlier run
    files.write(shards[0].path, files.from_frame(files.read([shards[0].path]).assign(seconds=60)))
    progress = Progress(shards, clock=iter([0, 300, 600]).__next__)
    assert progress.report() == progress.report() == "5 of 12 trials done (42%)"
    journal.append(shards[1].journal, {"seconds": 60})
    assert progress.report() == "6 of 12 trials done (50%), about 1 h 00 min left"
