"""The solvers and kernels of the sparse methods, each against its plain definition."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import approx_fprime

import linespec
from linespec.lines import atoms
from linespec.methods import ogsbi
from linespec.methods.basis_pursuit import Point, Scaling
from linespec.methods.nomp import refine_each
from linespec.methods.valse import Posterior
from linespec.numerics.dictionary import Dictionary
from tests.support import TUNING_SEED, draw


def unit_problem(length, order, samples, snr_db):
    problem = draw(TUNING_SEED, length, order, samples, snr_db, min_separation=2)
    return problem.values / np.sqrt(np.mean(abs(problem.values) ** 2)), problem.indices, problem.omegas


def derivatives(function, point, step=1e-5):
    left, middle, right = (function(point + shift) for shift in (-step, 0, step))
    return (right - left) / (2 * step), (right - 2 * middle + left) / step**2


@pytest.mark.parametrize("noise_variance", [0.0, 1e-4, 0.1])
def test_basis_pursuit_agrees_with_cvxpy(noise_variance):
    values, indices, _ = unit_problem(24, 3, 12, 20)
    dense = atoms(np.arange(24), 2 * np.pi * np.arange(96) / 96)
    coefficients = cp.Variable(96, complex=True)
    misfit, norm = dense[indices] @ coefficients - values, cp.norm1(coefficients)
    if tau := 0.7 * np.sqrt(noise_variance * 12 * np.log(24)):
        model = cp.Problem(cp.Minimize(cp.sum_squares(misfit) / 2 + tau * norm))
    else:
        model = cp.Problem(cp.Minimize(norm), [misfit == 0])
    model.solve(solver="CLARABEL")
    found = linespec.estimate(
        values, indices, 24, "basis-pursuit", noise_variance=noise_variance, oversampling=4, weight=0.7
    )
    assert found.converged
    assert found.objective == pytest.approx(model.value, rel=1e-5)
    assert np.allclose(found.signal, dense @ coefficients.value, atol=2e-3)


def test_cone_identities():
    rng = np.random.default_rng(0)
    tails = rng.normal(size=(3, 20, 2)) @ [1, 1j]
    first, second = (Point(abs(tail) + rng.uniform(0.1, 1, 20), tail) for tail in tails[:2])
    direction, scaling = Point(rng.normal(size=20), tails[2]), Scaling(first, second)
    assert np.allclose(scaling(scaling(second)), first)
    assert np.allclose(direction.over(first).times(first), direction)
    edge = first.plus(direction, first.reach(direction))
    assert np.min(edge.head - abs(edge.tail)) == pytest.approx(0, abs=1e-12)


def test_nomp_takes_newton_steps_on_the_error():
    values, indices, truth = unit_problem(32, 3, 20, 30)
    times, omegas = indices - indices.mean(), truth + 0.01
    columns = atoms(times, omegas).T.copy()
    gains = np.linalg.lstsq(columns.T, values)[0]
    wanted_omegas, wanted_gains = omegas.copy(), gains.copy()
    for k in range(3):
        rest = values - atoms(times, np.delete(wanted_omegas, k)) @ np.delete(wanted_gains, k)
        slope, curvature = derivatives(
            lambda omega, rest=rest, k=k: np.sum(abs(rest - gains[k] * np.exp(-1j * omega * times)) ** 2),
            omegas[k],
        )
        wanted_omegas[k] -= slope / curvature
        wanted_gains[k] = np.mean(rest * np.exp(1j * wanted_omegas[k] * times))

    residual = values - gains @ columns
    refine_each(times[None], omegas[:, None], gains[:, None], columns, residual[None])
    assert np.allclose(omegas, wanted_omegas, rtol=0, atol=1e-7)
    assert np.allclose(gains, wanted_gains)
    assert np.allclose(residual, values - atoms(times, omegas) @ gains)


def test_nomp_never_raises_the_error():
    rng = np.random.default_rng(0)
    times = np.arange(12) - 5.5
    for _ in range(100):
        values, omegas = rng.normal(size=(12, 2)) @ [1, 1j], rng.uniform(0, 2 * np.pi, 1)
        columns = atoms(times, omegas).T.copy()
        gains = columns.conj() @ values / 12
        residual = values - gains @ columns
        before = np.linalg.norm(residual)
        refine_each(times[None], omegas[:, None], gains[:, None], columns, residual[None])
        assert np.linalg.norm(residual) <= before + 1e-12


@pytest.fixture
def posterior():
    values, indices, _ = unit_problem(32, 3, 20, 15)
    posterior = Posterior(values, indices, 32, 0.05)
    assert posterior.activate() and posterior.activate()
    return posterior


def expected_error(posterior, rows):
    """E |y - A w|^2 for the expected atoms in `rows`."""
    gram = rows.conj() @ rows.T
    np.fill_diagonal(gram, rows.shape[1])
    values, weights = posterior.values, posterior.weights
    moments = np.outer(weights, weights.conj()) + posterior.covariance
    return (np.vdot(values, values - 2 * weights @ rows) + np.trace(gram @ moments)).real


def test_valse_fits_each_density_at_its_mode(posterior):
    rows, omegas, variances = posterior.atoms.copy(), posterior.omegas.copy(), np.zeros(2)
    for k in range(2):

        def energy(omega, k=k):
            rows[k] = np.exp(-1j * omega * posterior.times)
            return expected_error(posterior, rows) / posterior.noise

        slope, curvature = derivatives(energy, omegas[k])
        omegas[k], variances[k] = omegas[k] - slope / curvature, 1 / curvature
        rows[k] = np.exp(-1j * omegas[k] * posterior.times - variances[k] * posterior.times**2 / 2)

    posterior.update_frequencies()
    assert np.allclose(posterior.omegas, omegas, rtol=0, atol=1e-7)
    assert np.allclose(posterior.variances, variances, rtol=1e-4, atol=0)
    assert np.allclose(posterior.atoms, rows)


def test_valse_noise_is_the_expected_error(posterior):
    posterior.update_parameters()
    assert posterior.noise == pytest.approx(expected_error(posterior, posterior.atoms) / 20)


def test_valse_gain_is_the_change_in_the_bound(posterior):
    def bound(count):
        noise, power, activity = posterior.noise, posterior.power, posterior.activity
        matrix = posterior.gram[:count, :count] + noise / power * np.eye(count)
        matches = posterior.atoms[:count].conj() @ posterior.values
        fit = np.vdot(matches, np.linalg.solve(matrix, matches)).real / noise
        return fit - np.linalg.slogdet(matrix)[1] + count * np.log(noise / power * activity / (1 - activity))

    posterior.activity = 0.1
    assert posterior.gain(posterior.weights[1], posterior.covariance[1, 1]) == pytest.approx(
        bound(2) - bound(1)
    )


def test_ogsbi_ends_where_the_evidence_is_stationary():
    values, indices, _ = unit_problem(16, 2, 14, 25)
    grid = Dictionary(indices, 16, 2)
    model = ogsbi.Model(values, grid, 2)
    model.variances[np.setdiff1d(np.arange(grid.size), model.places)] = 0  # or they would absorb the noise
    for _ in range(100):
        model.update()

    def evidence(change):
        variances, offsets = model.variances.copy(), model.offsets.copy()
        variances[model.places] *= 1 + change[:2]
        offsets[model.places] += change[2:4] * grid.spacing
        columns = atoms(indices, grid.spacing * np.arange(grid.size))
        columns *= 1 - 1j * np.outer(indices - indices.mean(), offsets)
        covariance = columns * variances @ columns.conj().T + model.noise * (1 + change[4]) * np.eye(14)
        fit = np.vdot(values, np.linalg.solve(covariance, values)).real
        return -fit - np.linalg.slogdet(covariance)[1] - ogsbi.RHO * variances.sum()

    assert np.all(abs(model.offsets[model.places]) < grid.spacing / 2)
    assert abs(approx_fprime(np.zeros(5), evidence, 1e-7)).max() < 1e-3
