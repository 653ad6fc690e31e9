"""ram against its definition in CVXPY, against anm, and on planted lines."""

import json
from pathlib import Path

import numpy as np
import pytest

import linespec
from linespec.methods import anm
from linespec.methods.anm import interior_point
from linespec.methods.ram import structured
from tests.support import TUNING_SEED, draw

OUTSIDE = json.loads((Path(__file__).parent / "data" / "ram.json").read_text())["cases"]


@pytest.fixture(params=["dense", "barrier"])
def either_solver(request, monkeypatch):
    """Runs a test on the solver for long signals too."""
    if request.param == "barrier":
        monkeypatch.setattr(anm, "SHORT", 0)


def solve(problem, method="ram", **options):
    length, variance = len(problem.signal), problem.noise_variance
    return linespec.estimate(
        problem.values, problem.indices, length, method, noise_variance=variance, **options
    )


def error(found, signal):
    return np.linalg.norm(found.signal - signal) / np.linalg.norm(signal)


@pytest.mark.parametrize(("length", "snr_db"), [(15, np.inf), (14, 20)])
@pytest.mark.usefixtures("either_solver")
def test_the_rounds_are_those_of_the_cvxpy_model(length, snr_db):
    problem = draw(TUNING_SEED, length, 4, 9, snr_db)
    found, defined = (solve(problem, solver=solver, max_iter=3) for solver in ("interior-point", "cvxpy"))
    assert (found.iterations, found.converged) == (defined.iterations, defined.converged) == (3, False)
    assert error(found, defined.signal) < 5e-4
    assert error(solve(problem, max_iter=2), defined.signal) > 2e-3  # so a wrong round would show


def test_the_first_round_is_anm():
    problem = draw(TUNING_SEED, 32, 8, 16)
    assert error(solve(problem, max_iter=1), solve(problem, "anm").signal) < 1e-2


@pytest.mark.usefixtures("either_solver")
def test_it_splits_lines_that_anm_cannot():
    problem = draw(TUNING_SEED, 33, 3, 16, separation=0.4)
    found = solve(problem)
    assert error(solve(problem, "anm"), problem.signal) > 3e-3
    assert found.converged and error(found, problem.signal) < 1e-7
    assert np.allclose(np.sort(found.omegas), np.sort(problem.omegas), atol=1e-5)
    assert np.allclose(abs(found.amplitudes), 1, atol=1e-4)


@pytest.mark.parametrize("snr_db", [5, 40, 120])
@pytest.mark.usefixtures("either_solver")
def test_in_noise_the_misfit_is_on_the_ball(snr_db):
    problem = draw(TUNING_SEED, 32, 2, 25, snr_db, min_separation=2)
    found = solve(problem)
    misfit = np.linalg.norm(found.signal[problem.indices] - problem.values)
    assert misfit == pytest.approx(np.sqrt((25 + 2 * 5) * problem.noise_variance), rel=1e-3)
    assert len(found.omegas) == 2


@pytest.mark.parametrize("variance", [0.5, 1e300])
def test_a_ball_that_holds_zero_leaves_no_lines(variance):
    found = linespec.estimate(np.ones(4), method="ram", noise_variance=variance)
    assert found.converged and len(found.omegas) == 0 and not found.signal.any()


@pytest.mark.parametrize("length", [1, 2, 5])
@pytest.mark.parametrize("variance", [0, 1e-300])
@pytest.mark.usefixtures("either_solver")
def test_any_samples_are_interpolated(length, variance):
    rng = np.random.default_rng(length)
    for count in range(1, length + 1):
        indices, values = rng.permutation(length)[:count], rng.normal(size=(count, 2)) @ [1, 1j]
        found = linespec.estimate(values, indices, length, "ram", noise_variance=variance)
        assert np.allclose(found.signal[indices], values, atol=1e-6)


def test_warm_starts_and_coarse_rounds_save_steps_and_keep_the_result(monkeypatch):
    problem, steps, path = draw(TUNING_SEED, 32, 9, 18), [], interior_point.path
    monkeypatch.setattr(interior_point, "path", lambda *given: (steps.append(1) or at for at in path(*given)))
    quick, quick_steps = solve(problem), len(steps)
    monkeypatch.setattr(structured, "LEAST_RETREAT", 1.0)
    monkeypatch.setattr(structured, "COARSEST_GAP", 1e-8)
    assert error(quick, solve(problem).signal) < 1e-2
    assert quick_steps < 0.7 * (len(steps) - quick_steps)


def test_a_jammed_start_is_given_up_for_the_centre(monkeypatch):
    problem = draw(TUNING_SEED, 32, 9, 18)
    monkeypatch.setattr(structured, "PATIENCE", 0)
    impatient = solve(problem, max_iter=4)
    monkeypatch.undo()
    monkeypatch.setattr(structured, "LEAST_RETREAT", 1.0)
    assert np.array_equal(impatient.signal, solve(problem, max_iter=4).signal)


def outside_error(case, **options):
    values, signal = (np.array(case[key]) @ [1, 1j] for key in ("values", "signal"))
    found = linespec.estimate(
        values, case["indices"], case["length"], "ram", max_iter=case["max_iter"], **options
    )
    return error(found, signal)


@pytest.mark.parametrize("case", OUTSIDE[1::3])
def test_the_cvxpy_model_gives_the_output_of_another_groups_program(case):
    assert outside_error(case, solver="cvxpy") < 1e-6


@pytest.mark.parametrize("case", OUTSIDE)
@pytest.mark.usefixtures("either_solver")
def test_the_coarse_rounds_stay_near_that_output(case):
    assert outside_error(case) < 1e-2


def test_slack_scales_the_shrinkage_and_debiasing_undoes_it():
    signal, shrinkage = np.exp(-0.9j * np.arange(16)), np.sqrt((16 + 2 * 4) * 0.01 / 16)
    for options, amplitude in [({}, 1 - shrinkage), ({"slack": 2}, 1 - 2 * shrinkage), ({"debias": True}, 1)]:
        found = linespec.estimate(signal, method="ram", noise_variance=0.01, **options)
        assert found.amplitudes == pytest.approx([amplitude], abs=1e-4)
