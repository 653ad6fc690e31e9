"""The gallery of measured records."""

import numpy as np
import pytest
import yaml

import linespec
from linespec.bench.report.figures.gallery import gallery
from linespec.bench.study import config


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setenv("LINESPEC_DATA", str(tmp_path))
    np.save(tmp_path / "mine.npy", np.random.default_rng(0).normal(size=(2, 30)))
    sets = {
        "scenario": "measured",
        "dataset": ["co2-weekly", "nmr-cosy", "mine.npy"],
        "pattern": ["field", "random"],
    }
    methods = ["linear", {"name": "cadzow", "told": {"order": 3}}]
    path = tmp_path / "study.yaml"
    path.write_text(
        yaml.safe_dump({"seed": 1, "trials": 1, "methods": methods, "experiments": {"sets": sets}})
    )
    return config.load(path)


@pytest.mark.parametrize(("shipped_only", "names"), [(True, ["co2-weekly"]), (False, ["co2-weekly", "mine"])])
def test_it_shows_the_sets_that_are_here_and_may_be_shown(study, shipped_only, names):
    figure = gallery(study, ["linear"], shipped_only=shipped_only)
    assert [axis.get_title().partition(":")[0] for axis in figure.axes] == names


def test_a_fill_is_that_of_the_studys_first_trial(study):
    problem = linespec.draw("measured", seed=1, dataset="co2-weekly")
    wanted = linespec.estimate(problem.values, problem.indices, 156, "cadzow", order=3).signal.real
    places, drawn = gallery(study, ["gone", "cadzow"], shipped_only=True).axes[0].lines[-1].get_data()
    hidden = problem.scored[places]
    assert hidden.any()
    np.testing.assert_allclose(drawn[hidden], wanted[places[hidden]])
