"""Publishing rows, reusing them, ranking against them, and proving that they still hold."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import linespec
from linespec.bench.rows import published, stored
from linespec.bench.rows.publish import publish
from linespec.bench.run import start
from linespec.bench.run.invocation import Invocation
from linespec.bench.run.outputs import Run
from linespec.bench.study import config
from linespec.cli import main

NOISY = {"noisy": {"kind": "rsnr", "N": 16, "K": 1, "M": 12, "snr_db": [10, 20, 30]}}


@pytest.fixture
def kept(bench, stored_in):
    """A study of two methods, all published, with no local rows."""
    bench.method("other")
    bench.study(stored="kept", baseline="peak", methods=["peak", "other"], experiments=NOISY)
    bench.published = bench.compute("first")
    assert publish(config.load(bench.path), bench.folder / "first" / "study") == 12
    bench.calls()
    return bench


def rivals(bench):
    rows = bench.compute(methods="peak")
    frames, notes = stored.rival_rows(bench.last.plan, bench.last.rivals, rows)
    return sum(map(len, frames)), " ".join(notes)


def test_a_run_continues_from_published_parts_on_another_machine(kept, stored_in, capsys):
    kept.assert_same(kept.compute(), kept.published)
    assert not kept.last.shards
    rows = kept.compute(trials=3)
    assert kept.calls() == {"peak": 3, "other": 3}
    for count in (6, 0):
        assert (
            main(["publish", str(kept.path), "--results", str(kept.folder / "results"), "--trials", "3"]) == 0
        )
        assert f"Stored {count} new rows" in capsys.readouterr().out
    kept.assert_same(linespec.read_rows(stored_in / "kept"), rows)


def test_rows_of_edited_code_are_never_mixed_with_stored_ones(kept, stored_in):
    kept.method("peak", "gain *= 2")
    rows, study = kept.compute(), config.load(kept.path)
    assert kept.calls() == {"peak": 6} and "were made by other code" in kept.last.notes[0]
    with pytest.raises(ValueError, match="other code made the stored rows of peak"):
        publish(study, kept.output)
    assert publish(study, kept.output, replace=True) == 6
    kept.assert_same(linespec.read_rows(stored_in / "kept"), rows)


def test_a_newcomer_is_ranked_against_stored_rivals(kept):
    kept.method("new")
    kept.compute(methods="new")
    assert kept.calls() == {"new": 6}
    made = kept.present()
    gaps = made["leaderboard"].set_index("method")["crb_gap_db"]
    assert gaps["new"] == gaps["peak"] == gaps["other"] and made["notes"].empty


def test_a_rival_that_other_code_made_is_named_and_left_out(kept):
    assert rivals(kept) == (6, "")
    kept.method("other", "gain *= 2")
    assert rivals(kept) == (
        0,
        "Stored rows of other were made by other code than today's. They are left out.",
    )
    assert set(kept.present()["leaderboard"]["method"]) == {"peak"}
    assert "WARNING: Stored rows of other" in kept.last.closing.read_text()


def test_a_change_of_the_random_stream_is_named(kept, monkeypatch):
    monkeypatch.setattr(np.random, "default_rng", lambda seed: np.random.Generator(np.random.Philox(seed)))
    count, note = rivals(kept)
    assert count == 0 and "NumPy's random stream" in note and "NumPy's random stream" in kept.last.notes[0]
    assert kept.calls() == {"peak": 6}
    assert main(["prove", str(kept.path)]) == 1


def test_a_listed_metric_that_stored_rows_lack_computes_them_but_keeps_the_rivals(kept):
    kept.plugin("metric", "size", "def score(problem, estimate): return abs(estimate.signal).max()")
    kept.study(stored="kept", methods=["peak", "other"], experiments=NOISY, metrics=["size"])
    assert rivals(kept) == (6, "") and kept.calls() == {"peak": 6}
    assert list(kept.present()["leaderboard"].sort_values("method")["size"].isna()) == [True, False]


@pytest.mark.parametrize("how", ["forced", "shards deleted"])
def test_a_stored_study_can_be_computed_afresh(kept, how):
    kept.compute()
    asked = Invocation({"study": kept.path, "results": kept.folder / "results"})
    if how == "shards deleted":
        shutil.rmtree(kept.output / "shards")
    run = Run.configure(replace(asked, forced=how == "forced"))
    assert sum(len(shard.trials) for shard in run.shards.values()) == 12 and "afresh" in run.notes[0]
    start.begin(run, {"collect"}, print)
    kept.assert_same(kept.compute(), kept.published)  # as after an interruption: no longer forced
    assert kept.calls() == {"peak": 6, "other": 6}


def test_absent_rivals_are_named(kept, stored_in):
    shutil.rmtree(stored_in / "kept")
    assert rivals(kept) == (0, "There are no stored rows of other here, so nothing is ranked against them.")


def test_the_rivals_rows_load_with_the_users(kept):
    kept.compute(methods="peak")
    kept.present()
    assert set(linespec.read_rows(kept.output)["method"]) == {"peak"}
    both = linespec.read_rows(kept.output, rivals=True)
    assert both.groupby("method").size().to_dict() == {"peak": 6, "other": 6}


def test_a_method_whose_packages_are_missing_keeps_its_stored_rows(kept):
    path = kept.folder / "mine" / "other.py"
    path.write_text(path.read_text() + "REQUIRES = ['no-such-package']")
    rows = kept.compute()
    assert set(rows["method"]) == {"peak"} and "pip install" in kept.last.notes[0]
    assert set(kept.present()["leaderboard"]["method"]) == {"peak", "other"}


def test_a_label_that_reuses_another_labels_rows_is_published_whole(kept):
    kept.study(
        stored="kept", methods=["peak", "other", {"name": "peak", "label": "again"}], experiments=NOISY
    )
    kept.compute()
    assert not kept.calls() and publish(config.load(kept.path), kept.output) == 6


def test_no_more_trials_are_published_than_the_study_gives_the_method(kept):
    once = {"name": "peak", "label": "once", "trials": 1}
    kept.study(stored="kept", methods=["peak", "other", once], experiments=NOISY)
    assert publish(config.load(kept.path), kept.output) == 3


def test_a_newcomer_is_published_without_an_edit_to_the_study(kept, monkeypatch):
    kept.method("new")
    kept.compute(methods="new", trials=1)
    assert publish(config.load(kept.path, "new", 1), kept.output) == 3
    study = config.load(kept.path)
    assert list(study.entries) == ["peak", "other", "new"] and study.trials("noisy", "new") == 1
    assert not kept.plan("elsewhere").shards and len(published.parts(study)) == 2
    assert main(["verify", str(kept.path), "--methods", "new"]) == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"methods": ["peak"]}, "move method 'peak' to"),
        ({"methods": [{"name": "omp", "label": "nomp"}]}, "has another method labelled 'nomp'"),
        ({"methods": ["omp"], "seed": 3}, "or its seed is not that of the stored study 'field'"),
    ],
)
def test_rows_that_others_could_not_replay_are_not_published(bench, stored_in, keys, message):
    field = config.load("field").config
    experiments = {"rsnr_m": {k: v for k, v in field["experiments"]["rsnr_m"].items() if k != "methods"}}
    bench.study(**{"seed": field["seed"], "stored": "field", "experiments": experiments} | keys)
    with pytest.raises(ValueError, match=message):
        publish(config.load(bench.path), bench.output)


def test_a_run_says_why_it_computes_rows_again(bench):
    bench.compute()
    assert not bench.plan().notes
    bench.method("peak", "gain *= 2")
    assert bench.plan().notes == [
        "The last run's rows of peak are not reused, since this has changed: peak.py."
    ]
    bench.compute()
    bench.study(methods=[{"name": "peak", "options": {"gain": 2.0}}])
    assert bench.plan().notes[0].endswith("this has changed: its options.")
