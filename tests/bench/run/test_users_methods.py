"""Methods as researchers write them: with process pools, weights, random numbers and missing packages."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import linespec
from linespec.bench.run import runner, start, supervisor
from linespec.bench.run.invocation import Invocation
from linespec.paths import ROOT

BURN = """
def burn(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass
"""


@pytest.fixture(autouse=True)
def three_trials(bench):
    bench.study(K=[1], trials=1)


def plan_run(bench, dry_run=False, **config):
    """Plan as the Snakefile does, and return what the user is told."""
    told = []
    asked = Invocation({"study": bench.path, "results": bench.folder / "results", **config}, dry_run=dry_run)
    start.plan_run(asked, told.append)
    return "\n".join(told)


def provenance(bench):
    return json.loads(bench.last.provenance.read_text())


POOLS = {
    "joblib": "import joblib; joblib.Parallel(n_jobs=2)(joblib.delayed(burn)(0.05) for _ in range(2))",
    "kept, spawned": "POOL.map(burn, [0.05, 0.05])",
    "forked anew": "with multiprocessing.get_context('fork').Pool(1) as pool: pool.map(burn, [0.05, 0.05])",
}


@pytest.mark.parametrize("pool", POOLS)
def test_a_pool_runs_the_methods_own_functions_and_its_time_counts(bench, pool):
    pytest.importorskip("joblib")
    top = f"import multiprocessing\n{BURN}"
    if "kept" in pool:
        top += "def setup():\n    global POOL\n    POOL = multiprocessing.get_context('spawn').Pool(1)"
    bench.method("peak", POOLS[pool], top)
    rows = bench.compute()
    assert set(rows["message"]) == {""}
    assert rows["seconds"].min() > 0.07  # of 0.1, read in clock ticks
    assert rows["seconds"].iloc[-1] < 0.19  # earlier trials' work is not counted again


def test_setup_is_outside_the_trials_time_and_is_reported(bench):
    bench.method(
        "peak", "assert LOADED == [1]", f"{BURN}\nLOADED = []\ndef setup(): burn(0.3); LOADED.append(1)"
    )
    rows = bench.compute()
    assert set(rows["status"]) == {"ok"} and rows["seconds"].max() < 0.2
    assert provenance(bench)["setup_seconds"]["peak"] >= 0.3
    assert bench.last.method_warnings() == []
    for _ in range(2):
        linespec.estimate([1, 2, 3], method=bench.folder / "mine" / "peak.py")


def test_loading_in_the_first_call_is_pointed_to_setup(bench):
    bench.method("peak", "load()", f"import functools\n{BURN}\nload = functools.cache(lambda: burn(0.4))")
    bench.compute()
    assert "Load files and start pools in a function `setup()`" in plan_run(bench)


def test_a_setup_that_fails_stops_the_run_and_a_helper_of_that_name_is_not_called(bench):
    bench.method("peak", top="def setup(): open('absent.npy')")
    with pytest.raises(ValueError, match=r"setup\(\) of method 'peak' raised FileNotFoundError at peak.py"):
        bench.compute()
    bench.method("peak", top="def setup(size): raise KeyError")
    assert set(bench.compute()["status"]) == {"ok"}


def test_each_trial_gets_its_own_copy_of_the_options(bench):
    (bench.folder / "mine" / "pops.py").write_text(
        "def estimate(values, indices, length, *, gains=()): return [gains.pop()] * length"
    )
    bench.study(K=[1], trials=1, methods=[{"name": "pops", "options": {"gains": [1]}}])
    assert set(bench.compute()["status"]) == {"ok"}


def test_global_random_generators_are_seeded_from_the_trial(bench):
    body = "return linespec.Estimate(np.ones(length), [], [], objective=np.random.randn() + random.random())"
    bench.method("peak", body, "import linespec, random")
    first = bench.compute()
    assert first["objective"].is_unique and bench.last.method_warnings() == []
    bench.study(K=[1], M=[16, 12, 8], trials=1)
    bench.assert_same(bench.compute("in another order"), first)


def test_a_generator_kept_in_the_module_is_warned_of(bench):
    bench.method("peak", "gain = RNG.normal()", "RNG = np.random.default_rng(0)")
    bench.compute()
    assert "peak gave another answer when a trial was repeated" in start.closing_message(bench.last, {"rows"})


@pytest.mark.parametrize("restored", [True, False], ids=["restored within the trial", "restored afterwards"])
def test_no_row_is_kept_of_a_source_file_that_was_edited(bench, restored):
    weights, flag = bench.folder / "mine" / "gain.txt", bench.folder / "edit once"
    body = f"""
    weights, flag = pathlib.Path({str(weights)!r}), pathlib.Path({str(flag)!r})
    editing = len(values) == 12 and flag.exists()
    if editing:
        flag.unlink(); time.sleep(0.02); weights.write_text("9")
    gain = float(weights.read_text())
    if editing and {restored}:
        weights.write_text("1")
    """
    bench.method("peak", body, "SOURCES = ['gain.txt']")
    weights.write_text("1")
    flag.touch()
    if not restored:
        with pytest.raises(ValueError, match="'peak' was edited during the run"):
            bench.compute()
        weights.write_text("1")
    assert bench.compute()["rel_error"].max() < 0.1


def test_trials_that_lack_a_package_are_computed_once_it_is_installed(bench, monkeypatch):
    bench.method("peak", "if len(values) == 12: import late_package")
    with pytest.raises(ValueError, match=r"'peak' cannot run until .* No module named 'late_package'"):
        bench.compute()
    site = bench.folder / "site-packages"
    site.mkdir()
    (site / "late_package.py").touch()
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=":")
    assert set(bench.compute()["status"]) == {"ok"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="only Linux has a device that is always full")
@pytest.mark.parametrize("printing", ["print('x')", "subprocess.run(['echo', 'x'], check=True)"])
def test_trials_that_print_to_a_full_disk_are_computed_once_it_is_cleared(bench, printing):
    bench.method("peak", printing, "import subprocess")
    (shard,) = bench.plan().shards.values()
    with Path("/dev/full").open("w") as log, pytest.raises((OSError, ValueError), match="No space left"):
        runner.run(shard, log)
    assert set(bench.compute()["status"]) == {"ok"}


def test_a_run_that_reuses_failures_says_how_to_try_them_again(bench):
    licence = bench.folder / "licence"
    bench.method("peak", f"if len(values) == 12: open({str(licence)!r})")
    bench.compute()
    bench.study(K=[1], trials=2)  # now they lie in two files
    bench.compute()
    licence.touch()
    bench.calls()
    assert "2 failed trials of peak" in plan_run(bench, dry_run=True, retry="failed")
    assert "add retry=failed to --config" in plan_run(bench)
    assert plan_run(bench, retry="failed") == ""
    assert set(bench.compute()["status"]) == {"ok"} and bench.calls() == {"peak": 2}


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        ("time.sleep(600)", "no result within"),
        ("ctypes.string_at(0)", "Segmentation"),
        ("os._exit(0)", "code 0"),
    ],
)
def test_a_hang_or_a_crash_at_import_names_the_method(bench, monkeypatch, top, cause):
    if "sleep" in top:
        monkeypatch.setattr(supervisor, "MIN_LOAD_TIMEOUT", 1)
    bench.method("peak", top=top)
    bench.study(limits={"timeout": 1})
    with pytest.raises(ValueError, match=f"method 'peak' does not load: .*{cause}"):
        plan_run(bench)


def test_converged_is_blank_unless_the_method_sets_it(bench):
    body = "return Estimate(np.ones(length), [], [], iterations=20_000_001, converged=len(values) > 8)"
    bench.method("says", body, "from linespec import Estimate")
    bench.plugin("metric", "flag", "def score(problem, estimate): return estimate.converged is True")
    bench.study(K=[1], trials=1, methods=["peak", "says"], metrics=["flag"])
    rows = bench.compute().groupby("method")
    assert rows.get_group("peak")["converged"].isna().all() and rows.get_group("peak")["flag"].all()
    assert list(rows.get_group("says")["converged"]) == [False, True, True]
    assert list(rows.get_group("says")["iterations"]) == pytest.approx([2e7] * 3)
    assert linespec.Estimate(np.ones(1), [], []).converged is True


def test_the_provenance_has_the_packages_that_the_method_imports_and_its_training_seeds(bench):
    bench.method("peak", "import clarabel, yaml", "TRAINING_SEEDS = [3]")
    bench.compute()
    (machine,) = provenance(bench)["machines"]
    assert machine["packages"].keys() >= {"clarabel", "PyYAML", "numpy"}
    assert provenance(bench)["training_seeds"] == {"peak": [3]}


def test_workers_use_one_thread_of_every_library(bench):
    bench.method(
        "peak", "assert os.environ['VECLIB_MAXIMUM_THREADS'] == os.environ['NUMBA_NUM_THREADS'] == '1'"
    )
    assert set(bench.compute()["status"]) == {"ok"}


def test_compiling_is_not_counted_in_a_trial(bench):
    body = "with event.trigger_event('numba:compiler_lock'): burn(0.3 if len(values) == 16 else 0)"
    bench.method("peak", body, f"from numba.core import event\n{BURN}")
    assert bench.compute()["seconds"].max() < 0.2


@pytest.mark.slow
def test_a_damaged_table_is_rebuilt_from_its_shards(bench):
    whole = bench.compute()
    bench.last.trials.write_bytes(bench.last.trials.read_bytes()[:-100])
    bench.calls()
    assert "trials.parquet is damaged" in bench.run()
    bench.assert_same(bench.rows(), whole)
    assert bench.calls() == {}


@pytest.mark.slow
def test_the_command_explains_failures_and_tries_them_again(bench):
    bench.method("peak", "if len(values) == 12: open('licence')")
    assert "add retry=failed" in bench.run()
    printed = bench.run()
    assert "Nothing to be done" in printed and "add retry=failed" in printed
    (bench.folder / "licence").touch()
    bench.run("--config", "retry=failed")
    assert set(bench.rows()["status"]) == {"ok"}


@pytest.mark.slow
def test_the_learned_example_trains_and_is_ranked(tmp_path):
    pytest.importorskip("sklearn")
    folder = shutil.copytree(ROOT / "examples" / "learned", tmp_path / "learned")
    subprocess.run([sys.executable, "train.py", "--count", "200"], cwd=folder, check=True)
    command = ["-m", "linespec", "run", "--config", "study=field", "methods=learned-order", "trials=1"]
    subprocess.run([sys.executable, *command], cwd=folder, check=True)

    output = folder / "results" / "field"
    rows = linespec.read_rows(output)
    assert set(rows["status"]) == {"ok"} and rows["success"].mean() > 0.1
    assert {"learned-order", "scs-cpf"} <= set(pd.read_csv(output / "tables" / "leaderboard.csv")["method"])
    assert "trained" in (output / "setup.tex").read_text()
