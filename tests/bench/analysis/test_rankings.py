"""The tables that rank methods or explain a verdict, from rows whose results are planted."""

import numpy as np
import pytest

from linespec.bench.analysis import tables
from linespec.bench.report import contents, figures
from linespec.bench.report.figures.selection import Selection
from tests.bench.analysis.planted import load, rows_of, table
from tests.bench.report.test_figures import assert_fits

NOISY = {"scenario": "mixed", "N": 32, "K": 3, "M": 16, "snr_db": 20}
SWEEP = {"kind": "rsnr", "N": 32, "K": 2, "M": [8, 12, 16, 20], "snr_db": 40}
CLAIM = {"text": "", "statistic": "rsnr", "method": "anm", "experiments": ["sweep"]}


def test_a_margin_that_comes_from_failures_to_recover_is_exposed():
    """omp fails at M = 8 with or without noise, and is otherwise 1 dB ahead."""
    experiments = {"sweep": SWEEP, "noise_free": {"scenario": "lines", "N": 32, "K": 2, "M": SWEEP["M"]}}
    study = load(experiments, claims=[CLAIM | {"against": ["omp"], "holds": {"above": 0}}])

    def outcome(row):
        recovered = row["method"] == "anm" or row["M"] > 8
        return {"success": recovered, "rsnr_db": recovered * (40.0 + (row["method"] == "omp"))}

    made = tables.make(study, rows_of(study, outcome))
    claim = made["claims"].iloc[0]
    assert claim[["verdict", "estimate", "median", "won", "lost"]].tolist() == ["holds", 9.25, -1, 0.25, 0.75]
    assert claim["reversed_at"] == "M = 12 to 20"
    assert claim["depends_on"] == "on the mean only (median -1.00 dB, 25% of trials won)"
    split = made["recovery_split"][["recovered_by", "share", "difference_db", "contribution_db"]]
    assert split.to_numpy().tolist() == [["both", 0.75, -1, -0.75], ["only anm", 0.25, 40, 10]]


def test_a_verdict_names_the_rival_and_the_variants_that_it_depends_on():
    claim = CLAIM | {"against": ["omp", "emac"], "holds": {"above": -3, "below": 3}}
    variants = {"a weaker rival": {"emac": "ram"}, "a looser threshold": {"threshold": 0.1}}
    study = load(
        {"sweep": SWEEP},
        ["anm", "omp", "emac", "ram"],
        claims=[claim, claim | {"against": ["emac"]}],
        variants=variants,
    )
    rsnr = {"anm": 40.0, "omp": 41.0, "emac": 45.0, "ram": 42.0}
    made = tables.make(study, rows_of(study, lambda row: {"rsnr_db": rsnr[row["method"]]}))
    assert list(made["comparisons"]["verdict"]) == ["holds", "fails", "fails"]
    assert made["claims"][["verdict", "depends_on"]].to_numpy().tolist() == [
        ["fails", "holds against omp, fails against emac"],
        ["fails", "holds with a weaker rival"],
    ]


def test_methods_are_ranked_by_threshold_and_then_by_gap():
    sweep = NOISY | {"kind": "rsnr", "snr_db": [0, 10, 20, 30], "metrics": ["frequency-rmse"]}
    ratios = {  # of the RMSE to its bound, at each SNR
        "floor": [1, 1, 1, 10],
        "late": [1, 50, 1, 1],
        "loose": [50, 1.5, 1.5, 1.5],
        "efficient": [50, 1, 1, 1],
    }
    study = load({"sweep": sweep}, [{"name": "omp", "label": label} for label in ratios])

    def outcome(row):
        bound = 10 ** (-row["snr_db"] / 20)
        ratio = ratios[row["method"]][int(row["snr_db"] // 10)]
        return {"crb_frequency_rmse": bound, "frequency_rmse": bound * ratio}

    found = table(study, "thresholds", outcome)
    assert list(found["method"]) == ["efficient", "loose", "late", "floor"]
    assert list(found["threshold_db"]) == list(found["threshold_high"]) == [10, 10, 20, np.inf]
    np.testing.assert_allclose(found["gap_db"], [0, 20 * np.log10(1.5), 0, np.nan], atol=1e-5)
    assert found["top_gap_db"].iloc[-1] == pytest.approx(20)


def test_the_cost_of_a_wrong_order_is_paired():
    study = load({"order": NOISY | {"order_error": [-1, 0, 2]}}, ["pgd"])
    found = table(
        study, "prior_information", lambda row: {"rsnr_db": 10.0 * row["trial"] - 3 * abs(row["order_error"])}
    )
    assert found[["value", "loss_db", "loss_low"]].to_numpy().tolist() == [[-1, 3, 3], [0, 0, 0], [2, 6, 6]]


def test_tuned_rivals_stand_beside_the_defaults():
    tuned = {"name": "omp", "label": "omp-tuned", "tuning": {"of": "omp"}, "experiments": ["a"]}
    study = load({"a": NOISY, "b": NOISY | {"M": 20}}, ["anm", "omp", tuned])
    rsnr = {"anm": 20.0, "omp": 18.0, "omp-tuned": 21.0}
    made = tables.make(study, rows_of(study, lambda row: {"rsnr_db": rsnr[row["method"]]}))
    before, after = (
        made[name].set_index(["experiment", "method"])["behind_db"].to_dict()
        for name in ("standings", "standings_tuned")
    )
    assert before == {("a", "anm"): 0, ("a", "omp"): 2, ("b", "anm"): 0, ("b", "omp"): 2}
    assert after == {("a", "anm"): 1, ("a", "omp-tuned"): 0, ("b", "anm"): 0, ("b", "omp"): 2}
    (gain,) = made["tuning"].itertuples()
    assert (gain.method, gain.gain_db, gain.behind_default_db, gain.behind_tuned_db) == ("omp", 3, 2, 0)


def test_solvers_agree_by_success_without_noise_and_by_decibels_in_noise():
    pair = {"kind": "agreement", "N": 32, "K": 2, "M": 16}
    study = load({"clean": pair, "noisy": pair | {"snr_db": 20}})

    def outcome(row):
        second = row["method"] == "omp"
        return {"success": second and row["trial"] < 1, "rsnr_db": second * 0.3 * row["trial"]}

    assert list(table(study, "solver_outcomes", outcome)["agree"]) == [9, 4]


SETS = {"audio-notes": 30, "audio-speech": 8, "co2-weekly": 13, "seismic-das": 3, "vibration-impact": 37}


@pytest.fixture(scope="module")
def measured():
    """miaa leads ist by 2 dB on one set, and else trails by 0.1. linear skips a set, and has few trials."""
    experiments = {
        name: {"scenario": "measured", "dataset": name, "pattern": ["field", "random"]} for name in SETS
    }
    linear = {"name": "linear", "experiments": list(SETS)[:4], "trials": 4}
    study = load(
        experiments, ["ist", "miaa", linear], metrics=["band-coverage"], figures={"style": "ieee-page"}
    )

    def outcome(row):
        lead = {"ist": 0, "miaa": 2 if row["dataset"] == "audio-notes" else -0.1, "linear": -5}[row["method"]]
        coverage = 0.9 if row["method"] == "miaa" else None
        return {"rsnr_db": SETS[row["dataset"]] + lead + 2.0 * row["trial"], "band_coverage": coverage}

    return study, tables.make(study, rows_of(study, outcome))


def test_the_overall_rank_is_on_the_same_sets_and_trials_and_resamples_the_sets(measured):
    overall = measured[1]["overall"].query("pattern == 'all'").set_index("method")
    assert overall["rsnr"].to_dict() == pytest.approx({"miaa": 16.925, "ist": 16.5, "linear": 11.5})
    assert overall[["place", "place_low", "place_high", "sets_won"]].to_numpy().tolist() == [
        [1, 1, 2, 1],
        [2, 1, 2, 3],
        [3, 3, 3, 0],
    ]
    assert "vibration-impact: left out for all" in overall["note"].iloc[0]
    assert overall.loc["ist", "behind_low"] < 0 < overall.loc["linear", "behind_low"]


def test_the_fields_have_their_table_and_picture(measured, monkeypatch):
    study, made = measured
    audio = made["by_field"].query("pattern == 'random' and field == 'audio'").set_index("method")
    assert audio["behind_db"].to_dict() == pytest.approx({"miaa": 0, "ist": 0.95, "linear": 5.95})
    assert audio["coverage"].dropna().to_dict() == pytest.approx({"miaa": 0.9})
    assert list(contents.figures(study)) == ["fields"] and "leaderboard" not in made
    figure, _ = figures.make(contents.figures(study)["fields"], Selection(made, contents.choice(study)))
    assert "16.9\n(1 to 2)" in {text.get_text() for text in figure.axes[0].texts}
    assert_fits(figure, 7.16, monkeypatch)


def test_two_sets_do_not_settle_a_close_rank():
    study = load({"two": {"scenario": "measured", "dataset": list(SETS)[:2]}}, ["ist", "miaa"], trials=2)
    found = table(
        study, "overall", lambda row: {"rsnr_db": (row["method"] == "ist") * SETS[row["dataset"]] / 99}
    )
    assert found[["place", "place_low", "place_high"]].to_numpy().tolist() == [[1, 1, 2], [2, 1, 2]]
