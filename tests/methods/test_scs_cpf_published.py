"""The published SCS-CPF: its plain version against the authors' program, and the method against that."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

import linespec
from linespec.methods import scs_cpf_published as published
from linespec.methods.scs_cpf_published import fast, plain
from linespec.numerics import hankel, tensor
from tests.support import TUNING_SEED, draw

pytestmark = pytest.mark.filterwarnings("error")
AUTHORS_OUTPUT = Path(__file__).parent / "data" / "scs_cpf_published.json"


def solve(problem, **options):
    length = len(problem.signal)
    return linespec.estimate(problem.values, problem.indices, length, method="scs-cpf-published", **options)


def test_the_plain_version_matches_the_authors_program_on_real_data():
    (case,) = json.loads(AUTHORS_OUTPUT.read_text())["cases"]
    places, draws = np.indices((64, 63, 2)).sum(axis=0), iter(case["random_columns"])
    data = np.zeros(127)
    data[case["indices"]] = case["values"]
    mask = np.isin(places, case["indices"]).astype(float)
    factors, bounds, converged = plain.bcpf(
        data[places], mask, lambda *shape: np.reshape(next(draws), shape), "ml", 100, 1e-5
    )
    assert (len(bounds), factors[0].shape[1], converged) == (case["iterations"], case["rank"], True)
    signal = hankel.average(np.einsum("ir,jr,pr->ijp", *factors), places)
    np.testing.assert_allclose(signal, case["signal"], atol=1e-9)


@pytest.mark.parametrize(("single", "tolerance"), [(0, 1e-9), (fast.SINGLE, 1e-4)])
@pytest.mark.parametrize(
    ("N", "K", "M", "snr_db", "options"),
    [
        (47, 3, 30, 30, {}),
        (48, 4, 30, 20, {"init": "ml", "seed": 3}),
        (47, 15, 20, np.inf, {"tol": 1e-3}),
        (40, 2, 24, np.inf, {"L": 20, "P": 4, "max_iter": 12}),
    ],
)
def test_the_method_matches_the_plain_version(monkeypatch, single, tolerance, N, K, M, snr_db, options):
    monkeypatch.setattr(fast, "SINGLE", single)
    problem = draw(TUNING_SEED, N, K, M, snr_db)
    tuned, dense = (
        published.estimate(problem.values, problem.indices, N, solver=solver, **options)
        for solver in ("fast", "plain")
    )
    assert (tuned.iterations, tuned.converged) == (dense.iterations, dense.converged)
    assert tuned.decomposition.rank == dense.decomposition.rank
    np.testing.assert_allclose(tuned.signal, dense.signal, atol=tolerance * abs(problem.signal).max())


def test_the_bound_matches_its_sum_of_expectations(monkeypatch):
    bounds, bound = [], fast.evidence_bound
    monkeypatch.setattr(fast, "SINGLE", 0)
    monkeypatch.setattr(fast, "evidence_bound", lambda *state: bounds.append(bound(*state)) or bounds[-1])
    problem, rng = draw(TUNING_SEED, 47, 3, 30, 30), np.random.default_rng(0)
    published.estimate(problem.values, problem.indices, 47, max_iter=20)
    data, mask, layout = published.fold(problem.values, problem.indices, 47, None, 2)
    places = layout.places

    def normal(*shape):
        return rng.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)

    expected = plain.bcpf(data[places], mask[places], normal, "rand", 20, 1e-5)[1]
    np.testing.assert_allclose(bounds, expected, atol=1e-5)


def test_planted_lines_are_found_and_the_decomposition_has_the_papers_layout():
    problem = draw(TUNING_SEED, 127, 3, 41)
    found = solve(problem)
    np.testing.assert_allclose(found.signal, problem.signal, atol=1e-5)
    np.testing.assert_allclose(np.sort(found.omegas), np.sort(problem.omegas), atol=1e-6)
    folded = problem.signal[tensor.positions(127)]
    np.testing.assert_allclose(found.decomposition.to_tensor(), folded, atol=1e-4)


def test_the_seed_chooses_the_start_and_the_cap_is_reported():
    problem = draw(TUNING_SEED, 47, 3, 30)
    first, again, other = (solve(problem, max_iter=4, seed=seed) for seed in (1, 1, 2))
    assert (first.converged, first.iterations) == (False, 4)
    np.testing.assert_array_equal(first.signal, again.signal)
    assert not np.allclose(first.signal, other.signal)


def test_samples_taken_for_noise_give_no_component():
    found = linespec.estimate(np.eye(40)[20], method="scs-cpf-published")
    assert (found.decomposition.rank, len(found.omegas)) == (0, 0)
    assert not found.signal.any()


def test_a_constant_without_gaps_has_no_spread_to_scale_by_and_is_reproduced():
    found = linespec.estimate(np.full(32, 0.1 + 0.3j), method="scs-cpf-published")
    np.testing.assert_allclose(found.signal, 0.1 + 0.3j, atol=1e-6)


@pytest.mark.parametrize(
    ("length", "options", "message"),
    [
        (64, {"init": "svd"}, "'rand' or 'ml'"),
        (64, {"seed": -1}, "greater than or equal to 0"),
        (400, {"L": 10}, "starts at rank 390, above the limit of 256"),
        (513, {}, "above the limit of 512"),
    ],
)
def test_bad_options_are_refused(length, options, message):
    with pytest.raises(ValueError, match=message):
        solve(draw(TUNING_SEED, length, 2, 20), **options)


def test_any_shape_and_mask_give_a_finite_estimate():
    warnings.filterwarnings("ignore", "Kruskal")
    rng = np.random.default_rng(0)
    for trial in range(30):
        N = int(rng.integers(2, 30))
        P = int(rng.integers(1, min(N, 5) + 1))
        K, M = min(3, N // 2), int(rng.integers(1, N + 1))
        problem = draw(TUNING_SEED, N, K, M, [np.inf, 10][trial % 2], trial)
        found = solve(problem, L=int(rng.integers(1, N - P + 2)), P=P, init="rand" if trial % 3 else "ml")
        assert np.isfinite(found.signal).all()
        assert len(found.omegas) <= found.decomposition.rank
