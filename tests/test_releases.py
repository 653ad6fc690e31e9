"""What was written against a release keeps working, and what the release computed is not computed again."""

import importlib
import json
import runpy
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

import linespec
from linespec.bench.rows import earlier_releases, equal
from linespec.bench.run import runner, steps
from linespec.bench.run.invocation import Invocation
from linespec.bench.run.outputs import Run
from linespec.moved import MOVED
from linespec.plugins import discovery
from tests.support import draw

TESTS = Path(__file__).parent


@pytest.fixture(params=["release-1", "release-2"])
def user(request, tmp_path, monkeypatch):
    """A user's plug-ins and study, with the results that a release computed for them."""
    shutil.copytree(TESTS / request.param / "user", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def compute():
    """The rows, and how many of each method are fresh."""
    run = Run.configure(Invocation({"study": "study.yaml"}))
    for shard in run.shards.values():
        runner.run(shard, subprocess.DEVNULL)
    steps.collect(run)
    rows = linespec.read_rows(run.output)
    fresh = rows["fingerprint"].isin([own.fingerprint for own in run.plan.contenders.values()])
    return rows, fresh.groupby(rows["method"]).sum().to_dict()


def test_a_users_finished_trials_are_not_computed_again(user):
    before = pd.read_parquet("results/study/tables/trials.parquet").drop(
        columns="metric_fingerprints", errors="ignore"
    )
    method = user / "methods" / "mine.py"
    method.write_text(method.read_text() + "\nSEARCH = {'oversampling': [2, 4]}\n")
    rows, fresh = compute()
    assert fresh == {"mine": 0, "pgd": 0} and not (user / "calls.txt").exists()
    pd.testing.assert_frame_equal(rows[list(before)], before, rtol=1e-4, atol=1e-9)

    shutil.rmtree("results")
    same = ["instance", "rel_error", "order", "frequency_error", "iterations"]
    pd.testing.assert_frame_equal(compute()[0][same], before[same], rtol=1e-4, atol=1e-9)


def test_they_are_after_an_edit_to_the_method(user):
    method = user / "methods" / "mine.py"
    method.write_text(method.read_text().replace("int = 4", "int = 8"))
    assert compute()[1] == {"mine": 6, "pgd": 0}


def test_they_are_where_linespecs_own_code_is_not_proved_the_same(user, monkeypatch):
    proved = equal.marks
    monkeypatch.setattr(equal, "marks", lambda *key: frozenset(key[2:]) if key[1] == "pgd" else proved(*key))
    monkeypatch.setattr(earlier_releases, "_is_unchanged", lambda file, release: False)
    assert compute()[1] == {"mine": 0, "pgd": 6}


@pytest.mark.parametrize(
    ("release", "name", "stored"),
    [
        ("1", "scs-cpf", "82ce9b3af8f6"),
        ("1", "anm", "6a7869d61f6a"),
        ("1", "omp", "404fc3d7d190"),
        ("2", "scs-cpf", "f8bf0f02b4b4"),
        ("2", "ram", "209bf413c1af"),
        ("2", "omp", "116b0c69bff1"),
    ],
)
def test_the_releases_fingerprints_can_be_worked_out(release, name, stored):
    assert earlier_releases.given_by(release, discovery.describe(name), {}) == {stored}


def test_refine_gives_the_releases_results():
    """If it no longer does, take it off `earlier_releases.HELD_BY_TESTS`."""
    found = runpy.run_path(str(TESTS / "release-1" / "refine_cases.py"))["results"]()
    for today, released in zip(
        found, json.loads((TESTS / "release-1" / "refine.json").read_text()), strict=True
    ):
        assert today == pytest.approx(released, rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("name", MOVED)
def test_moved_modules_keep_their_names(name):
    assert importlib.import_module(name) is importlib.import_module(MOVED[name])


@pytest.mark.parametrize("method", ["emac", "pgd", "fiht", "cp-als"])
def test_options_keep_their_names(method):
    problem = draw(0, 32, 3, 20)
    samples = problem.values, problem.indices, 32, method
    old = linespec.estimate(*samples, order=3, max_iterations=3, tolerance=1e-12)
    new = linespec.estimate(*samples, order=3, max_iter=3, tol=1e-12)
    assert old.iterations == 3 and (old.signal == new.signal).all()
    with pytest.raises(ValueError, match="tolerance is another name for tol: give only one"):
        linespec.estimate(*samples, order=3, tol=1e-3, tolerance=1e-3)
