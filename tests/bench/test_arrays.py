"""Studies on several channels and dimensions, from the plan to a replay."""

import numpy as np
import pytest
from scipy.io import loadmat

import linespec
from linespec import cli
from linespec.bench.report.figures.trial import truth_and_estimate
from linespec.bench.rows import fingerprints
from linespec.bench.run.scoring import Scorer
from linespec.paths import METHODS
from linespec.plugins import discovery
from tests.bench.study.test_exchange import save
from tests.plugins.test_other_shapes import PEAKS

EXPERIMENTS = {
    "channels": {"scenario": "channels", "N": 16, "K": 2, "M": 12, "channels": [1, 3], "snr_db": 60},
    "plane": {"scenario": "plane", "N1": 5, "N2": 7, "K": 2, "M": 20, "snr_db": 60},
}


@pytest.fixture(autouse=True)
def arrays(bench, monkeypatch):
    monkeypatch.chdir(bench.folder)
    (bench.folder / "mine" / "peaks.py").write_text(PEAKS)
    bench.study(methods=["peaks"], experiments=EXPERIMENTS)


def test_rows_are_scored_and_replayed(bench, capsys):
    rows = bench.compute()
    assert set(rows["status"]) == {"ok"} and set(rows["metric_errors"]) == {""}
    assert list(rows["N"]) == [16] * 4 + [35] * 2 and not rows["missed_lines"].any()
    assert (abs(rows["rsnr_db"] - rows["crb_db"]) < 10).all()
    assert (rows["frequency_rmse"] < 4 * rows["crb_frequency_rmse"]).all()

    assert cli.main(["replay", "study.yaml", "method=peaks", "trial=0", "experiment=plane"]) == 0
    assert str(rows.query("N == 35 and trial == 0")["rel_error"].item()) in capsys.readouterr().out

    problem = linespec.draw("channels", seed=0, N=16, K=2, M=12, channels=3)
    above, _ = truth_and_estimate(problem, None, rows.iloc[0].to_dict()).axes
    assert np.array_equal(above.lines[0].get_ydata(), problem.signal[:, 0].real)


def test_a_failed_trial_has_missed_every_line(bench):
    planned, failure = bench.plan().plan, ("error", "why", None, 0.0, 0.0)
    scorer = Scorer()
    for trial in planned.trials("peaks"):
        row = scorer.row(planned.contenders["peaks"], trial, scorer.problem(trial), failure)
        assert (row["metric_errors"], row["missed_lines"]) == ("", 1) and row["crb_db"] > 50


def test_a_listed_method_is_refused_and_a_guest_skips_what_it_does_not_take(bench):
    (bench.folder / "mine" / "flat.py").write_text(PEAKS.replace("DIMENSIONS = 2", ""))
    (bench.folder / "mine" / "small.py").write_text(PEAKS + "MAX_ENTRIES = 40")
    run = bench.plan(methods="flat")
    assert len(run.plan.cells["flat"]) == 2 and list(run.study.experiments) == ["channels"]
    with pytest.raises(ValueError, match=r"'channels': 'peak' does not take 3 channels; these do: .*flat"):
        bench.plan(methods="peak")
    with pytest.raises(ValueError, match="48 entries, above the limit of 40"):
        bench.plan(methods="small")
    bench.study(methods=["flat"], experiments=EXPERIMENTS)
    with pytest.raises(ValueError, match=r"'plane': 'flat' does not take 2 dimensions; these do: .*peaks"):
        bench.plan()


def test_answers_to_an_export_are_scored(bench):
    assert cli.main(["export", "study.yaml", "problems.mat"]) == 0
    answers = []
    for problem in loadmat("problems.mat")["problems"][0]:
        answer = {name: problem[name] for name in problem.dtype.names}
        (length,), values = answer["N"].astype(int), np.squeeze(answer["y"])
        found = linespec.estimate(values, answer["indices"] - 1, length, "mine/peaks.py", order=2)
        answers.append(answer | {"x": found.signal, "omegas": found.omegas})
    save(answers)
    rows = bench.compute(methods="answers.mat")
    assert len(rows) == 6 and (rows["rsnr_db"] > 55).all() and (rows["frequency_rmse"] < 1e-3).all()


def test_a_fingerprint_covers_no_other_method(bench):
    assert not [
        path for path in fingerprints.files(discovery.load("mine/peaks.py"), {}) if METHODS in path.parents
    ]
