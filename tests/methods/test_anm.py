"""anm on planted solutions, against its optimality conditions, CVXPY and the plain reference."""

from pathlib import Path

import numpy as np
import pytest

import linespec
from linespec import lines
from linespec.methods import anm
from tests.support import TUNING_SEED, draw, frequency_error

HERMITIAN = Path(__file__).parents[2] / "benchmarks" / "anm_hermitian.py"
SOLVERS = ["interior-point", "cvxpy"]


@pytest.fixture(params=["dense", "barrier"])
def either_solver(request, monkeypatch):
    """Runs a test on the solver for long signals too."""
    if request.param == "barrier":
        monkeypatch.setattr(anm, "SHORT", 0)


def solve(problem, method="anm", **options):
    length, variance = len(problem.signal), problem.noise_variance
    return linespec.estimate(
        problem.values, problem.indices, length, method, noise_variance=variance, **options
    )


def error(found, signal):
    return np.linalg.norm(found.signal - signal) / np.linalg.norm(signal)


@pytest.mark.parametrize(
    ("length", "solver"),
    [(n, SOLVERS[0]) for n in (31, 32, 127, 128, 129, 200)] + [(n, SOLVERS[1]) for n in (31, 32)],
)
def test_planted_lines_are_recovered(length, solver):
    problem = draw(TUNING_SEED, length, 3, 2 * length // 3, min_separation=4)
    found = solve(problem, solver=solver)
    assert found.converged
    assert error(found, problem.signal) < 1e-5
    assert len(found.omegas) == 3
    assert frequency_error(problem.omegas, found.omegas) < 1e-5
    assert np.allclose(found.amplitudes, sorted(problem.amplitudes, key=abs, reverse=True), atol=1e-4)
    power = np.mean(abs(problem.values) ** 2)
    assert found.objective == pytest.approx(abs(problem.amplitudes).sum() / np.sqrt(power), rel=1e-5)


def test_real_data_may_have_lines_at_zero_and_pi():
    times = np.arange(32)
    found = linespec.estimate(3 + 2 * np.cos(np.pi * times) + 2 * np.cos(1.2 * times), method="anm")
    assert frequency_error(np.array([0, np.pi, 1.2, -1.2]), found.omegas) < 1e-6
    assert np.allclose(found.amplitudes, [3, 2, 1, 1], atol=1e-4)


@pytest.mark.parametrize("snr_db", [np.inf, 40, 10])
@pytest.mark.parametrize(("length", "order", "count"), [(21, 2, 14), (20, 7, 10)], ids=["easy", "hopeless"])
@pytest.mark.usefixtures("either_solver")
def test_the_optimum_is_cvxpys_and_the_plain_solvers(length, order, count, snr_db):
    problem = draw(TUNING_SEED, length, order, count, snr_db)
    found = solve(problem)
    others = [solve(problem, solver="cvxpy", tol=1e-8), solve(problem, solver="plain")]
    if snr_db == np.inf:
        others.append(linespec.estimate(problem.values, problem.indices, length, method=HERMITIAN, tol=1e-8))
    for other in others:
        assert found.converged and other.converged
        assert found.objective == pytest.approx(other.objective, rel=3e-6)
        assert error(found, other.signal) < 3e-3


@pytest.mark.parametrize("trial", range(5))
@pytest.mark.usefixtures("either_solver")
def test_the_residual_certifies_the_noisy_optimum(trial):
    """No atom correlates with the residual by more than tau, and every line that was found reaches tau."""
    problem = draw(TUNING_SEED, 40, 3, 24, 20, trial)
    found = solve(problem, tol=1e-8)
    tau = np.sqrt(problem.noise_variance * 24 * np.log(40))
    residual = (problem.values - found.signal[problem.indices]) / tau
    everywhere = residual.conj() @ lines.atoms(problem.indices, np.linspace(0, 2 * np.pi, 4000))
    assert abs(everywhere).max() == pytest.approx(1, abs=2e-3)
    assert np.allclose(abs(residual.conj() @ lines.atoms(problem.indices, found.omegas)), 1, atol=2e-3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_noise_shrinks_a_line_and_debiasing_restores_it(solver):
    signal = 2j * np.exp(-0.9j * np.arange(16))
    shrunk, refitted = (
        linespec.estimate(signal, method="anm", noise_variance=0.25, solver=solver, debias=debias)
        for debias in (False, True)
    )
    assert shrunk.amplitudes == pytest.approx([1j * (2 - 0.5 * np.sqrt(np.log(16) / 16))], abs=1e-4)
    assert refitted.amplitudes == pytest.approx([2j], abs=1e-4)
    assert error(refitted, signal) < 1e-5


@pytest.mark.parametrize(
    ("weight", "ratio"),
    [("default", 1), ("astlinespec", 1.36), ("yang-xie", 1.51), ("fast-ast", 1.64), (0.5, 0.5), (2, 2)],
)
def test_the_weight_sets_the_shrinkage(weight, ratio):
    """One line, seen at M places, loses tau / M of its magnitude."""
    indices = np.sort(np.random.default_rng(0).permutation(127)[:40])
    found = linespec.estimate(np.exp(-0.9j * indices), indices, 127, "anm", noise_variance=0.1, weight=weight)
    assert (1 - abs(found.amplitudes[0])) / np.sqrt(0.1 * np.log(127) / 40) == pytest.approx(ratio, abs=5e-3)


@pytest.mark.parametrize("weight", ["astlinespec", "yang-xie", "fast-ast", 3.0])
def test_the_weight_is_idle_without_noise_and_finite_at_any_length(weight):
    problem = draw(TUNING_SEED, 16, 2, 10)
    assert np.array_equal(solve(problem, weight=weight).signal, solve(problem).signal)
    assert (
        0.5 < linespec.estimate([1.0], method="anm", noise_variance=1e-3, weight=weight).signal[0].real < 1.01
    )


@pytest.mark.parametrize("variance", [1e3, 1e300])
@pytest.mark.parametrize("debias", [False, True])
@pytest.mark.usefixtures("either_solver")
def test_overwhelming_noise_leaves_no_lines(variance, debias):
    found = linespec.estimate(np.full(8, 1e-12), method="anm", noise_variance=variance, debias=debias)
    assert found.converged
    assert len(found.omegas) == 0
    assert abs(found.signal).max() < 1e-17
    assert found.objective == pytest.approx(8 / 2, rel=1e-5)


@pytest.mark.usefixtures("either_solver")
def test_a_tighter_tolerance_costs_more_and_gets_closer():
    problem = draw(TUNING_SEED, 32, 2, 20, min_separation=4)
    loose, tight = solve(problem, tol=1e-2), solve(problem, tol=1e-8)
    assert loose.iterations < tight.iterations
    assert error(tight, problem.signal) < error(loose, problem.signal) / 100


@pytest.mark.usefixtures("either_solver")
def test_a_tolerance_below_rounding_is_reported_with_the_last_iterate():
    problem = draw(TUNING_SEED, 32, 2, 20, min_separation=4)
    found = solve(problem, tol=1e-30)
    assert not found.converged
    assert error(found, problem.signal) < 1e-6


@pytest.mark.parametrize("length", [1, 2, 3, 8, 17])
@pytest.mark.usefixtures("either_solver")
def test_any_samples_are_interpolated_by_the_lines(length):
    rng = np.random.default_rng(length)
    for count in range(1, length + 1):
        indices, values = rng.permutation(length)[:count], rng.normal(size=(count, 2)) @ [1, 1j]
        found = linespec.estimate(values, indices, length, "anm")
        assert np.allclose(found.signal[indices], values, atol=1e-5)
        assert np.allclose(lines.atoms(indices, found.omegas) @ found.amplitudes, values, atol=1e-2)


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_scaling_changes_nothing_else(scale):
    problem = draw(TUNING_SEED, 32, 2, 20, 30)
    variance = scale**2 * problem.noise_variance
    found = linespec.estimate(scale * problem.values, problem.indices, 32, "anm", noise_variance=variance)
    assert error(found, scale * solve(problem).signal) < 1e-7


@pytest.mark.parametrize(
    "option", [{"solver": "scs"}, {"tol": 0.0}, {"debias": "yes"}, {"weight": "yang"}, {"weight": 0}]
)
def test_bad_options_are_refused(option):
    with pytest.raises(ValueError, match=f"option {next(iter(option))}="):
        linespec.estimate(np.ones(8), method="anm", **option)


@pytest.mark.parametrize("method", ["anm", "ram"])
@pytest.mark.parametrize(("limit", "solver"), [(4_096, "interior-point"), (1_024, "cvxpy")])
def test_the_size_limits(method, limit, solver):
    with pytest.raises(ValueError, match=f"above the limit of {limit:,}"):
        linespec.estimate(np.ones(limit + 1), method=method, solver=solver)


@pytest.mark.parametrize("trial", range(4))
def test_the_published_form_refits_the_peaks_of_the_dual_polynomial(trial):
    """That is how its authors' program debiases: one line in each stretch where the polynomial is near 1."""
    problem = draw(TUNING_SEED, 40, 3, 24, 20, trial, min_separation=1)
    tau = np.sqrt(problem.noise_variance * 24 * (np.log(40) + np.log(4 * np.pi * np.log(40))))
    dual = np.zeros(40, complex)
    dual[problem.indices] = problem.values - solve(problem, weight="astlinespec").signal[problem.indices]
    polynomial = abs(np.fft.fft(dual.conj() / tau, 2**18))
    is_peak = (polynomial > np.roll(polynomial, 1)) & (polynomial > np.roll(polynomial, -1))
    omegas = 2 * np.pi * np.flatnonzero(is_peak & (polynomial > 1 - 1e-3)) / 2**18
    expected = lines.from_omegas(problem.values, problem.indices, 40, omegas)
    assert error(solve(problem, "anm-published"), expected.signal) < 1e-3


def test_without_noise_the_published_form_is_anm():
    problem = draw(TUNING_SEED, 20, 7, 10)
    assert np.array_equal(solve(problem, "anm-published").signal, solve(problem).signal)
