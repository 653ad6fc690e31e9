import random

import pytest

from linespec.bench.run.invocation import Invocation
from linespec.bench.run.outputs import Run
from linespec.bench.study import config, plan, yaml_file
from linespec.bench.study.drawing import TUNING_SEED
from linespec.paths import STUDIES

STUDY = """\
seed: 7
trials: 2
methods: [anm, {name: mc-pwgd, label: loose, options: {tol: 1e-3}}]
experiments:
  phase: {kind: phase, N: 16, K: [1, 2], M: {from: 8, to: 16, step: 4}}
"""
CLAIM = "{text: x, statistic: share, method: omp, against: [anm], experiments: [phase], holds: {above: 0}}"
ALIASES = "[&a0 [1], " + ", ".join(f"&a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(10)) + "]"
MERGES = "[&a0 {k: 1}, " + ", ".join(f"&a{n + 1} {{<<: [{f'*a{n}, ' * 20}]}}" for n in range(6)) + "]"
CHAIN = "[&a0 [1], " + ", ".join(f"&a{n + 1} [*a{n}]" for n in range(100)) + "]"


def keys(study):
    cells = plan.make(study).cells
    return {
        (label, cell.source.experiment, cell.first): cell.trials for label in cells for cell in cells[label]
    }


def test_the_paper_study_is_the_papers():
    phase = config.load("paper").experiments["phase"]
    assert {(p.key["N"], p.key["K"], p.key["M"]) for p in phase.points} == {
        (127, K, M) for K in range(3, 44, 2) for M in range(20, 87, 3)
    }
    assert len(phase.points) * phase.trials == 48_300


@pytest.mark.parametrize("name", ["quick", "smoke"])
def test_small_studies_are_subsets_of_the_paper_study(name):
    paper = keys(config.load("paper"))
    assert all(trials <= paper[key] for key, trials in keys(config.load(name)).items())


@pytest.mark.parametrize("name", sorted(path.stem for path in STUDIES.glob("*.yaml")))
def test_built_in_studies_can_run_and_report_no_tuning_seed(name):
    study = config.load(name, trials=1)
    assert study.config["seed"] != TUNING_SEED
    assert all(plan.make(study).cells.values())


def test_a_study_inherits_only_the_variants_that_it_can_judge(tmp_path):
    variants = "variants: {kept: {anm: anm}, strict: {threshold: 1e-4}, lost: {anm: loose}}"
    (tmp_path / "study.yaml").write_text(STUDY + variants)
    (tmp_path / "fewer.yaml").write_text("extends: study.yaml\nmethods: [anm]")
    assert list(config.load(tmp_path / "fewer.yaml").config["variants"]) == ["kept", "strict"]


def test_a_study_with_folders_of_its_own_still_finds_the_studies_methods(tmp_path):
    (tmp_path / "study.yaml").write_text(STUDY + "method_folders: [.]")
    study = config.load(tmp_path / "study.yaml", "scs-cpf-textbook-unscaled")
    assert plan.make(study).contenders["scs-cpf-textbook-unscaled"].told == "nothing"


def test_any_keyword_and_any_option_can_be_swept(tmp_path):
    sweep = "{name: nomp, display: Ours, sweep: {oversampling: {from: 2, to: 4, step: 2}, rounds: [3]}}"
    text = STUDY.replace("[anm", f"[{sweep}").replace("N: 16", "N: [32, 16], real_amplitudes: [true, false]")
    (tmp_path / "study.yaml").write_text(text)
    study = config.load(tmp_path / "study.yaml", "nomp")
    assert study.experiments["phase"].swept == ("N", "K", "M", "real_amplitudes")
    assert len({cell.first for cell in plan.make(study).cells["nomp oversampling=2 rounds=3"]}) == 24
    assert [(entry.display, entry.options["oversampling"]) for entry in study.entries.values()] == [
        ("Ours oversampling=2 rounds=3", 2),
        ("Ours oversampling=4 rounds=3", 4),
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("trials", "trails", "unknown key 'trails'; did you mean 'trials'"),
        ("kind", "knid", "unknown key 'knid'; did you mean 'kind'"),
        ("[anm", "[anmm", "unknown method 'anmm'; did you mean 'anm'"),
        ("tol:", "toll:", "no option 'toll'; did you mean 'tol'"),
        ("1e-3", "-1", "greater than 0"),
        ("to: 16", "to: 20", "M = 20 is more than N = 16"),
        ("to: 16", "to: 4", "is empty"),
        ("[1, 2]", "[9]", "K = 9 is more than N / 2"),
        ("N: 16", "N: 5000", "above the limit"),
        ("trials: 2", "trials: 0", "trials: 0 should be greater than or equal to 1"),
        ("trials: 2", "trials: 9000000", "more than 2,000,000 trials"),
        ("seed: 7", "trials: 3", "'trials' is repeated on line 2"),
        ("seed: 7", "", "the key 'seed' is missing"),
        ("seed: 7", "extends: study.yaml", "extends itself"),
        ("seed: 7", "seed: 7\nmethod_folders: [nowhere]", "nowhere is not a folder"),
        ("seed: 7", "seed: 7\nbaseline: anmm", "baseline: no method 'anmm'; did you mean 'anm'"),
        ("seed: 7", "seed: 7\nvariants: {v: {anm: lose}}", "variant 'v': no method or experiment 'lose'"),
        ("label: loose", "label: loose, trials: {phse: 1}", "no experiment 'phse'; did you mean 'phase'"),
        ("label: loose", "label: loose, experiments: [phse]", "no experiment 'phse'; did you mean 'phase'"),
        ("label: loose", "label: loose, trials: {phase: 0}", "trials: phase: 0 should be greater"),
        ("label: loose", "lable: loose", "methods: 1: unknown key 'lable'; did you mean 'label'"),
        ("label: loose", "told: {ordre: 2}", "told: unknown key 'ordre'; did you mean 'order'"),
        (
            "label: loose",
            "by_experiment: {phase: {option: 2}}",
            "unknown key 'option'; did you mean 'options'",
        ),
        ("phase, N", "phase, methods: [{nam: anm}], N", "unknown key 'nam'; did you mean 'name'"),
        (
            "seed: 7",
            f"seed: 7\nclaims: [{CLAIM.replace('omp', 'opm')}]",
            "no method 'opm'; did you mean 'omp'",
        ),
        ("seed: 7", f"seed: 7\nclaims: [{CLAIM.replace('[phase', '[phas')}]", "no experiment 'phas'"),
        ("seed: 7", f"seed: 7\nclaims: [{CLAIM.replace('against: [anm], ', '')}]", "needs the key 'against'"),
        ("seed: 7", "seed: 7\nbeside: {anm: lose}", "beside: no method 'lose'; did you mean 'loose'"),
        ("seed: 7", "seed: 7\nvariants: {v: {anmm: loose}}", "no method or experiment 'anmm'"),
        ("seed: 7", "seed: 7\nstored: feild", "no stored rows 'feild'; did you mean 'field'"),
        ("seed: 7", "seed: 1.5", "seed: 1.5 should be a valid integer"),
        ("[1, 2]", "5:1", "the range 5:1 on line 5, which is empty"),
        ("[1, 2]", "1:0:5", "is empty"),
        ("[1, 2]", "1:1e9", "more than the limit of 50,000 values"),
        ("label: loose", "label: anm", "two different methods are labelled 'anm'"),
        ("[anm", "[music", "cannot bridge gaps"),
        ("[1, 2]", "[1, 2", "not valid YAML"),
        ("loose", "löse", "save it as UTF-8"),
        ("N: 16", "N: 16, snr: 3", "scenario 'lines' has no keyword 'snr'; did you mean 'snr_db'"),
        ("N: 16,", "", "needs the keyword 'N'"),
        ("N: 16", "N: 16.5", "keyword N=16.5 of scenario 'lines': it should be a valid integer"),
        ("N: 16", "N: 16, snr_db: .nan", "keyword snr_db=nan"),
        ("N: 16", "N: 1000000000", "above the limit of 4,096"),
        ("kind: phase", "kind: rsnr", "kind 'rsnr' needs the keyword 'snr_db'"),
        ("kind: phase", "scenario: line", "unknown scenario 'line'; did you mean 'lines'"),
        ("seed: 7", "seed: 7\nmetrics: [rel-eror]", "unknown metric 'rel-eror'; did you mean 'rel-error'"),
        ("step: 4", "step: 0", "step above 0"),
        ("[1, 2]", "[]", "K is an empty list"),
        ("options", "sweep: {tol: [1]}, options", "both sets and sweeps the option tol"),
        ("options: {tol: 1e-3}", "sweep: {tol: [1e-3, -1]}", "greater than 0"),
        ("options: {tol: 1e-3}", "sweep: {max_iter: {from: 1, to: 5000, step: 1}}", "limit of 1,000"),
        ("[1, 2]", "{from: 1, to: 50000, step: 1}", "150,000 settings, above the limit of 100,000"),
        pytest.param("[1, 2]", "[" * 3000 + "]" * 3000, "deeper than the limit of 20 levels", id="deep"),
        pytest.param("[1, 2]", ALIASES, "limit of 50,000 values", id="aliases"),
        pytest.param("[1, 2]", MERGES, "limit of 50,000 values", id="merges"),
        pytest.param("[1, 2]", CHAIN, "deeper than the limit of 20 levels", id="deep by aliases"),
        pytest.param("[1, 2]", "&self [*self]", "limit of 50,000 values", id="endless"),
        pytest.param("seed: 7", "#" * 300_000, "limit of 250,000 bytes", id="long"),
        (STUDY, "# nothing", "study.yaml is empty"),
    ],
)
def test_a_bad_study_is_refused_before_any_work(tmp_path, old, new, message):
    text = STUDY.replace("to: 16", "to: 12") if "music" in new else STUDY
    (tmp_path / "study.yaml").write_text(text.replace(old, new), encoding="cp1252")
    with pytest.raises(ValueError, match=message):
        Run.configure(Invocation({"study": tmp_path / "study.yaml"}))


@pytest.mark.parametrize(
    ("given", "message"),
    [({"study": "papr"}, "did you mean 'paper'"), ({"trial": 1}, "'trials'"), ({"trials": "x"}, "integer")],
)
def test_bad_overrides(given, message):
    with pytest.raises(ValueError, match=message):
        Run.configure(Invocation({"study": "smoke"} | given))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_on_windows(tmp_path, encoding):
    (tmp_path / "plain.yaml").write_text(STUDY)
    (tmp_path / "saved.yaml").write_text(STUDY, encoding=encoding, newline="\r\n")
    assert config.load(tmp_path / "saved.yaml").config == config.load(tmp_path / "plain.yaml").config


def test_a_mangled_study_loads_or_raises_a_value_error(tmp_path):
    rng, refused = random.Random(0), 0
    pieces = [*"{}[]:,-.#&*!0 \n\t", "null", ".nan", ".inf", "1.0", "true", "2020-13-01", "<<"]
    for _ in range(100):
        start = rng.randrange(len(STUDY))
        text = STUDY[:start] + rng.choice(pieces) + STUDY[start + rng.randrange(3) :]
        (tmp_path / "study.yaml").write_text(text)
        try:
            assert config.load(tmp_path / "study.yaml").experiments
        except ValueError:
            refused += 1
    assert 50 < refused < 100


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("10:5:50", [10, 15, 20, 25, 30, 35, 40, 45, 50]),
        ("3:2:10", [3, 5, 7, 9]),
        ("10:12", [10, 11, 12]),
        ("-5:5:5", [-5, 0, 5]),
        ("0.1:0.1:0.3", [0.1, 0.2, 0.3]),
        ("3:-1:2", [3, 2]),
        ("[1:3, 7]", [1, 2, 3, 7]),
        ("'10:40'", "10:40"),
        ("010", 10),
        ("08", 8),
        ("-.5", -0.5),
        ("1e3", 1000.0),
        ("1_000", 1000),
        ("-.inf", -float("inf")),
    ],
)
def test_numbers_are_decimal_and_ranges_are_matlabs(tmp_path, text, value):
    (tmp_path / "a.yaml").write_text(f"x: {text}\ny: {{x: {text}}}")
    read = yaml_file.read(tmp_path / "a.yaml")
    assert repr(read["x"]) == repr(read["y"]["x"]) == repr(value)


def test_what_is_dumped_reads_back(tmp_path):
    rng = random.Random(0)
    texts = ["".join(rng.choices("0189:.e-_x ", k=rng.randrange(1, 7))) for _ in range(2000)]
    data = [*texts, 1e-7, 1e22, -float("inf"), 8, None, True]
    (tmp_path / "a.yaml").write_text(yaml_file.dump(data))
    assert yaml_file.read(tmp_path / "a.yaml") == data


def test_a_whole_number_may_have_an_exponent(tmp_path):
    text = STUDY.replace("seed: 7", "seed: 1e3").replace("label: loose", "label: loose, trials: {phase: 1e0}")
    (tmp_path / "study.yaml").write_text(text)
    planned = plan.make(config.load(tmp_path / "study.yaml"))
    assert repr(planned.study.config["seed"]) == "1000" and len(planned.trials("loose")) == 6


def test_a_method_may_be_chosen_by_its_displayed_name():
    assert list(config.load("field", "SCS-CPF,scs-cpf").entries) == ["scs-cpf-published", "scs-cpf"]


def test_a_method_may_run_in_some_experiments_with_fewer_trials(bench):
    grid = {"kind": "phase", "N": 16, "K": 1, "M": 8}
    some = {"name": "peak", "label": "some", "experiments": ["b"], "trials": 1}
    bench.study(methods=["peak", some], experiments={"a": grid, "b": grid | {"M": 9}})
    counts = bench.compute().groupby(["method", "experiment"]).size().to_dict()
    assert counts == {("peak", "a"): 2, ("peak", "b"): 2, ("some", "b"): 1}


def test_told_replaces_the_order_and_the_noise(bench):
    text = """
import numpy as np
from linespec import Estimate
def estimate(values, indices, length, *, order, noise_variance):
    share = noise_variance / np.mean(abs(values)**2)
    return Estimate(np.ones(length), [], [], iterations=order, objective=share)
"""
    (bench.folder / "mine" / "echo.py").write_text(text)
    told = {"true": {}, "set": {"order": 5, "snr_db": 10}, "off": {"order_offset": -9, "noise_factor": 3}}
    methods = [{"name": "echo", "label": label, "told": own} for label, own in told.items()]
    noisy = {"kind": "rsnr", "N": 16, "K": 2, "M": 12, "snr_db": 20}
    bench.study(methods=methods, trials=1, experiments={"noisy": noisy})
    rows = bench.compute().set_index("method")
    assert rows["iterations"].to_dict() == {"true": 2, "set": 5, "off": 1} and set(rows["K"]) == {2}
    assert rows["objective"]["set"] == pytest.approx(0.1)
    assert rows["objective"]["off"] == pytest.approx(3 * rows["objective"]["true"])


def test_a_method_that_was_trained_on_the_studys_seed_is_refused(bench):
    path = bench.folder / "mine" / "peak.py"
    path.write_text(path.read_text() + "TRAINING_SEEDS = [3, 7]")
    with pytest.raises(ValueError, match="was trained on seed 7"):
        bench.plan()
