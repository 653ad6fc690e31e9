"""What people read of planted results: no table or sentence may say more than the rows do."""

import numpy as np
import pytest

from linespec.bench.analysis import tables
from linespec.bench.report.html import explorer
from linespec.bench.report.latex import manuscript, references
from linespec.bench.report.tables import display, findings, names, pages, terminal
from tests.bench.analysis.planted import load, rows_of

NOISY = {"scenario": "mixed", "N": 32, "K": 2, "M": 16, "snr_db": 20}
TWO = {"a": NOISY, "b": NOISY | {"M": 20}}
SWEEP = {"kind": "rsnr", "N": 32, "K": 2, "M": 16, "snr_db": [10, 20]}
RSNR = {"anm": 20.0, "omp": 18.0, "emac": 10.0}


def race(row):
    return {"rsnr_db": RSNR.get(row["method"], 25.0) + 0.01 * row["trial"]}


def made_of(study, folder, outcome=race, context=None):
    tables.write(tables.make(study, rows_of(study, outcome), context), folder)
    return tables.read(study, folder)


def written(study, made, folder, machines=("Xeon",), **provenance):
    """The text of each file for a manuscript, on one line."""
    works = references.cited(study, study.left_out.values())
    manuscript.write(
        study, made, works, [{"processor": name} for name in machines], folder, folder, provenance
    )
    paths = [*folder.glob("*.tex"), folder / "references.bib"]
    return {path.stem: " ".join(path.read_text().split()) for path in paths}


def test_the_set_up_counts_trials_from_the_rows_and_tells_stored_ones_from_computed(tmp_path):
    whole = load({"sweep": SWEEP}, ["anm", "omp", {"name": "emac", "trials": 3}])
    study = load({"sweep": SWEEP}, ["anm", "omp", {"name": "emac", "trials": 3}], ["anm", "omp"])
    rival = rows_of(whole, race).query("method == 'emac'")
    made = made_of(study, tmp_path, context=tables.Context([rival], [whole.entries["emac"]]))
    record = {"stored": {"omp": 5}, "setup_seconds": {"anm": 1.5}}
    text = written(study, made, tmp_path, ["Xeon", "EPYC", "Xeon"], **record)["setup"]
    assert "We ran ANM. The results of EMaC are those stored with linespec" in text
    assert "Of the 20 results of OMP, 5 are those stored" in text
    assert "has 10 trials at each of 2 points" in text and "For EMaC it has 3 trials at each of 2" in text
    assert "2 different processors (Xeon; EPYC)" in text
    assert "The times of ANM leave out its set-up, which takes 1.5~s" in text


def test_the_set_up_states_tuning_and_training(tmp_path):
    (tmp_path / "net.py").write_text("TRAINING_SEEDS = [7, 8]\nORIGIN = 'own'")
    tuning = {"of": "omp", "budget": 16, "seed": 3, "trials": 5, "space": {"oversampling": "2, 4, 8"}}
    tuned = {"name": "omp", "label": "omp-tuned", "tuning": tuning}
    study = load(TWO, ["omp", tuned, "net", "sbl-varpro"], method_folders=[str(tmp_path)])
    made = made_of(study, tmp_path)
    texts = written(study, made, tmp_path)
    assert (
        "16 settings of each method's options, on 5 trials a point from the separate seed 3" in texts["setup"]
    )
    assert "(oversampling: 2, 4, 8)" in texts["setup"]
    assert "net was trained on problems drawn from the seeds 7 and 8" in texts["setup"]
    assert "7.0" in texts["tuning"] and "best" in texts["standings_tuned"]
    assert "from linespec" in texts["leaderboard"] and not any("our own" in text for text in texts.values())
    assert explorer.data(study, made, "")["ticked"][0] == "net"


def test_the_methods_picked_for_the_figures_decide_the_tables_and_the_references(tmp_path):
    study = load(TWO, list(RSNR), figures={"methods": ["omp", "emac"]})
    texts = written(study, made_of(study, tmp_path), tmp_path)
    assert not any("ANM" in text or "tang2013" in text for text in texts.values())
    assert "chen2014" in texts["references"] and "2 of the 3 methods" in texts["standings"]
    assert "& best" not in texts["standings"]  # ANM is the best, though it is not shown


@pytest.mark.parametrize(
    ("listed", "chosen", "said"),
    [(list(RSNR), ["anm", "omp"], "other methods are absent"), (["anm"], None, "Only one method ran")],
)
def test_without_rivals_nothing_is_called_best(tmp_path, listed, chosen, said):
    study = load(TWO | {"sweep": SWEEP}, listed, chosen)
    made = made_of(study, tmp_path)
    texts = [*written(study, made, tmp_path).values(), terminal.closing(study, made, tmp_path.parent)]
    assert not any("best" in text or "textbf" in text for text in texts)
    (sentence,) = findings.what_came_out(study, made)
    assert said in sentence
    assert ("nothing here is ranked" in (tmp_path / "setup.tex").read_text()) == bool(chosen)


def test_a_statistic_over_some_of_the_trials_says_so(tmp_path):
    def outcome(row):
        return race(row) | ({"crb_db": None} if row["method"] == "anm" and row["trial"] % 2 else {})

    study = load({"sweep": SWEEP})
    made = made_of(study, tmp_path, outcome)
    board = display.readable(study, made)["Leaderboard"]
    cells = board.cells.set_index("method")["crb_gap_db"]
    assert cells.to_dict() == {"anm": "10.0 (on 10 of 20)", "omp": "12.0"}
    assert board.footnotes[0].startswith("ANM: ") and "10 of 20" in pages.markdown(board, {})
    assert "ANM" not in " ".join(findings.what_came_out(study, made))


def test_each_cell_of_a_hold_out_names_its_record(tmp_path):
    experiment = {"kind": "holdout", "record": ["co2", "mrs"], "last": 32, "K": 2, "hidden": [0.5, 0.7]}
    study = load({"both": experiment})
    made = made_of(study, tmp_path, lambda row: {"rel_error": row["hidden"] / (1 + (row["record"] == "mrs"))})
    row = display.readable(study, made)["Median error on hidden samples"].headed().iloc[0]
    assert (
        row["Both, record = mrs, hidden = 0.7"] == "35.0%"
        and row["Both, record = co2, hidden = 0.5"] == "50.0%"
    )


def test_a_wide_table_is_split_and_shows_each_name_beside_its_label(tmp_path):
    study = load({f"e{n}": NOISY | {"M": 8 + n} for n in range(12)}, ["scs-cpf-published", "omp"])
    made = made_of(study, tmp_path)
    text = pages.markdown(display.readable(study, made)["Standings"], names.display_names(made["methods"]))
    rows = [line for line in text.splitlines() if line.startswith("|")]
    assert {line.count("|") - 1 for line in rows} == {8} and len(rows) == 8
    assert text.count("| SCS-CPF `scs-cpf-published` |") == 2


def test_measured_sets_have_their_tables_credit_and_references(tmp_path):
    sets = ["audio-notes", "co2-weekly"]
    experiments = {
        name: {"scenario": "measured", "dataset": name, "pattern": ["field", "random"]} for name in sets
    }
    study = load(experiments, metrics=["band-coverage"])
    made = made_of(study, tmp_path, lambda row: race(row) | {"band_coverage": 0.9})
    shown = display.readable(study, made)
    assert list(shown["Overall rank"].cells["hidden_snr"].str[:4]) == ["20.0", "18.0"]
    assert set(shown["Coverage by field"].cells.iloc[:, 1]) == {"90%"}
    texts = written(study, made, tmp_path)
    for described in names.datasets(study):
        assert f"cite{{{described.key}}}" in texts["setup"] and f"{{{described.key}," in texts["references"]


def test_thresholds_and_the_cost_of_a_wrong_order(tmp_path):
    def outcome(row):
        near = row["method"] == "anm" and row["snr_db"] == 20
        wrong = abs(row.get("order_error") or 0)
        return {"crb_frequency_rmse": 0.1, "frequency_rmse": 0.1 if near else 5, "rsnr_db": 20.0 - 3 * wrong}

    study = load({"s": SWEEP | {"metrics": ["frequency-rmse"]}, "order": NOISY | {"order_error": [-1, 0, 2]}})
    made = made_of(study, tmp_path, outcome)
    shown = display.readable(study, made)
    assert list(shown["Threshold SNR in s"].cells["threshold_db"]) == ["20.0 [20.0, 20.0]", "inf [inf, inf]"]
    assert shown["Loss in order"].headed().iloc[0]["K +2"] == "6.0 [6.0, 6.0]"
    assert findings.what_came_out(study, made)[0].endswith("lowest SNR for ANM at 20 dB.")


def test_experiments_have_different_titles():
    clean = SWEEP | {"snr_db": 40, "M": [8, 16]}
    study = load({"m": clean, "real": clean | {"real_amplitudes": True}, "again": clean, "long_gap": NOISY})
    title = "Accuracy in noise against the number of samples"
    wanted = [title, f"{title}: real_amplitudes = True", f"{title} (again)", "Long gap"]
    assert list(names.titles(study).values()) == wanted


def test_the_run_ends_with_the_verdicts_and_what_a_mean_hides(tmp_path):
    def outcome(row):
        return {"rsnr_db": 20.0 + (row["method"] == "anm") * np.where(row["snr_db"] == 10, 9, -1).item()}

    claim = {
        "text": "It leads",
        "statistic": "rsnr",
        "method": "anm",
        "against": ["omp"],
        "holds": {"above": 0},
    }
    study = load({"sweep": SWEEP}, claims=[claim | {"experiments": ["sweep"]}])
    *_, verdicts, report = terminal.closing(study, made_of(study, tmp_path, outcome), tmp_path).split("\n\n")
    words = " ".join(verdicts.split())
    assert words.startswith("Verdicts holds 1. It leads") and report.startswith("Report: ")
    assert "wins 50% of the trials" in words and "the sign changes at SNR = 20 dB" in words
