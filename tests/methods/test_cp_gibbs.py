"""Gibbs-sampled CP: each draw against its conditional distribution, and planted lines."""

import copy
import warnings

import numpy as np
import pytest

import linespec
from linespec.methods.cp_gibbs import RATE, SHAPE, SHRINKAGE, Chain
from linespec.methods.scs_cpf.formed import Formed
from linespec.methods.scs_cpf.layout import Layout
from linespec.methods.scs_cpf.posterior import Posterior
from linespec.numerics import tensor
from tests.support import TUNING_SEED, draw

pytestmark = pytest.mark.filterwarnings("error")


def solve(problem, **options):
    found = linespec.estimate(problem.values, problem.indices, len(problem.signal), "cp-gibbs", **options)
    return found, np.linalg.norm(found.signal - problem.signal) / np.linalg.norm(problem.signal)


def plain_sweep(Y, mask, factors, weights, deltas, t, rng):
    """The conditionals one at a time, on the dense tensor. It takes the random numbers that `Chain` does."""
    rank, places = len(weights), np.nonzero(mask)
    y = Y[places]
    for mode, factor in enumerate(factors):
        parts = rng.standard_normal((rank, 2, 16 * -(-len(factor) // 16))) / np.sqrt(2)
        noise = (parts[:, 0] - 1j * parts[:, 1]).T
        if mode == 2:  # the chain draws C diag(weights), which turns the phases of the noise
            noise = noise * weights.conj() / abs(weights)
        design = weights * np.prod([factors[k][places[k]] for k in range(3) if k != mode], axis=0)
        for row in range(len(factor)):
            w, seen = design[places[mode] == row], y[places[mode] == row]
            inverse = np.eye(rank) + t * w.conj().T @ w
            spread = np.linalg.solve(np.linalg.cholesky(inverse).conj().T, noise[row])
            factor[row] = np.linalg.solve(inverse, t * w.conj().T @ seen) + spread

    terms = np.prod([factor[place] for factor, place in zip(factors, places, strict=True)], axis=0)
    t = rng.gamma(SHAPE + len(y)) / (RATE + np.sum(abs(y - terms @ weights) ** 2))
    for r in range(rank):
        rate = 1 + np.sum(abs(weights[r:]) ** 2 * deltas.cumprod()[r:]) / deltas[r]
        deltas[r] = rng.gamma(SHRINKAGE + rank - r) / rate
    for r, c in enumerate(terms.T):
        q, rest = deltas.cumprod()[r] + t * np.vdot(c, c).real, y - terms @ weights + c * weights[r]
        weights[r] = t * np.vdot(c, rest) / q + rng.standard_normal(2) @ [1, 1j] / np.sqrt(2 * q)
    return t


@pytest.mark.parametrize(("shape", "rank"), [((18, 9, 2), 4), ((5, 7, 3), 6), ((6, 6, 1), 1)])
def test_sweeps_draw_from_the_conditionals_of_the_model(shape, rank):
    rng, length, places = np.random.default_rng(0), sum(shape) - 2, np.indices(shape).sum(axis=0)
    mask = (rng.random(length) < 0.7) * 1.0
    data = draw(TUNING_SEED, length, 2, length, 20).values * mask
    chain = Chain(Posterior(Formed(data, mask, Layout(tuple(zip(shape))))), rank, rng)
    chain.model.use(np.float64)
    factors, weights, deltas, t = chain.model.means(), chain.weights.copy(), chain.deltas.copy(), 1.0
    factors[2] /= weights
    twin = copy.deepcopy(rng)
    for _ in range(4):
        chain.sweep()
        t = plain_sweep(data[places], mask[places], factors, weights, deltas, t, twin)
        found = [*chain.model.means(), chain.weights, chain.deltas, chain.precision]
        expected = [factors[0], factors[1], factors[2] * weights, weights, deltas, t]
        for value, reference in zip(found, expected, strict=True):
            np.testing.assert_allclose(value, reference, rtol=1e-8)


@pytest.mark.parametrize(("N", "K", "M", "options"), [(127, 8, 44, {}), (40, 2, 24, {"L": 12, "P": 4})])
def test_planted_lines_are_found_and_the_chain_stops(N, K, M, options):
    problem = draw(TUNING_SEED, N, K, M, min_separation=1)
    found, error = solve(problem, **options)
    assert found.converged
    assert error < 1e-4
    np.testing.assert_allclose(np.sort(found.omegas), np.sort(problem.omegas), atol=1e-5)
    folded = problem.signal[tensor.positions(N, **options)]
    np.testing.assert_allclose(found.decomposition.to_tensor(), folded, atol=1e-2)


def test_in_noise_the_mean_of_the_draws_is_less_noisy_than_the_samples():
    found, error = solve(draw(TUNING_SEED, 63, 2, 32, 20, min_separation=1), rank=2, max_iter=60)
    assert (found.converged, found.iterations, found.decomposition.rank) == (False, 60, 2)
    assert len(found.omegas) == 2
    assert error < 0.06


def test_the_seed_chooses_the_chain():
    problem = draw(TUNING_SEED, 31, 2, 20)
    first, again, other = (solve(problem, max_iter=3, seed=seed)[0].signal for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert not np.allclose(first, other)


def test_a_rank_above_the_limit_is_refused():
    with pytest.raises(ValueError, match="rank 65 is above the limit of 64"):
        solve(draw(TUNING_SEED, 31, 2, 20), rank=65)


def test_any_shape_mask_and_rank_give_a_finite_estimate():
    warnings.filterwarnings("ignore", "Kruskal")
    rng = np.random.default_rng(0)
    for trial in range(30):
        N = int(rng.integers(2, 30))
        P = int(rng.integers(1, min(N, 5) + 1))
        K, M = min(3, N // 2), int(rng.integers(1, N + 1))
        problem = draw(TUNING_SEED, N, K, M, [np.inf, 10][trial % 2], trial)
        rank = None if trial % 3 else int(rng.integers(1, 65))
        _, error = solve(problem, L=int(rng.integers(1, N - P + 2)), P=P, rank=rank, max_iter=30)
        assert np.isfinite(error)
