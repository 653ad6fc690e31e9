"""mc-pwgd on planted solutions, and against the plain reference with its full SVD."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import linespec
from linespec.plugins import discovery
from tests.support import SUCCESS, TUNING_SEED, draw, frequency_error

OUTSIDE = json.loads((Path(__file__).parent / "data" / "mc-pwgd.json").read_text())["cases"]


@pytest.fixture(params=["formed", "factored"])
def either_loop(request, monkeypatch):
    """Runs a test on the loop for long signals too."""
    if request.param == "factored":
        monkeypatch.setattr(discovery.load("mc-pwgd").module, "SHORT", 0)


def solve(problem, method="mc-pwgd", **options):
    length = len(problem.signal)
    return linespec.estimate(problem.values, problem.indices, length, method, order=problem.order, **options)


def error(found, signal):
    return np.linalg.norm(found.signal - signal) / np.linalg.norm(signal)


@pytest.mark.parametrize("length", [31, 32, 127, 128, 511])
def test_planted_lines_are_recovered(length):
    problem = draw(TUNING_SEED, length, 3, 2 * length // 3, min_separation=2)
    found = solve(problem)
    assert found.converged
    assert error(found, problem.signal) < 1e-4
    assert frequency_error(problem.omegas, found.omegas) < 1e-4
    assert np.allclose(found.amplitudes, sorted(problem.amplitudes, key=abs, reverse=True), atol=1e-3)


@pytest.mark.usefixtures("either_loop")
def test_a_tight_tolerance_gets_past_single_precision():
    problem = draw(TUNING_SEED, 64, 3, 40)
    found = solve(problem, tol=1e-12)
    assert found.converged
    assert error(found, problem.signal) < 1e-10


@pytest.mark.parametrize("step", [0.5, 0.9999, 1.0])
@pytest.mark.parametrize("length", [31, 32])
@pytest.mark.usefixtures("either_loop")
def test_the_path_follows_the_full_svds(length, step):
    """The first step is the same. The basis then lags a little."""
    problem = draw(TUNING_SEED, length, 2, 22, min_separation=2)
    for steps, bound in [(1, 1e-5), (5, 1e-2), (1000, 1e-4)]:
        found, plain = (
            solve(problem, solver=solver, step=step, max_iter=steps) for solver in ("fast", "plain")
        )
        assert error(found, plain.signal) < bound
        assert found.converged == plain.converged == (steps == 1000)
        assert found.iterations == pytest.approx(plain.iterations, rel=0.15)


@pytest.mark.usefixtures("either_loop")
def test_without_momentum_it_takes_another_path_which_is_still_the_plain_one():
    problem = draw(TUNING_SEED, 63, 3, 22, min_separation=2)
    found, plain = (solve(problem, momentum=False, solver=solver) for solver in ("fast", "plain"))
    assert error(found, plain.signal) < 1e-4
    assert found.iterations == pytest.approx(plain.iterations, rel=0.1)
    early = solve(problem, momentum=False, max_iter=6)
    assert error(early, solve(problem, max_iter=6).signal) > 0.02


@pytest.mark.usefixtures("either_loop")
def test_noisy_samples_are_kept_and_the_gaps_are_the_full_svds():
    problem = draw(TUNING_SEED, 48, 2, 30, 30)
    found = solve(problem)
    assert np.allclose(found.signal[problem.indices], problem.values, rtol=1e-12, atol=0)
    assert error(found, solve(problem, solver="plain").signal) < 1e-4


@pytest.mark.parametrize(("order", "count", "trial"), [(13, 59, 0), (13, 59, 1), (17, 59, 1), (21, 74, 0)])
def test_it_recovers_where_a_basis_without_spares_stalls(order, count, trial):
    problem = draw(TUNING_SEED, 127, order, count, trial=trial)
    assert error(solve(problem), problem.signal) < SUCCESS


@pytest.mark.parametrize("order", [2, 4, 16])
@pytest.mark.usefixtures("either_loop")
def test_complete_samples_are_returned_at_once(order):
    signal = np.cos(0.7 * np.arange(32))
    found = linespec.estimate(signal, method="mc-pwgd", order=order)
    assert found.iterations == 1
    assert np.allclose(found.signal, signal)
    assert frequency_error(np.array([0.7, -0.7]), found.omegas[:2]) < 1e-9


@pytest.mark.parametrize("length", [2, 3, 8, 17])
def test_any_order_and_count_keeps_the_samples(length):
    rng = np.random.default_rng(length)
    for order in range(1, length // 2 + 1):
        for count in range(1, length + 1):
            indices, values = rng.permutation(length)[:count], rng.normal(size=count)
            found = linespec.estimate(values, indices, length, "mc-pwgd", order=order, max_iter=50)
            assert np.allclose(found.signal[indices], values)
            assert len(found.omegas) == order


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_scaling_changes_nothing_else(scale):
    problem = draw(TUNING_SEED, 32, 2, 20)
    found = linespec.estimate(scale * problem.values, problem.indices, 32, "mc-pwgd", order=2)
    assert error(found, scale * solve(problem).signal) < 1e-6


@pytest.mark.parametrize("option", [{"step": 0.0}, {"step": 1.5}, {"tol": -1.0}, {"max_iter": 0}])
def test_bad_options_are_refused(option):
    with pytest.raises(ValueError, match=f"option {next(iter(option))}="):
        linespec.estimate(np.ones(8), method="mc-pwgd", order=1, **option)


def test_a_long_record_is_completed_without_its_matrix():
    problem = draw(TUNING_SEED, 3_124, 2, 1_500, min_separation=2)
    tracemalloc.start()
    try:
        found = solve(problem)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 1_562**2 / 2  # half of the matrix in single precision
    assert found.converged
    assert error(found, problem.signal) < 1e-4
    assert frequency_error(problem.omegas, found.omegas) < 1e-6


@pytest.mark.parametrize(
    ("length", "order", "message"),
    [(100_001, 1, "above the limit of 100,000"), (65_535, 33, "order 33 is above the limit of 32")],
)
def test_sizes_past_the_limits_are_refused(length, order, message):
    with pytest.raises(ValueError, match=message):
        linespec.estimate(np.ones(80), np.arange(80), length, "mc-pwgd", order=order)


def test_it_must_be_told_the_order():
    with pytest.raises(ValueError, match="must be told the order"):
        linespec.estimate(np.ones(8), method="mc-pwgd")


def outside_error(case, **options):
    values, signal = (np.array(case[key]) @ [1, 1j] for key in ("values", "signal"))
    found = linespec.estimate(
        values, case["indices"], 127, "mc-pwgd", order=case["order"], tol=1e-12, **options
    )
    return error(found, signal)


@pytest.mark.parametrize("case", OUTSIDE)
def test_without_momentum_the_plain_solver_follows_another_groups_program(case):
    assert outside_error(case, solver="plain", momentum=False, max_iter=case["max_iter"]) < 1e-4


@pytest.mark.parametrize("case", OUTSIDE[2:], ids=["exact", "noisy"])
def test_the_fast_solver_with_momentum_has_the_same_limit(case):
    assert outside_error(case) < 1e-7


def test_debiasing_takes_the_noise_out_of_the_samples():
    problem = draw(TUNING_SEED, 64, 2, 48, 20, min_separation=2)
    assert error(solve(problem, debias=True), problem.signal) < error(solve(problem), problem.signal) / 2
