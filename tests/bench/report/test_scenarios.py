"""The standings, and the tables and figures of growth, from rows whose results are planted."""

import numpy as np
import pandas as pd
import pytest
import scipy

from linespec.bench.analysis import tables
from linespec.bench.analysis.standings import standings
from linespec.bench.report import contents, figures
from linespec.bench.report.figures import style
from linespec.bench.report.figures.selection import Selection
from linespec.bench.report.latex import manuscript
from linespec.bench.report.tables import display, points
from linespec.bench.rows import files
from linespec.bench.study import config
from tests.bench.report.test_figures import assert_fits

LINES = {"scenario": "mixed", "N": 32, "K": 2, "M": 16}
NOISY = LINES | {"snr_db": 20}


def load(experiments, methods=("anm", "omp", "emac")):
    keys = {"seed": 1, "trials": 10, "stored": "none"}  # so that no published row is read
    return config.load(keys | {"methods": list(methods), "experiments": experiments})


def planted(study, folder, outcome):
    """The tables, through their files, of rows that `outcome(row)` completes."""
    rows = [
        {"experiment": name, "method": label, "trial": trial, "told": "K", "status": "ok", "message": ""}
        | {"rsnr_db": 0.0, "rel_error": 1.0, "success": False, "converged": True, "metric_errors": ""}
        | {"crb_db": 30.0 if point.key.get("snr_db", np.inf) < np.inf else None}
        | point.key
        for name, experiment in study.experiments.items()
        for label in experiment.labels
        for point in experiment.points
        for trial in range(experiment.trials)
    ]
    rows = files.from_rows([row | outcome(row) for row in rows]).to_pandas()
    tables.write(tables.make(study, rows), folder)
    return tables.read(study, folder)


def drawn(study, made, name, **choice):
    return figures.make(
        contents.figures(study)[name], Selection(made, contents.choice(study)._replace(**choice))
    )


def race(row):
    """Trials differ far more than methods do, so only a paired interval tells omp from anm."""
    trial, sign = row["trial"], (-1) ** row["trial"]
    if row["experiment"] == "clean":
        return {"rsnr_db": {"anm": 100, "omp": 300, "emac": 20}[row["method"]]}
    if row["experiment"] == "other" and row["method"] == "anm":
        return {"status": "error", "message": "no", "rsnr_db": None}
    behind = {"anm": 0, "omp": 1 + 0.1 * sign, "emac": 1 + 5 * sign}[row["method"]]
    return {"rsnr_db": 10 * trial + 30 - behind - (row["experiment"] == "other") * (row["method"] == "emac")}


@pytest.fixture(scope="module")
def raced(tmp_path_factory):
    study = load({"noisy": NOISY, "clean": LINES, "other": NOISY | {"snr_db": [10, 20]}})
    return study, planted(study, tmp_path_factory.mktemp("raced"), race)


def test_hold_outs_have_standings_without_a_leaderboard(tmp_path):
    record = {"kind": "holdout", "record": "mrs", "last": 32, "K": 2, "hidden": [0.5, 0.7]}
    study = load({"single": record, "blocks": record | {"block": 4}})
    made = planted(study, tmp_path, lambda row: race(row | {"trial": row["trial"] % 2}))
    shown = display.readable(study, made)["Standings"].cells.set_index("method")
    assert shown["in blocks"].to_dict() == {"anm": "best", "omp": "1.0", "emac": "~1.0"}
    assert set(drawn(study, made, "standings")[1]["experiment"]) == {"single", "blocks"}


def test_the_intervals_are_paired(raced):
    lines = raced[1]["standings"].query("experiment == 'noisy'").set_index("method")
    assert lines["behind_db"].to_dict() == pytest.approx({"anm": 0, "omp": 1, "emac": 1})
    assert lines["tied"].to_dict() == {"anm": True, "omp": False, "emac": True}
    paired = scipy.stats.ttest_1samp([1.1, 0.9] * 5, 0).confidence_interval()
    assert list(lines.loc["omp", ["behind_low", "behind_high"]]) == pytest.approx(paired, rel=1e-5)


def test_the_table_reads_by_scenario_and_digits_beyond_recovery_win_nothing(raced):
    shown = display.readable(*raced)
    assert shown["Standings"].cells.drop(columns=["origin", "told"]).to_numpy().tolist() == [
        ["omp", "1.0", "best", "best"],
        ["anm", "best", "best", "failed"],
        ["emac", "~1.0", "40.0", "~1.0"],
    ]
    assert list(shown["By scenario: mean RSNR (dB)"].cells["in clean"]) == ["300.0", "100.0", "20.0"]
    assert "behind the best" in manuscript.latex(*raced)["standings"]


def test_the_picture_frames_the_ties_and_draws_no_failure(raced):
    figure, numbers = drawn(*raced, "standings")
    (axis,) = figure.axes
    assert [patch.get_fill() for patch in axis.patches].count(True) == 8
    assert [patch.get_fill() for patch in axis.patches].count(False) == 6
    assert {"best\n75.0", "1.0\n\N{PLUS-MINUS SIGN}0.1"} <= {text.get_text() for text in axis.texts}
    pd.testing.assert_frame_equal(numbers, raced[1]["standings"])


def test_a_method_that_skipped_the_hard_points_is_not_the_best():
    cells = [("all", 0, 5.0), ("all", 1, 30.0), ("easy", 1, 28.0)]
    rows = pd.DataFrame(cells, columns=["method", "cell", "rsnr_db"])
    rows = rows.assign(experiment="a", trial=0, told="K", crb_db=40.0, rel_error=0.1, failed=False)
    assert standings(["a"], rows)[["best", "behind_db"]].to_numpy().tolist() == [["all", 0], ["all", 2]]


def test_pure_noise_has_no_standings(tmp_path):
    study = load({"white": NOISY | {"K": 0}, "red": NOISY | {"K": 0, "correlation": 0.9}}, ["nomp"])
    made = planted(study, tmp_path, lambda row: {"rsnr_db": None, "rel_error": None})
    assert "Standings" not in display.readable(study, made)
    assert drawn(study, made, "standings")[1].empty


@pytest.mark.parametrize("name", ["ieee-page", "ieee-column"])
def test_the_twelve_columns_of_the_study_are_legible(raced, monkeypatch, name):
    study, made = config.load("scenarios"), raced[1]
    own = made["standings"].query("experiment == 'noisy'")
    lines = pd.concat([own.assign(experiment=column) for column in study.experiments], ignore_index=True)
    lines[["behind_db", "behind_high"]] *= 20
    figure, _ = drawn(study, made | {"standings": lines}, "standings", style=name)
    assert len(figure.axes[0].texts) == 3 * 12
    assert_fits(figure, style.STYLES[name].width, monkeypatch)


def test_a_sweep_has_a_table_by_point(raced):
    study, made = raced
    title, shown = next(points.sweeps(study, study.experiments["other"], made["summary"]))
    table = shown.cells
    assert (title, *table.columns[3:]) == ("Mean RSNR (dB) in experiment other", "SNR = 10 dB", "SNR = 20 dB")
    assert [cell.partition(" ")[0] for cell in table["SNR = 10 dB"]] == ["failed", "74.0", "73.0"]


def test_growth_joins_the_experiments_and_takes_medians(tmp_path, monkeypatch):
    long = {"scenario": "proportional", "N": [127, 1023, 4095, 16383], "K": 2, "trials": 3}
    long["metrics"] = ["seconds", "peak_mb"]
    study = load({"long": long, "short": long | {"N": [127, 255, 1023], "methods": ["anm"]}}, ["omp"])

    def cost(row):
        power = 2 if row["method"] == "anm" else 1
        return {"seconds": (row["N"] + 1) ** power / 1e4 + 99 * (not row["trial"]), "peak_mb": row["N"] + 90}

    made = planted(study, tmp_path, cost)
    assert "standings" not in made
    seconds = display.readable(study, made)["Median CPU seconds by length"].cells.set_index("method")
    assert list(seconds.loc["omp"].iloc[-2:]) == ["1.64", "16.0"]
    assert seconds.loc["omp", "origin"] == "tuned here"
    assert list(seconds.loc["anm"].iloc[-2:]) == ["", "64.0"]
    for name in ("growth_seconds", "growth_peak_mb"):
        figure, numbers = drawn(study, made, name)
        (axis,) = figure.axes
        assert (axis.get_xscale(), axis.get_yscale(), len(numbers)) == ("log", "log", 7)
        assert_fits(figure, 10, monkeypatch)


def test_the_speed_study_is_one_figure_that_names_every_method():
    study = config.load("speed")
    assert contents.growing(study) == list(study.experiments)
    assert set(contents.choice(study).methods) == set(study.entries)


def test_a_line_joins_the_settings_of_a_swept_option(tmp_path):
    grid = {"kind": "phase", "N": 32, "K": 1, "M": [8, 16]}
    study = load({"phase": grid}, ["anm", {"name": "nomp", "sweep": {"rounds": [1, 4]}}])

    def effort(row):
        rounds = study.entries[row["method"]].options.get("rounds", 9)
        return {"seconds": rounds, "success": row["trial"] < rounds, "rounds": rounds}

    figure, _ = drawn(study, planted(study, tmp_path, effort), "recovery_time")
    np.testing.assert_allclose(figure.axes[0].lines[0].get_xydata(), [[1, 0.1], [4, 0.4]])
