"""Rivals against the outputs of their authors' code, or of a third party's. Each file names its source."""

import json
from pathlib import Path

import numpy as np
import pytest

import linespec
from linespec import lines
from linespec.methods import cpgd, spice
from linespec.plugins import discovery


def cases(name):
    recorded = json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text())["cases"]
    return [pytest.param(name, case, id=f"{name}-{number}") for number, case in enumerate(recorded)]


def complex_array(pairs):
    return np.array(pairs) @ [1, 1j]


def solve(method, case, **more):
    """Run a method with those of its options that the case sets."""
    options = {name: case[name] for name in discovery.load(method).options if name in case} | more
    values = complex_array(case["values"])
    return linespec.estimate(values, case["indices"], case["length"], method, order=case["order"], **options)


def difference(found, case):
    wanted = complex_array(case["signal"])
    return np.linalg.norm(found.signal - wanted) / np.linalg.norm(wanted)


@pytest.mark.parametrize(("method", "case"), cases("shgd") + cases("hsnld") + cases("spice"))
def test_the_authors_signal_and_iteration_count_are_met(method, case):
    found = solve(method, case)
    assert difference(found, case) < 1e-8
    assert found.iterations == case["iterations"]


@pytest.mark.parametrize(("method", "case"), cases("cpgd"))
@pytest.mark.parametrize(
    ("passes", "accuracy"), [(cpgd.PASSES, 1e-6), (0, 1e-9)], ids=["as run", "full SVDs"]
)
def test_cpgd_meets_the_authors_code(method, case, passes, accuracy, monkeypatch):
    monkeypatch.setattr(cpgd, "PASSES", passes)
    found = solve(method, case)
    assert difference(found, case) < accuracy
    assert found.iterations == case["iterations"]


@pytest.mark.parametrize(("method", "case"), cases("superfast-lse"))
def test_superfast_lse_finds_the_authors_lines_in_as_many_rounds(method, case):
    found = solve(method, case)
    assert difference(found, case) < 1e-7
    assert (found.iterations, found.converged) == (case["iterations"], True)
    np.testing.assert_allclose(np.sort(found.omegas), np.sort(case["omegas"]), atol=1e-7)


@pytest.mark.parametrize(("weights", "case"), cases("likes") + cases("slim"))
def test_the_relatives_of_spice_meet_the_authors_code(weights, case):
    unscaled = spice.estimate.__wrapped__  # LIKES depends on the samples' unit, and the cases are not scaled
    found = unscaled(
        complex_array(case["values"]), np.array(case["indices"]), case["length"], weights=weights
    )
    assert difference(found, case) < 1e-8
    assert found.iterations == case["iterations"]


@pytest.mark.parametrize(("method", "case"), cases("music") + cases("esprit") + cases("matrix-pencil"))
def test_the_subspace_methods_meet_third_parties(method, case):
    found = solve(method, case)
    assert difference(found, case) < 1e-8
    assert lines.distance(found.omegas, np.array(case["omegas"])).min(axis=0).max() < 1e-8


@pytest.mark.parametrize(("method", "case"), cases("hm-irls"))
def test_hm_irls_has_the_authors_weights(method, case):
    found = solve(method, case, stall=0, weight_error=1e-14)
    assert difference(found, case) < 1e-9
    assert found.iterations == case["iterations"]
