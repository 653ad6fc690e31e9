"""A throwaway benchmark: a folder with its own methods and study, driven by the real command."""

import subprocess
import sys
import textwrap
from collections import Counter

import pandas as pd
import pytest
import yaml

from linespec.bench.analysis import tables
from linespec.bench.rows import columns, files
from linespec.bench.run import runner, steps
from linespec.bench.run.invocation import Invocation
from linespec.bench.run.outputs import Run

METHOD = """
import ctypes, os, pathlib, time
import numpy as np
from linespec import lines
{top}
PREVIOUS = [None]

def estimate(values, indices, length, *, gain: float = 1.0):
    if PREVIOUS != [values.tobytes()]:  # a run repeats one trial at once, to see if the answer is the same
        with open({calls!r}, "a") as calls:
            print({name!r}, file=calls)
    PREVIOUS[0] = values.tobytes()
{body}
    grid = 2 * np.pi * np.arange(512) / 512
    peak = grid[abs(lines.atoms(indices, grid).conj().T @ values).argmax()]
    return lines.from_omegas(gain * values, indices, length, np.array([peak]))
"""


class Bench:
    def __init__(self, folder):
        self.folder, self.output = folder, folder / "results" / "study"
        (folder / "mine").mkdir(parents=True)
        self.method("peak")
        self.study()

    def method(self, name, body="", top=""):
        """A method that notes each call, runs `body`, and then fits one line. `top` runs at its import."""
        body = textwrap.indent(textwrap.dedent(body), "    ")
        text = METHOD.format(name=name, body=body, top=top, calls=str(self.folder / "calls.txt"))
        (self.folder / "mine" / f"{name}.py").write_text(text)

    def study(self, K=(1, 2), M=(8, 12, 16), **keys):
        grid = {"kind": "phase", "N": 16, "K": list(K), "M": list(M)}
        study = {"seed": 7, "trials": 2, "methods": ["peak"], "method_folders": ["mine"]}
        for kind in ("scenario", "metric"):
            (self.folder / f"{kind}s").mkdir(exist_ok=True)
            study[f"{kind}_folders"] = [f"{kind}s"]
        self.path = self.folder / "study.yaml"
        self.path.write_text(yaml.safe_dump(study | {"experiments": {"phase": grid}} | keys))

    def calls(self):
        """The trials that each method has computed since the last look."""
        path = self.folder / "calls.txt"
        counts = Counter(path.read_text().split()) if path.exists() else {}
        path.unlink(missing_ok=True)
        return counts

    def plugin(self, kind, name, text):
        """A scenario or a metric, in a folder that the study searches."""
        (self.folder / f"{kind}s" / f"{name}.py").write_text(textwrap.dedent(text))

    def plan(self, results="results", **config):
        return Run.configure(Invocation({"study": self.path, "results": self.folder / results, **config}))

    def compute(self, results="results", **config):
        """The study's rows, from the workflow's own steps but without Snakemake's start-up."""
        run = self.last = self.plan(results, **config)
        for shard in run.shards.values():
            if not shard.path.exists():
                runner.run(shard, subprocess.DEVNULL)
        steps.collect(run)
        return files.read_rows(run.trials)

    def present(self):
        """The tables of the last `compute`, as its figures and report read them."""
        steps.present(self.last)
        return tables.read(self.last.study, self.last.trials.parent)

    def command(self, *arguments, rows_only=True):
        target = ["rows"] if rows_only else []
        return [sys.executable, "-m", "linespec", "run", *target, *arguments, "--config", "study=study.yaml"]

    def run(self, *arguments, rows_only=True):
        done = subprocess.run(
            self.command(*arguments, rows_only=rows_only), cwd=self.folder, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    def rows(self):
        return files.read_rows(self.output)

    @staticmethod
    def assert_same(first, second):
        """Equal rows, timings, memory and order aside."""
        first, second = (
            rows.sort_values(columns.KEY, ignore_index=True).drop(columns=["seconds", "peak_mb"])
            for rows in (first, second)
        )
        assert len(first)
        pd.testing.assert_frame_equal(first, second, check_exact=True, check_like=True)


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path / "my bench")


@pytest.fixture(scope="module")
def module_bench(tmp_path_factory):
    return Bench(tmp_path_factory.mktemp("bench"))


@pytest.fixture
def stored_in(tmp_path, monkeypatch):
    """Keep published rows away from the project's own."""
    monkeypatch.setattr("linespec.bench.rows.published.DATA", tmp_path / "data")
    monkeypatch.setattr("linespec.bench.study.entrants.DATA", tmp_path / "data")
    monkeypatch.setattr("linespec.bench.rows.equal.FILE", tmp_path / "data" / "equal-fingerprints.json")
    return tmp_path / "data"
