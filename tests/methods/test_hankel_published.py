"""PGD, FIHT and HSNLD as published: the public programs' outputs, and each fast path against a plain one."""

import json
from pathlib import Path

import numpy as np
import pytest

import linespec
from linespec.methods import fiht_published, hsnld, pgd, pgd_published
from linespec.methods.pgd_published import symmetric, transform
from linespec.numerics import hankel
from tests.support import TUNING_SEED, draw

PUBLIC = json.loads((Path(__file__).parent / "data" / "pgd_fiht.json").read_text())["problems"]
each_method = pytest.mark.parametrize("method", ["pgd-published", "fiht-published", "hsnld"])


def noise(seed, *shape):
    return np.random.default_rng(seed).standard_normal((*shape, 2)) @ [1, 1j]


def error(found, wanted):
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


def solve(method, problem, values=None, **options):
    values = problem.values if values is None else values
    length, order = len(problem.signal), len(problem.omegas)
    return linespec.estimate(values, problem.indices, length, method, order=order, **options)


@pytest.mark.parametrize("problem", PUBLIC)
@pytest.mark.parametrize(("name", "compiled"), [("pgd", True), ("pgd", False), ("fiht", False)])
def test_the_public_programs_are_met(problem, name, compiled, monkeypatch):
    if compiled:
        monkeypatch.delattr(pgd_published, "descend")
    else:
        monkeypatch.setattr(symmetric, "suits", lambda start: False)
    unscaled = {"pgd": pgd_published, "fiht": fiht_published}[name].estimate.__wrapped__
    values, indices = np.array(problem["values"]) @ [1, 1j], np.array(problem["indices"])
    for run in problem[name]:
        found = unscaled(values, indices, problem["length"], order=problem["order"], max_iter=run["max_iter"])
        assert error(found.signal[::6], np.array(run["signal"]) @ [1, 1j]) < 1e-6
        assert (found.iterations, found.converged) == (run["iterations"], run["iterations"] < run["max_iter"])


@each_method
@pytest.mark.parametrize("size", [(2, 1, 2), (3, 1, 3), (64, 2, 48), (127, 4, 90), (301, 3, 150)])
def test_planted_lines_are_found(method, size):
    problem = draw(TUNING_SEED, *size, min_separation=1)
    found = solve(method, problem)
    assert found.converged and error(found.signal, problem.signal) < 1e-3
    np.testing.assert_allclose(np.sort(found.omegas), np.sort(problem.omegas), atol=1e-3)


@each_method
@pytest.mark.parametrize("length", [31, 301])
@pytest.mark.parametrize("record", ["constant", "spike", "one sample"])
def test_tied_and_vanishing_singular_values_do_no_harm(method, length, record):
    values = {"constant": np.ones(length), "spike": np.eye(length)[9], "one sample": np.ones(1)}[record]
    found = linespec.estimate(values, np.arange(len(values)), length, method, order=3, max_iter=10)
    assert np.isfinite(found.signal).all()
    if record == "constant" and method != "hsnld":  # which would still be setting samples aside
        np.testing.assert_allclose(found.signal, 1, atol=1e-6)


@pytest.mark.parametrize("length", [3, 13, 15, 17])
def test_the_compiled_products_are_the_dense_ones(length):
    rows, roots = (length + 1) // 2, transform.roots_of_unity(length)
    signal, left, right = noise(0, length), noise(1, rows, 5), noise(2, rows, 5)
    of_left, of_right = transform.forward(left, roots), transform.forward(right, roots)
    product = transform.correlate(signal, of_left, roots, rows)
    np.testing.assert_allclose(product, hankel.lift(signal) @ left.conj())
    means = transform.average(of_left, of_right, hankel.copies(rows, rows), roots)
    np.testing.assert_allclose(means, hankel.average(left @ right.T))


@pytest.mark.parametrize("tightness", [0.5, 10])
@pytest.mark.parametrize(("length", "order"), [(21, 2), (33, 9)])
def test_the_compiled_descent_is_the_plain_one_with_and_without_clipping(length, order, tightness):
    problem = draw(TUNING_SEED, length, order, 14, 20)
    objective = pgd.Objective(problem.values, problem.indices, length)
    left, singular, right = objective.products.truncated_svd(objective.samples, order)
    start = pgd.Point(np.vstack([left, right]) * np.sqrt(singular), objective.products)
    bound = tightness * np.linalg.norm(start.factors, axis=1).max()
    fast, plain = (
        f(objective, start, bound, 30, 1e-12, 0)[0] for f in (symmetric.descend, pgd_published.descend)
    )
    assert error(fast.signal, plain.signal) < 1e-10
    assert np.isclose(np.linalg.norm(fast.factors, axis=1).max(), bound) == (tightness < 1)

    assert symmetric.suits(start)
    assert not symmetric.suits(pgd.Point(noise(0, length + 1, order), objective.products))


def test_a_diverged_fiht_returns_where_it_got_to():
    problem = draw(TUNING_SEED, 127, 5, 20)
    found = solve("fiht-published", problem)
    assert not found.converged and found.iterations < 500
    assert error(found.signal, problem.signal) > 1


@pytest.mark.parametrize("length", [40, 41])
def test_hsnld_takes_the_steps_of_its_dense_formulas(length):
    problem, share, order = draw(TUNING_SEED, length, 2, 25, 10), 0.1, 2
    y, seen, p = problem.values, problem.indices, 25 / length

    def top(r, count):
        return np.where(abs(r) >= np.sort(abs(r))[-count], r, 0)

    U, s, Vh = np.linalg.svd(hankel.lift(hankel.zero_filled((y - top(y, 3)) / p, seen, length)))
    L, R = U[:, :order] * np.sqrt(s[:order]), Vh[:order].conj().T * np.sqrt(s[:order])
    for k in range(8):
        z = hankel.average(L @ R.conj().T)
        z[seen] += (y - z[seen] - top(y - z[seen], round((1.05 + 0.45 * 0.95**k) * share * 25))) / p
        H = hankel.lift(z)
        L, R = (L + H @ np.linalg.pinv(R).conj().T) / 2, (R + H.conj().T @ np.linalg.pinv(L).conj().T) / 2
    found = solve("hsnld", problem, max_iter=8)
    assert error(found.signal, hankel.average(L @ R.conj().T)) < 1e-10
    assert (found.iterations, found.converged) == (8, False)


def test_hsnld_sees_through_outliers_only_if_it_expects_them():
    problem = draw(TUNING_SEED, 127, 3, 90, min_separation=2)
    values = problem.values.copy()
    values[5::11] += 5 * abs(values).mean() * noise(0, 8)
    assert error(solve("hsnld", problem, values).signal, problem.signal) < 1e-6
    assert error(solve("hsnld", problem, values, outlier_share=0.0).signal, problem.signal) > 0.1


def test_hsnld_trims_the_largest_entries():
    residual = np.array([1, -4, 2j, 3j])
    assert hsnld.trimmed(residual, 0.5).tolist() == [1, 0, 2j, 0]
    assert hsnld.trimmed(residual, 0.125).tolist() == [1, 0, 2j, 3j]
    assert hsnld.trimmed(residual, 0).tolist() == residual.tolist()
