"""No table may put a false statement into a user's paper."""

import numpy as np
import pandas as pd
import pytest
import scipy

from linespec.bench.analysis import stats, tables
from linespec.bench.report import contents, figures
from linespec.bench.report.figures.selection import Selection
from linespec.bench.study.study import Entry
from tests.bench.analysis.planted import load, rows_of, table

GRID = {"kind": "phase", "N": 32, "K": [1, 2], "M": [8, 16]}
NOISY = {"scenario": "mixed", "N": 32, "K": 2, "M": 16, "snr_db": 20}


def text_of(study, made, name):
    figure, _ = figures.make(contents.figures(study)[name], Selection(made, contents.choice(study)))
    texts = [*figure.texts, *(text for axis in figure.axes for text in (axis.title, *axis.texts))]
    return " ".join(text.get_text().replace("\n", " ") for text in texts)


@pytest.mark.parametrize(
    ("cells", "trials", "successes"), [(483, 1, 0), (483, 1, 483), (1, 50, 38), (5, 4, 0)]
)
def test_independent_trials_get_wilsons_interval(cells, trials, successes):
    outcomes = 1.0 * (np.arange(cells * trials) < successes)
    found = stats.grid_share(pd.Series(outcomes, pd.Index(np.repeat(range(cells), trials), name="cell")))
    wilson = scipy.stats.binomtest(successes, cells * trials).proportion_ci(method="wilson")
    assert (found.low, found.high) == pytest.approx(wilson, abs=1e-6)


@pytest.mark.parametrize(
    ("cells", "trials", "rate"), [(1, 10, 0.9), (6, 2, 0.76), (40, 1, 0.02), (20, 3, 0.03)]
)
def test_intervals_of_shares_and_their_differences_cover(cells, trials, rate):
    rng, index = np.random.default_rng(0), pd.Index(np.repeat(range(cells), trials), name="cell")
    for least in (0, -1):
        draws = (pd.Series(1.0 * (rng.random(len(index)) < rate), index) for _ in range(100))
        ends = np.array([stats.grid_share(draw, least)[1:] for draw in draws])
        assert least <= ends.min() and ends.max() <= 1 and (ends[:, 0] < ends[:, 1]).all()
        assert np.mean((ends[:, 0] <= rate) & (rate <= ends[:, 1])) >= 0.88


def test_points_count_as_more_trials_only_if_their_signals_differ():
    sweeps = {"own": NOISY | {"M": list(range(8, 33))}, "shared": NOISY | {"snr_db": list(range(25))}}
    study = load(sweeps, ["anm"], trials=2)
    board = table(study, "leaderboard", lambda row: {"success": row["M"] > 13 and row["snr_db"] > 5})
    own, shared = board.itertuples()
    assert own.share == shared.share == 0.76
    assert 0.6 < own.share_low < own.share_high < 0.9
    assert (shared.share_low, shared.share_high) == pytest.approx(stats.wilson(0.76, 2))


def test_a_yes_or_no_metric_stays_between_0_and_1():
    study = load({"a": NOISY | {"metrics": ["exact", "covered", "false-lines"]}}, ["anm"])

    def rare(row):
        first = float(row["trial"] == 0)
        return {"exact": first, "covered": 1 - first / 2, "false_lines": 3 * first}

    made = tables.make(study, rows_of(study, rare))
    for line in (made["summary"].iloc[0], made["leaderboard"].iloc[0]):
        assert (line["exact_low"], line["exact_high"]) == pytest.approx((0.017876, 0.40415), rel=1e-4)
        assert 0.6 < line["covered_low"] < 0.95 < line["covered_high"] < 1
        assert line["false_lines_low"] == 0


def test_failures_without_a_bound_do_not_win_the_columns_of_the_bound():
    study = load({"noise": {"kind": "rsnr", "N": 32, "K": [2, 12], "M": 16, "snr_db": 20}})

    def outcome(row):
        bound = {"crb_db": None} if row["K"] == 12 else {}
        if row["method"] == "omp":
            return bound | {"rsnr_db": 27.0}
        return bound | ({"status": "error", "message": "no"} if bound else {"rsnr_db": 30.0})

    made = tables.make(study, rows_of(study, outcome))
    board = made["leaderboard"].set_index("method")
    assert board["place"].to_dict() == {"omp": 1, "anm": 2}
    assert board["gross_errors"].to_dict() == {"omp": 0, "anm": 0.5}
    assert set(board["note"].str.contains("The Cramér-Rao columns cover 10 of 20 trials.")) == {True}
    assert "The bound covers only 20 of 40 trials." in text_of(study, made, "mse_and_bound")


def test_blank_times_and_convergence_are_not_invented():
    study = load({"phase": GRID}, ["anm", "omp", "emac"])

    def outcome(row):
        timed = {"anm": True, "omp": row["trial"] == 0 or row["K"] == 1, "emac": row["K"] == 1}[row["method"]]
        failed = {"status": "error", "converged": False} if row["trial"] == 9 else {}
        silent = {"converged": None} if row["method"] == "omp" else {}
        return {"seconds": 1.0 * row["K"] if timed else None} | silent | failed

    made = tables.make(study, rows_of(study, outcome))
    board = made["leaderboard"].set_index("method")
    assert board["seconds"].dropna().to_dict() == {"anm": 1.5, "omp": 1.5}
    assert "The time covers 22 of 40 trials." in board.loc["omp", "note"]
    assert board["unconverged"].dropna().to_dict() == {"anm": 0, "emac": 0}
    assert made["summary"].query("method == 'omp'")["converged"].isna().all()
    assert "for want of a time at every point: EMaC" in text_of(study, made, "recovery_time")

    untimed = tables.make(study, rows_of(study, lambda row: {}))
    assert "for want of a time" in text_of(study, untimed, "recovery_time")


@pytest.mark.parametrize(("methods", "chosen"), [(["anm"], None), (["anm", "omp", "emac"], "anm,omp")])
def test_nothing_is_ranked_alone_or_without_the_stored_rivals(methods, chosen):
    study = load({"a": NOISY, "b": NOISY | {"M": 20}}, methods, chosen)
    made = tables.make(study, rows_of(study, lambda row: {"rsnr_db": 1.0 * (row["method"] == "omp")}))
    assert made["standings"].empty and made["leaderboard"]["place"].isna().all()
    assert ("no method is ranked" in " ".join(made["notes"]["note"])) == bool(chosen)
    assert "Nothing is ranked" in text_of(study, made, "standings")


def test_a_stored_rival_may_be_the_baseline_and_be_picked_for_the_manuscript():
    whole = load(
        {"phase": GRID}, ["anm", "omp", "emac"], baseline="emac", figures={"methods": ["anm", "emac"]}
    )
    rows = rows_of(whole, lambda row: {"success": row["method"] == "anm"})
    study = load(
        {"phase": GRID}, ["anm", "omp", "emac"], "anm", baseline="emac", figures=whole.config["figures"]
    )
    context = tables.Context([rows.query("method != 'anm'")], list(study.left_out.values()))
    made = tables.make(study, rows.query("method == 'anm'"), context)
    assert made["leaderboard"].iloc[0][["method", "place", "difference"]].tolist() == ["anm", 1, 1]
    assert list(made["methods"].query("shown")["method"]) == ["anm", "emac"]


def test_a_few_easy_trials_do_not_make_a_method_the_best():
    study = load({"a": NOISY, "b": NOISY | {"M": 20}}, ["anm", {"name": "omp", "trials": 2}])
    found = table(study, "standings", lambda row: {"rsnr_db": 20.0 - row["trial"] - (row["method"] == "omp")})
    line = found.set_index("method").loc["omp"].iloc[0]
    assert (line["best"], line["behind_db"], line["best_trials"]) == ("anm", 1, 2)


def test_options_that_a_length_makes_impossible_are_left_out_with_a_note():
    study = load({"a": NOISY | {"N": [63, 255]}}, [{"name": "scs-cpf", "options": {"L": 100}}, "omp", "anm"])
    refusal = {"status": "error", "message": "ValueError: L is too large"}

    def outcome(row):
        return refusal if row["N"] == 63 and row["method"] != "anm" else {"success": True}

    made = tables.make(study, rows_of(study, outcome))
    board = made["leaderboard"].set_index("method")
    assert board["share"].to_dict() == {"anm": 1, "omp": 0.5, "scs-cpf": 1}
    assert board["place"].dropna().to_dict() == {"anm": 1, "omp": 2}
    assert "It ran 1 of the 2 points." in board.loc["scs-cpf", "note"]
    assert "scs-cpf refuses its options at N = 63" in made["notes"]["note"].iloc[0]


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        (Entry("a", "sbl-varpro", origin="own"), "our own"),
        (Entry("a", "mine", origin="own"), ""),
        (Entry("a", "ram", {"tol": 1}, origin="published"), "options changed"),
        (Entry("a", "scs-cpf-published", {"solver": "plain"}, origin="published"), "as published"),
    ],
)
def test_the_origin_is_that_of_the_entry_as_it_runs(entry, words):
    assert tables.origin(entry) == words
