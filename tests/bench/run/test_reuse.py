"""A row depends on its trial and its method alone, and is computed again only when one of them changes."""

import pandas as pd
import pytest


@pytest.mark.slow
def test_rows_do_not_depend_on_cores_shards_or_order(bench):
    bench.study(methods=["peak", "mc-pwgd"], shard_size=7)
    bench.run("--cores", "2")
    bench.study(K=[2, 1], M=[16, 8, 12], methods=["mc-pwgd", "peak"])
    rows = bench.compute("serial")
    bench.assert_same(bench.rows(), rows)
    assert (rows.groupby(["K", "M", "trial"])["instance"].nunique() == 1).all()


def test_more_trials_points_or_methods_compute_only_those(bench):
    first = bench.compute()
    assert bench.calls() == {"peak": 12}
    more = bench.compute(trials=3)
    assert bench.calls() == {"peak": 6}
    pd.testing.assert_frame_equal(more.query("trial < 2").reset_index(drop=True), first)
    bench.method("other")
    bench.study(M=[8, 10, 12, 16], methods=["other", "peak"])
    bench.compute()
    assert bench.calls() == {"peak": 4, "other": 16}


def test_a_slow_method_can_take_fewer_trials_until_a_number_is_given(bench):
    bench.method("other")
    (name,) = bench.compute()["experiment"].unique()
    bench.study(methods=["peak", {"name": "other", "trials": {name: 1}}])
    assert bench.compute()["method"].value_counts().to_dict() == {"peak": 12, "other": 6}
    bench.present()
    assert "For other it has 1 trial" in " ".join(next(bench.output.rglob("setup.tex")).read_text().split())
    assert bench.compute(trials=2)["method"].value_counts().to_dict() == {"peak": 12, "other": 12}


def test_an_edit_recomputes_that_method_alone(bench):
    helper = bench.folder / "mine" / "_helper.py"
    helper.write_text("GAIN = 1")
    bench.method("other", "from _helper import GAIN\ngain *= GAIN")
    bench.study(methods=["peak", "other"])
    first = bench.compute()
    bench.calls()

    helper.write_text('"""A docstring."""\n\nGAIN = (1)  # and a comment')
    bench.compute()
    assert bench.calls() == {}
    helper.write_text("GAIN = 20")
    assert not bench.compute()["rel_error"].equals(first["rel_error"])
    assert bench.calls() == {"other": 12}
    bench.method("peak", "gain *= 2")
    bench.compute()
    assert bench.calls() == {"peak": 12}
    bench.study(methods=[{"name": "peak", "options": {"gain": 3}}, "other"])
    bench.compute()
    assert bench.calls() == {"peak": 12}


@pytest.mark.slow
def test_going_back_to_an_earlier_plan_renews_the_tables(bench):
    for trials in (1, 2, 1):
        bench.study(trials=trials)
        bench.run()
        assert len(bench.rows()) == 6 * trials
    assert bench.calls() == {"peak": 12}


def test_one_method_under_two_labels_beside_a_broken_file(bench):
    (bench.folder / "mine" / "broken.py").write_text("def estimate(:")
    bench.study(methods=["peak", {"name": "peak", "label": "loud", "options": {"gain": 2}}])
    errors = bench.compute().groupby("method")["rel_error"].mean()
    assert errors["loud"] > errors["peak"]
    with pytest.raises(ValueError, match="'broken' does not load: SyntaxError"):
        bench.compute(methods="broken")


def test_a_data_file_that_a_method_names_counts(bench):
    weights = bench.folder / "mine" / "weights" / "gain.txt"
    weights.parent.mkdir()
    bench.method(
        "peak", f"gain = float(pathlib.Path({str(weights)!r}).read_text())\nreturn gain * np.ones(length)"
    )
    with (bench.folder / "mine" / "peak.py").open("a") as file:
        file.write("SOURCES = ['weights/*.txt']\n")
    with pytest.raises(ValueError, match=r"lists 'weights/\*.txt' in SOURCES, but there is no"):
        bench.plan()
    for text, calls in (("1", 12), ("1", 0), ("2", 12)):
        weights.write_text(text)
        bench.compute()
        assert sum(bench.calls().values()) == calls


@pytest.mark.parametrize(
    ("body", "options"),
    [("", {"gain": "FILE"}), ("import linespec\nlinespec.estimate(values, method='other')", {})],
    ids=["a file named by an option", "a method called by name"],
)
def test_what_a_method_reaches_without_importing_it_counts(bench, body, options):
    bench.method("other")
    other = bench.folder / "mine" / "other.py"
    bench.method("peak", body)
    (bench.folder / "mine" / "peak.py").write_text(
        (bench.folder / "mine" / "peak.py").read_text().replace(": float", "")
    )
    bench.study(methods=[{"name": "peak", "options": dict.fromkeys(options, str(other))}])
    before = bench.plan().shards.keys()
    bench.method("other", "gain *= 2")
    assert bench.plan().shards.keys() != before


def test_how_a_method_is_shown_does_not_count(bench):
    before = bench.plan()
    with (bench.folder / "mine" / "peak.py").open("a") as file:
        file.write("DISPLAY = 'Peak'\n")
    after = bench.plan()
    assert after.shards.keys() == before.shards.keys() and after.stamp != before.stamp
    assert after.study.entries["peak"].display == "Peak"


def test_a_choice_of_methods_leaves_the_whole_study_standing(bench):
    bench.method("other")
    bench.study(methods=["peak", "other"])
    bench.compute(methods="other")
    assert bench.last.output == bench.output  # nothing is there to lose
    whole = bench.compute()
    bench.calls()
    assert set(bench.compute(methods="other")["method"]) == {"other"} and bench.calls() == {}
    assert bench.last.report == bench.output / "methods" / "other" / "report.html"
    bench.assert_same(bench.rows(), whole)
