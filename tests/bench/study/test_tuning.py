"""`linespec tune` searches options jointly, on trials that no study reports, and writes a study that runs."""

import numpy as np
import pytest

from linespec.bench.study import config, tuning, yaml_file
from linespec.cli import main

NOISY = {"kind": "rsnr", "N": 16, "K": 1, "M": 12, "snr_db": 20}
# Its gain is best at 1 with 12 samples and at 0.25 with 14, and only if `fit` is set as well.
METHOD = """
import numpy as np
from linespec import lines

SEARCH = {"gain": (0.1, 2.0, "log"), "fit": [False, True]}

def estimate(values, indices, length, *, gain: float = 0.1, fit: bool = False):
    gain = gain * (1 if len(values) == 12 else 4) if fit else 0.1
    grid = 2 * np.pi * np.arange(512) / 512
    peak = grid[abs(lines.atoms(indices, grid).conj().T @ values).argmax()]
    return lines.from_omegas(gain * values, indices, length, np.array([peak]))
"""


@pytest.fixture
def tunable(bench):
    (bench.folder / "mine" / "knob.py").write_text(METHOD)
    bench.study(methods=["knob", "peak"], experiments={"a": NOISY, "b": NOISY | {"M": 14}})
    return bench


def prepare(bench, methods=None, **given):
    arguments = {"budget": 8, "seed": 1, "trial_count": 2, "per_experiment": False} | given
    return tuning.prepare(str(bench.path), methods, **arguments)


def search_and_run(bench, search):
    """The rows of the search, the tuned study, and its rows."""
    bench.path.write_text(yaml_file.dump(search.search_study()))
    tried = bench.compute("search")
    bench.path.write_text(yaml_file.dump(search.tuned_study(tried)))
    return tried, config.load(bench.path), bench.compute()


def test_each_experiment_gets_the_best_joint_setting(tunable):
    tried, study, rows = search_and_run(tunable, prepare(tunable, per_experiment=True))
    assert set(tried["seed"]) == {1} and set(rows["seed"]) == {7} and tried["method"].nunique() == 8
    assert not set(tried["instance"]) & set(rows["instance"])

    entry = study.entries["knob-tuned"]
    first, second = (entry.within(name).options for name in "ab")
    assert first["fit"] and second["fit"] and first["gain"] > second["gain"]
    assert entry.tuning["budget"] == 8 and entry.tuning["space"]["gain"] == "0.1 to 2, logarithmic"
    means = rows.groupby(["method", "experiment"])["rsnr_db"].mean()
    assert (means["knob-tuned"] > means["knob"] + 3).all() and "peak" in study.entries


def test_the_first_setting_is_the_methods_own_and_all_lie_in_the_space(tunable):
    [search] = prepare(tunable, budget=64).searches
    own, *others = (setting["options"] for setting in search.settings[tuning.EVERY_EXPERIMENT])
    assert own == {} and len(others) == 63 and all(0.1 <= options["gain"] <= 2 for options in others)
    assert np.median([options["gain"] for options in others]) == pytest.approx(0.2**0.5, rel=0.15)


def test_prior_information_is_searched_on_measured_records_only(bench):
    record = {"kind": "holdout", "record": "mrs", "last": 64, "K": 2, "hidden": 0.5}
    bench.study(methods=["fiht"], experiments={"record": record, "lines": NOISY})
    [search] = prepare(bench).searches
    assert all(1 <= setting["told"]["order"] <= 16 for setting in search.settings["record"][1:])
    assert not any("told" in setting for setting in search.settings["lines"])


def test_the_search_of_all_rivals_on_twenty_sets_is_within_the_size_of_a_study():
    study = config.load("measured")
    told = {
        name: {"options": {"weight": 0.123, "debias": True}, "told": {"order": n}}
        for n, name in enumerate(study.experiments)
    }
    search = tuning.Search(study.entries["anm"], list(told), {}, {name: [own] for name, own in told.items()})
    item = search.item("anm #0", dict.fromkeys(told, 0))
    assert item["options"]["debias"] and item["by_experiment"]["co2_weekly"] == {"told": {"order": 2}}
    assert 10 * 16 * len(yaml_file.dump(item)) < yaml_file.MAX_BYTES


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"seed": 7}, "reports its results on seed 7"),
        ({"seed": 2015}, "reports its results on seed 2015"),
        ({"methods": "peak"}, "'peak' has nothing to tune"),
        ({"budget": 1}, "from 2 to 256"),
    ],
)
def test_bad_requests(tunable, given, message):
    with pytest.raises(ValueError, match=message):
        prepare(tunable, **given)


def test_a_users_file_is_not_overwritten(tunable, capsys):
    with pytest.raises(SystemExit):
        main(["tune", str(tunable.path), "--output", str(tunable.path)])
    assert "choose another --output" in capsys.readouterr().err


@pytest.mark.slow
def test_the_command_writes_a_study_that_runs(tunable, monkeypatch):
    monkeypatch.chdir(tunable.folder)
    assert main(["tune", "study.yaml", "--methods", "knob", "--budget", "4", "--trials", "1"]) == 0
    tunable.path = tunable.folder / "tuned.yaml"
    assert set(tunable.compute()["method"]) == {"knob", "knob-tuned"}
