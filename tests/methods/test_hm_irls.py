"""hm-irls against its dense formulas, and on planted lines."""

import numpy as np
import pytest

import linespec
from linespec import lines
from linespec.methods import hm_irls
from linespec.numerics import hankel, lowrank
from tests.support import TUNING_SEED, draw


def solve(problem, method="hm-irls", **options):
    options = {"order": len(problem.omegas)} | options
    return linespec.estimate(problem.values, problem.indices, len(problem.signal), method, **options)


def error(found, signal):
    return np.linalg.norm(found.signal - signal) / np.linalg.norm(signal)


def plain(values, indices, length, order, rounds):
    """Each round with the weight as a dense matrix: the inverse of the mean of two one-sided ones."""
    lift = np.array([hankel.lift(unit).ravel() for unit in np.eye(length)]).T
    signal, missing = hankel.zero_filled(values, indices, length), np.setdiff1d(np.arange(length), indices)
    eps = np.inf
    for _ in range(rounds - 1):
        matrix = hankel.lift(signal)
        eps = min(eps, np.linalg.svd(matrix, compute_uv=False)[order])
        sides = []
        for gram in (matrix @ matrix.conj().T, matrix.T @ matrix.conj()):
            squares, vectors = np.linalg.eigh(gram)
            sides.append(vectors * (squares + eps**2) ** 0.995 @ vectors.conj().T)
        mean = (np.kron(sides[0], np.eye(len(sides[1]))) + np.kron(np.eye(len(sides[0])), sides[1])) / 2
        normal = (lift.T @ np.linalg.solve(mean, lift))[missing]
        signal[missing] = -np.linalg.solve(normal[:, missing], normal[:, indices] @ values)
    return signal


@pytest.mark.parametrize("length", [9, 32, 33])  # square and not
def test_the_rounds_are_those_of_the_dense_formulas(length):
    problem = draw(TUNING_SEED, length, length // 5 + 1, length // 2 + 1, 30)
    found = solve(problem, max_iter=5, stall=0, weight_error=1e-14)
    assert (found.iterations, found.converged) == (5, False)
    assert error(found, plain(problem.values, problem.indices, length, len(problem.omegas), 5)) < 1e-9


@pytest.mark.parametrize("length", [47, 48])
def test_it_recovers_lines_that_emac_cannot(length):
    problem = draw(TUNING_SEED, length, 8, 24)
    found = solve(problem)
    assert error(solve(problem, "emac"), problem.signal) > 1e-2
    assert found.converged and error(found, problem.signal) < 1e-7
    assert np.allclose(np.sort(found.omegas), np.sort(problem.omegas), atol=1e-6)


@pytest.mark.parametrize("decades", [0, 1, 8, 24])
def test_few_factors_give_every_weight_to_its_relative_error(decades):
    g = 10 ** np.random.default_rng(decades).uniform(-decades, 0, 200)
    factors = hm_irls.weight_factors(g, 1e-4)
    exact = 2 / np.add.outer(g, g)
    rounding = 1e-14 / np.sqrt(np.outer(g, g))
    assert np.all(abs((factors.T @ factors.conj()).real - exact) <= 1e-4 * exact + rounding)
    assert len(factors) <= 3 + 2 * decades


def test_in_noise_it_stops_when_it_stops_gaining():
    problem = draw(TUNING_SEED, 64, 3, 24, 15)
    early, late = solve(problem), solve(problem, stall=0, max_iter=2000)
    assert early.converged and early.iterations < late.iterations / 2
    assert error(early, problem.signal) < 1.05 * error(late, problem.signal)
    assert error(solve(problem, denoise=True), problem.signal) < error(early, problem.signal)


def test_damped_lines_are_completed():
    signal = lines.atoms(np.arange(40), np.array([1.0, 2.5]), np.array([0.03, 0.06])) @ [1, 2j]
    indices = np.sort(np.random.default_rng(0).permutation(40)[:18])
    assert error(linespec.estimate(signal[indices], indices, 40, "hm-irls", order=2), signal) < 1e-7


def test_too_few_samples_get_few_rounds():
    found = solve(draw(TUNING_SEED, 32, 10, 18), tol=1e-30, stall=0)
    assert (found.iterations, found.converged) == (lowrank.UNDERDETERMINED_ITERATIONS, False)


@pytest.mark.parametrize("length", [2, 3, 8, 9])
def test_any_samples_are_kept_at_any_order(length):
    rng = np.random.default_rng(length)
    for count in range(1, length + 1):
        indices, values = rng.permutation(length)[:count], rng.normal(size=(count, 2)) @ [1, 1j]
        for order in {1, length // 2}:
            found = linespec.estimate(values, indices, length, "hm-irls", order=order, max_iter=30)
            assert np.allclose(found.signal[indices], values)
