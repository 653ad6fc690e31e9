"""Problems out to a MAT file, and answers back in."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import linespec
from linespec import cli
from linespec.bench.run.progress import Progress
from linespec.paths import ROOT
from linespec.plugins.programs import answers

LOOP = re.search(r"```matlab\n(.*?)```", (ROOT / "docs" / "matlab.md").read_text(), re.DOTALL)[1]

# The method `peak` of conftest.py, which fails at K = 2.
PEAK = """function x = my_method(y, indices, N, K)
  assert(K == 1, "only one line");
  atoms = exp(-2i * pi * (0:N - 1)' * (0:511) / 512);
  [~, best] = max(abs(atoms(indices, :)' * y));
  x = atoms(:, best) * (atoms(indices, best) \\ y);
end
"""


@pytest.fixture(autouse=True)
def inside(bench, monkeypatch):
    monkeypatch.chdir(bench.folder)


def export(*flags):
    assert cli.main(["export", "study.yaml", "problems.mat", *flags]) == 0
    return loadmat("problems.mat", simplify_cells=True)["problems"]


def save(elements, path="answers.mat"):
    names = list(dict.fromkeys(name for element in elements for name in element))
    rows = [tuple(element.get(name, np.zeros((0, 0))) for name in names) for element in elements]
    array = np.empty(len(rows), [(name, object) for name in names])
    array[:] = rows
    savemat(path, {"answers": array})


def answered(problems):
    return [problem | {"x": np.ones(16)} for problem in problems]


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="GNU Octave is not installed")
def test_the_loop_in_the_docs_scores_like_the_same_method_in_python(bench, monkeypatch):
    bench.study(methods=["peak", {"name": "answers.mat", "label": "matlab"}])
    export("--tell", "K")
    (bench.folder / "my_method.m").write_text(PEAK)
    subprocess.run(["octave-cli", "--quiet", "--norc", "--no-history", "--eval", LOOP], check=True)
    monkeypatch.chdir(bench.folder.parent)  # the path starts from the study
    rows = bench.compute()

    assert bench.last.notes == ["answers.mat has no answer to 6 of 12 problems. They count as failed."]
    python, matlab = (rows.query(f"method == '{label}' and K == 1") for label in ("peak", "matlab"))
    assert matlab["rel_error"].to_numpy() == pytest.approx(python["rel_error"].to_numpy(), rel=1e-9)
    assert set(matlab["told"]) == {"K"} and matlab["seconds"].notna().all()
    failed = rows.query("method == 'matlab' and K == 2")
    assert len(failed) == 6 and not failed["success"].any()
    assert failed["message"].str.fullmatch("there is no answer to .*: only one line").all()


def test_an_export_holds_the_samples_and_only_what_was_asked_for(bench):
    problems = export()
    assert {tuple(problem) for problem in problems} == {("id", "y", "indices", "N")}
    assert [name for name in loadmat("problems.mat") if name[0] != "_"] == ["problems"]
    ids = [problem["id"] for problem in problems]
    assert len(ids) == 12 and ids == sorted(set(ids))
    drawn = linespec.draw("lines", seed=7, trial=1, N=16, K=2, M=12)
    (same,) = (problem for problem in problems if np.array_equal(problem["y"], drawn.values))
    assert np.array_equal(same["indices"], drawn.indices + 1) and same["N"] == 16
    assert len(export("--trials", "1")) == 6


@pytest.mark.parametrize(
    ("tell", "fields", "told"),
    [
        ([], [], "nothing"),
        (["noise"], ["noise_variance"], "noise"),
        (["noise", "K"], ["K", "noise_variance"], "K, noise"),
    ],
)
def test_the_ids_show_what_was_told(bench, tell, fields, told):
    problems = export(*(["--tell", *tell] if tell else []))
    assert list(problems[0])[4:] == fields
    save([{"id": problem["id"], "x": np.ones(16)} for problem in problems])
    run = bench.plan(methods="answers.mat")
    assert run.plan.contenders["answers.mat"].told == told and not run.notes
    if tell:
        save([{"id": problem["id"][:16], "x": np.ones(16)} for problem in problems])
        with pytest.raises(ValueError, match="answers none"):
            bench.plan(methods="answers.mat")


def test_each_answer_is_judged_alone_and_a_changed_file_again(bench):
    given = answered(export())
    given[0]["x"], given[1]["x"], given[2]["x"] = np.ones(15), np.full(16, np.nan), np.ones((4, 4))
    given[3]["x"] = {"signal": np.ones(16)}
    given[4] |= {"omegas": [0, 1, 2], "seconds": 2.5}
    save([*given[:-1], {}, {"id": "0123456789abcdef", "x": 1}])
    rows = bench.compute(methods="answers.mat")
    for message, count in {r"shape \(15,\)": 1, "NaN": 1, "not a numeric vector": 2, "no answer": 1}.items():
        assert rows["message"].str.contains(message).sum() == count
    assert rows.dropna(subset="seconds")[["seconds", "order"]].to_numpy().tolist() == [[2.5, 3]]
    other, missing = bench.last.notes
    assert "1 of the 12 answers" in other and "no answer to 1 of 12" in missing

    save(answered(export()))
    assert set(bench.compute(methods="answers.mat")["status"]) == {"ok"}
    shards = list(bench.last.shards.values())
    assert "12 of 24" in Progress([*shards, *bench.plan().shards.values()]).report()


def test_a_file_that_cannot_be_trusted_is_refused(bench):
    told, (first, second, *_) = answered(export("--tell", "K")), answered(export())
    for elements, message in [
        ([first, first], r"answers\(2\) in answers.mat is a second answer"),
        ([first, {"x": 1}], r"answers\(2\) in answers.mat has no id"),
        ([first | {"y": first["y"].conj()}], "changed after the export"),
        ([first | {"indices": first["indices"] - 1}], "changed after the export"),
        ([first | {"id": second["id"]}], "changed after the export"),
        ([told[0] | {"K": 5.0}], "changed after the export"),
        ([first, told[0]], "different --tell"),
        ([first | {"seconds": -1}], "seconds of"),
        ([{"id": first["id"], "error": "no CVX"}], "has the field x.*the first error is: no CVX"),
    ]:
        save(elements)
        with pytest.raises(ValueError, match=message):
            bench.plan(methods="answers.mat")

    save([first])
    whole = (bench.folder / "answers.mat").read_bytes()
    for content, message in [
        (whole[:-40], "is damaged"),
        (b"# Created by Octave", "save it with the flag '-v7'"),
        (b"MATLAB 7.3 MAT-file", "save it with the flag '-v7'"),
        ((bench.folder / "problems.mat").read_bytes(), "no struct array named `answers`"),
    ]:
        (bench.folder / "bad.mat").write_bytes(content)
        with pytest.raises(ValueError, match=message):
            bench.plan(methods="bad.mat")
    with pytest.raises(ValueError, match=r"there is no file of answers absent\.mat"):
        bench.plan(methods="absent.mat")
    bench.study(seed=8)
    with pytest.raises(ValueError, match="answers none of the 12 problems"):
        bench.plan(methods="answers.mat")


def test_what_cannot_be_exported_is_refused(bench, capsys):
    close = {"kind": "rsnr", "N": 16, "K": 1, "M": 8, "snr_db": [250, 260]}
    for keys, words, message in [
        ({}, ["study.yaml"], "must end in .mat"),
        ({}, ["absent/problems.mat"], "there is no folder"),
        ({"trials": 100_000}, ["problems.mat"], "above the limit of 500,000"),
        ({"experiments": {"close": close}}, ["problems.mat"], "equal in single precision"),
    ]:
        bench.study(**keys)
        with pytest.raises(SystemExit):
            cli.main(["export", "study.yaml", *words])
        assert message in capsys.readouterr().err


def test_an_id_follows_the_problem_at_any_scale_but_not_its_last_bits():
    rng = np.random.default_rng(0)
    for scale in 10.0 ** rng.integers(-200, 200, 20):
        request = {"values": scale * rng.normal(size=(5, 2)) @ [1, 1j], "indices": np.arange(5), "length": 9}
        others = [{"length": 10}, {"indices": np.arange(1, 6)}, {"order": 1}, {"noise_variance": 1.0}]
        others += [{}, {"values": request["values"] * (1 + 1e-5)}, {"values": request["values"] * 2}]
        assert len({answers.identify(request | other) for other in others}) == len(others)
        assert answers.identify(request | {"values": request["values"] * (1 + 4e-16)}) == answers.identify(
            request
        )
