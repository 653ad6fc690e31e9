"""Intervals and verdicts, on rows whose truth is planted."""

import numpy as np
import pandas as pd
import pytest

from linespec.bench.analysis import agreement, claims, stats, summary, tables
from linespec.bench.analysis.counting import counted
from linespec.bench.analysis.leaderboard import leaderboard
from linespec.bench.rows import files
from linespec.bench.study import config

STUDY = config.load("smoke")


def grid(rates, trials, rng):
    """Rows in which method `name` succeeds in cell i with probability rates[name][i]."""
    common = {"experiment": "phase", "N": 64, "K": 3, "snr_db": np.inf, "status": "ok", "told": "nothing"}
    rows = [
        common | {"method": name, "M": M, "trial": t, "instance": f"{M}/{t}", "success": rng.random() < rate}
        for name, own in rates.items()
        for M, rate in enumerate(own)
        for t in range(trials)
    ]
    return counted(STUDY, files.from_rows(rows).to_pandas())


def judge(rows, statistic, holds, method="a", **more):
    claim = {"text": "", "statistic": statistic, "method": method, "experiments": ["phase"], "holds": holds}
    return claims.claims([claim | more], rows).iloc[0]


def test_the_interval_of_a_share_covers_it_95_times_in_100():
    rng, rates = np.random.default_rng(0), np.linspace(0, 1, 60)
    cells = pd.Index(np.repeat(np.arange(60), 3), name="cell")
    found = [stats.grid_share(pd.Series(1.0 * (rng.random(180) < rates[cells]), cells)) for _ in range(400)]
    assert 0.91 < np.mean([low < 0.5 < high for _, low, high in found]) < 0.98


def test_trials_that_agree_leave_some_doubt():
    share = stats.grid_share(pd.Series([1.0, 1, 0, 0] * 8, pd.Index(np.arange(32) // 2, name="cell")))
    assert share.estimate == 0.5 and share.high - share.low > 0.1


def test_claims_about_the_grid():
    rates = {"a": [0] * 10 + [1] * 10, "b": np.linspace(0.3, 0.9, 20), "c": [0] * 4 + [1] * 16}
    rows = grid(rates, 100, np.random.default_rng(0))
    share = judge(rows, "share", {"above": 0}, against=["b"])
    assert share["low"] < -0.1 < share["high"] and share["verdict"] == "fails"
    assert judge(rows, "share", {"above": 0}, "b", against=["c"], max_M=3)["verdict"] == "holds"

    width = judge(rows, "transition_width", {"below": 0}, against=["b"])
    assert width["low"] < -np.mean(4 * rates["b"] * (1 - rates["b"])) < width["high"] < 0

    assert judge(rows, "perfect_area", {"below": 0}, against=["c"])["estimate"] == pytest.approx(-0.3)
    worst = judge(rows, "perfect_area", {"below": 0}, against=["c", "b"])
    assert (worst["against"], worst["verdict"]) == ("b", "fails")
    assert judge(rows, "share", {"above": 0}, against=["absent"])["verdict"] == "undecided"


def test_claims_about_the_factors_count_only_recoveries():
    rows = grid({"a": [0, 1]}, 100, np.random.default_rng(0))
    rows["rank"] = np.where(rows["success"], 3, 7)
    rows["column_error"] = np.where(rows["trial"] < 40, 1e-4, 1e-2)
    assert judge(rows, "rank_is_order", {"above": 0.9})["verdict"] == "holds"
    columns = judge(rows, "columns_are_lines", {"above": 0.9})
    assert (columns["estimate"], columns["trials"], columns["verdict"]) == (0.4, 100, "fails")


@pytest.mark.parametrize(("gap", "verdict"), [(1, "holds"), (3, "undecided"), (5, "fails")])
def test_a_claim_of_equal_accuracy_is_paired(gap, verdict):
    rows = grid({"a": [0], "b": [0]}, 20, np.random.default_rng(0))
    rows["rsnr_db"] = 10.0 * rows["trial"] + (rows["method"] == "a") * (gap + (-1) ** rows["trial"])
    found = judge(rows, "rsnr", {"above": -3, "below": 3}, against=["b"])
    assert (found["estimate"], found["verdict"]) == (gap, verdict)


def test_a_variant_that_changes_a_verdict_is_marked():
    rows = grid({"a": [0.9] * 9, "b": [0.5] * 9, "c": [0.1] * 9}, 20, np.random.default_rng(0))
    claim = {"text": "", "statistic": "share", "method": "a", "against": ["b"], "experiments": ["phase"]}
    table = claims.sensitivity([claim | {"holds": {"above": 0}}], {"x": {"a": "c"}, "y": {"b": "c"}}, rows)
    assert list(table["verdict"]) == ["holds", "fails", "holds"]
    assert list(table["changed"]) == [False, True, False]


def test_claims_are_judged_on_whichever_of_two_methods_ran():
    both = claims.subjects(STUDY.config, ["scs-cpf", "scs-cpf-published"])
    assert [(label, stated[0]["method"], stated[1]["against"][0]) for label, stated in both.items()] == [
        ("scs-cpf-published",) * 3,
        ("scs-cpf",) * 3,
    ]
    assert claims.subjects(STUDY.config, ["scs-cpf"]) == {"scs-cpf": both["scs-cpf"]}
    assert claims.subjects(STUDY.config, ["anm"]) == {"": STUDY.config["claims"]}


def test_a_variant_may_move_the_threshold_of_success():
    rows = grid({"a": [0] * 9, "b": [0] * 9}, 20, np.random.default_rng(0))
    rows["rel_error"] = np.where(rows["method"] == "a", 5e-3, 0.5)
    claim = {"text": "", "statistic": "share", "method": "a", "against": ["b"], "experiments": ["phase"]}
    table = claims.sensitivity([claim | {"holds": {"above": 0}}], {"loose": {"threshold": 1e-2}}, rows)
    assert list(table["estimate"]) == [0, 1]


def test_a_gross_error_shows_beside_a_median_that_hides_it():
    rows = grid({"a": [0]}, 100, np.random.default_rng(0)).assign(experiment="rsnr_m", crb_db=40.0)
    rows = counted(STUDY, rows.assign(rsnr_db=[0.0] + [40.0] * 99, rel_error=[1] + [0.01] * 99))
    (line,), (point,) = leaderboard(STUDY, rows).itertuples(), summary.summary(STUDY, rows).itertuples()
    assert (line.crb_gap_db, line.gross_errors) == (0, 0.01)
    assert line.mse_gap_db == pytest.approx(10 * np.log10(100.99)) == point.mse_db - point.mse_bound_db


def test_a_failed_trial_counts_as_zero_decibels():
    rows = grid({"a": [0]}, 2, np.random.default_rng(0)).assign(rsnr_db=[30, np.nan], status=["ok", "error"])
    (line,) = summary.summary(STUDY, counted(STUDY, rows)).itertuples()
    assert (line.trials, line.failures, line.rsnr_mean) == (2, 1, 15)


def test_agreement_counts_changed_outcomes():
    kept = grid({"a": [0, 1]}, 5, np.random.default_rng(0)).assign(rsnr_db=20.0, snr_db=[np.inf, 20] * 5)
    fresh = kept.copy()
    fresh.loc[0, "success"], fresh.loc[1, "rsnr_db"], fresh.loc[2, "status"] = True, 18, "error"
    fresh.loc[3, "rsnr_db"] = 20.5
    (line,) = agreement.compared(fresh, kept, {}).itertuples()
    assert (line.compared, line.agree) == (10, 7)


def test_the_leaderboard_compares_methods_on_the_sweeps_that_they_share(bench):
    sweep = {"kind": "rsnr", "N": 16, "K": 1, "M": 12, "snr_db": 10}
    twin, loner = ({"name": "peak", "label": label} for label in ("twin", "loner"))
    extra = {name: sweep | {"snr_db": 80, "methods": [item]} for name, item in (("b", "peak"), ("c", loner))}
    bench.study(methods=["peak", twin], experiments={"a": sweep} | extra)
    gaps = tables.make(config.load(bench.path), bench.compute())["leaderboard"].set_index("method")[
        "crb_gap_db"
    ]
    assert gaps["peak"] == gaps["twin"] < 10 < gaps["loner"]


def test_a_stand_in_that_skipped_an_experiment_leaves_its_method_in_place():
    rows = grid({"a": [1] * 9, "b": [0] * 9, "c": [1] * 9}, 4, np.random.default_rng(0))
    rows["experiment"] = np.where(rows["method"] == "c", "rsnr_m", "phase")
    claim = {"text": "", "statistic": "share", "method": "a", "against": ["b"], "experiments": ["phase"]}
    table = claims.sensitivity([claim | {"holds": {"above": 0}}], {"x": {"b": "c"}}, rows)
    assert list(table["against"]) == ["b", "b"] and list(table["estimate"]) == [1, 1]
