"""The scenario `measured`, and the coverage of bands."""

import numpy as np
import pytest

import linespec
from linespec.bench.metrics import band_coverage
from linespec.bench.scenarios import measured
from linespec.plugins import dataset


def draw(trial=0, **keywords):
    return linespec.draw("measured", seed=1, trial=trial, **keywords)


def gaps(problem):
    """The first index and the length of each run of hidden samples."""
    edges = np.flatnonzero(np.diff(np.r_[0, problem.scored, 0])).reshape(-1, 2)
    return [(start, stop - start) for start, stop in edges]


@pytest.mark.parametrize("trial", range(5))
def test_each_pattern_hides_what_it_says(trial):
    [(start, length)] = gaps(draw(trial, dataset="audio-notes"))
    assert length == 80 and 128 <= start <= 512 - 128 - 80
    blocks = gaps(draw(trial, dataset="vibration-impact"))
    assert sum(length for _, length in blocks) == 5 * 16
    assert all(start % 16 == length % 16 == 0 and 16 <= start <= 240 - length for start, length in blocks)
    assert len(draw(trial, dataset="audio-notes", pattern="random").indices) == 128
    assert len(draw(trial, dataset="seismic-das", hidden=0.2).indices) == 100
    dense_first = draw(trial, dataset="audio-notes", pattern="poisson-gap").indices
    assert len(dense_first) == 128 and np.median(dense_first) < 200


def test_every_fourth_slice_is_for_tuning_and_never_scored(tmp_path):
    np.save(tmp_path / "marked.npy", 1 + np.eye(9, 16))  # slice n has its peak at n
    used = {
        slices: {draw(t, dataset=tmp_path / "marked.npy", slices=slices).signal.argmax() for t in range(40)}
        for slices in ("tuning", "scored")
    }
    assert used == {"tuning": {0, 4, 8}, "scored": {1, 2, 3, 5, 6, 7}}


@pytest.mark.parametrize("name", ["co2-weekly", "seismic-das"])
def test_nothing_that_a_method_gets_depends_on_the_hidden_samples(name, monkeypatch):
    before, records = draw(dataset=name), dataset.load(name)
    changed = records.slices + 50 * before.scored
    if records.remove_mean:  # the shipped slices were centred and scaled as wholes
        changed -= changed.mean(axis=1, keepdims=True)
    monkeypatch.setitem(vars(records), "slices", changed / changed.std(axis=1, keepdims=True))
    after = draw(dataset=name)
    np.testing.assert_allclose(after.values, before.values, atol=1e-10)
    assert (after.order, after.noise_variance) == (before.order, before.noise_variance)
    assert np.mean(abs(after.values) ** 2) == pytest.approx(1)
    assert not np.allclose(after.signal, before.signal)


def test_an_outline_names_the_problem_and_needs_no_file(tmp_path, monkeypatch):
    monkeypatch.setenv("LINESPEC_DATA", str(tmp_path))
    monkeypatch.setenv("LINESPEC_OFFLINE", "1")
    whole, outline = (function(np.random.default_rng(3)) for function in (measured.draw, measured.outline))
    assert (outline.instance, outline.order) == (whole.instance, whole.order)
    np.testing.assert_array_equal(outline.indices, whole.indices)

    assert measured.outline(np.random.default_rng(3), dataset="nmr-cosy").values.shape == (64,)
    assert str(tmp_path / "cosy.ser") in measured.missing(fetch=True, dataset="nmr-cosy")
    assert measured.missing(fetch=False, dataset="co2-weekly") == ""


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"dataset": "audio-note"}, "did you mean 'audio-notes'"),
        ({"dataset": "absent.npy"}, "there is no file"),
        ({"pattern": "random", "length": 4}, "takes no `length`"),
        ({"pattern": "random", "hidden": 0.999}, "too few visible"),
        ({"pattern": "blocks", "length": 300}, "inner blocks"),
        ({"hidden": 0.1, "length": 4}, "not both"),
    ],
)
def test_bad_keywords_are_refused(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        draw(**keywords)


@pytest.mark.parametrize("parts", [[1, 0], [np.sqrt(0.5), np.sqrt(0.5) * 1j]], ids=["real", "complex"])
def test_true_bands_cover_95_percent(parts):
    truth = 3 * np.random.default_rng(0).normal(size=(20_000, 2)) @ parts
    problem = linespec.Problem(signal=truth, indices=np.arange(2), values=truth[:2], held_out=True)
    nothing = np.zeros(len(truth)), np.zeros(0), np.zeros(0)
    with_band = linespec.Estimate(*nothing, signal_std=np.full(len(truth), 3))
    assert band_coverage.score(problem, with_band) == pytest.approx(0.95, abs=0.005)
    assert band_coverage.score(problem, linespec.Estimate(*nothing)) is None
