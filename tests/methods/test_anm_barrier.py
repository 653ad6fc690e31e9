"""The Toeplitz formulas of anm's solver for long signals, against dense ones and finite differences."""

import numpy as np
import pytest
from scipy import linalg

import linespec
from linespec import lines
from linespec.methods import anm
from linespec.methods.anm import barrier, toeplitz


def normal(rng, *shape):
    return rng.standard_normal((*shape, 2)) @ [1, 1j]


@pytest.mark.parametrize("length", [1, 2, 9, 40])
def test_the_inverse_is_seen_through_the_atoms(length):
    size = 2 * length - 1
    powers = np.random.default_rng(0).random(size) ** 4
    atoms = lines.atoms(np.arange(length), 2 * np.pi * np.arange(size) / size)
    column = toeplitz.first_column(powers)
    np.testing.assert_allclose(linalg.toeplitz(column), atoms * powers @ atoms.conj().T, atol=1e-12)

    gram = atoms.conj().T @ np.linalg.solve(linalg.toeplitz(column), atoms)
    inverse, found = toeplitz.Inverse(column), np.ones((size, size), order="F")
    inverse.add_squared_gram(3.0, found)
    np.testing.assert_allclose(inverse.forms, gram.diagonal().real)
    np.testing.assert_allclose(found, 1 + 3 * np.tril(abs(gram) ** 2))


@pytest.mark.parametrize("column", [[-1], [1, 1.1j], [1, 0.9, 0, 0], [1, np.nan]])
def test_a_matrix_that_is_not_positive_definite_is_refused(column):
    with pytest.raises(np.linalg.LinAlgError):
        toeplitz.Inverse(np.array(column, complex))


@pytest.mark.parametrize(
    ("channels", "noise"), [((), {}), ((), {"tau": 0.3}), ((), {"radius": 0.5}), ((3,), {"tau": 0.3})]
)
def test_the_gradient_and_the_hessian_are_the_derivatives(monkeypatch, channels, noise):
    monkeypatch.setattr(barrier, "BLOCK", 4)
    rng = np.random.default_rng(0)
    program = barrier.Program(
        normal(rng, *channels, 5), np.array([0, 1, 3, 6, 7]), 1 + rng.random(15), **noise
    )
    powers, step = 0.1 + rng.random(15), 1e-5 * rng.standard_normal(15)
    before, point, after = (barrier.Point(program, powers + sign * step) for sign in (-1, 0, 1))
    assert after.cost - before.cost == pytest.approx(2 * point.gradient(0) @ step, rel=1e-5)

    lower = np.tril(barrier.hessian(program, point, 0.2))
    hessian = lower + np.tril(lower, -1).T
    np.testing.assert_allclose(after.gradient(0.2) - before.gradient(0.2), 2 * hessian @ step, atol=1e-9)


@pytest.mark.parametrize("variance", [0, 0.1])
def test_with_channels_it_finds_the_optimum_of_the_dense_solver(monkeypatch, variance):
    rng = np.random.default_rng(0)
    problem = normal(rng, 9, 3), rng.permutation(20)[:9], 20
    dense = linespec.estimate(*problem, "anm", noise_variance=variance)
    monkeypatch.setattr(anm, "SHORT", 0)
    found = linespec.estimate(*problem, "anm", noise_variance=variance)
    assert found.converged
    assert found.objective == pytest.approx(dense.objective, rel=2e-6)
    np.testing.assert_allclose(found.signal, dense.signal, atol=3e-3)
