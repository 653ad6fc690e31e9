"""The kernels of the published NOMP, OGSBI and VALSE, each against its plain formula."""

import numpy as np
import pytest
from scipy import special

from linespec.lines import atoms
from linespec.methods.nomp import refine_each_as_published
from linespec.methods.ogsbi_published import Columns, Posterior
from linespec.methods.valse_published import choose_support, density
from linespec.numerics.dictionary import Dictionary


def normal(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [1, 1j]


@pytest.mark.parametrize("side", [-1, 1])
def test_nomp_strides_downhill_where_the_error_is_concave(side):
    times = np.arange(16) - 7.5
    values = np.exp(-1j * times) * (1 - 0.8 * abs(times) / 7.5)  # tapered, so its main lobe has wide flanks
    omegas = np.array([1 + side * 0.42])
    rows = atoms(times, omegas).T.copy()
    gains = np.zeros((1, 1), complex)
    refine_each_as_published(times[None], omegas[:, None], gains, rows, values[None], np.array([0.01]))
    assert omegas[0] == pytest.approx(1 + side * 0.41)


def test_ogsbi_posterior_is_the_dense_one():
    rng = np.random.default_rng(0)
    indices, values = np.sort(rng.permutation(13)[:9]), normal(rng, 9)
    variances, offsets, places = rng.uniform(0.1, 1, 26), np.zeros(26), np.array([20, 3, 11])
    offsets[[3, 4, 20]] = 0.1, -0.05, 0.02
    grid = Dictionary(indices, 13, 2, exact=True)
    a = atoms(indices, 2 * np.pi * np.arange(26) / 26)
    b = -1j * (indices[:, None] - 6) * a
    phi = a + b * offsets
    sigma = np.linalg.inv(phi.conj().T @ phi / 0.3 + np.diag(1 / variances))
    mu = sigma @ phi.conj().T @ values / 0.3
    matrix = (b.T @ b.conj() * (np.outer(mu, mu.conj()) + sigma)).real
    vector = (mu.conj() * (b.conj().T @ (values - a @ mu)) - np.diag(b.conj().T @ a @ sigma)).real
    error = np.linalg.norm(values - phi @ mu) ** 2 + np.trace(phi @ sigma @ phi.conj().T).real

    posterior = Posterior(values, Columns(grid), variances, offsets, 0.3)
    found_matrix, found_vector = posterior.offset_system(places)
    assert np.allclose(posterior.mean, mu)
    assert np.allclose(posterior.second_moments(), abs(mu) ** 2 + sigma.diagonal())
    assert posterior.expected_error() == pytest.approx(error)
    assert np.allclose(found_matrix, matrix[np.ix_(places, places)])
    assert np.allclose(found_vector, vector[places])


@pytest.mark.parametrize("kappa", [0, 1e-3, 1, 8, 15, 30, 1e3, 1e8])
@pytest.mark.parametrize("length", [1, 3, 127])
def test_the_expected_atom_is_a_ratio_of_bessel_functions(kappa, length):
    n = np.arange(length)
    wanted = np.exp(0.4j * n) * special.ive(n, kappa) / special.ive(0, kappa)
    assert np.allclose(density.expected_atom(0.4, float(kappa), length), wanted, rtol=1e-11, atol=1e-200)


def test_the_concentration_inverts_the_mean_length():
    kappas = np.geomspace(1e-3, 1e18, 200)
    found = [density.concentration(-np.log1p(gap)) for gap in density.shortfalls(1, kappas)]
    assert np.allclose(found, kappas, rtol=0.02, atol=0)


@pytest.mark.parametrize(("length", "samples"), [(2, 1), (12, 6), (20, 19), (40, 12), (127, 60)])
def test_the_strongest_chain_is_that_of_a_full_search(length, samples):
    rng = np.random.default_rng(length)
    for scatter in np.geomspace(0.01, 10, 20):
        places = 1 + np.sort(rng.permutation(length - 1)[:samples])
        kappas = rng.exponential(size=samples) * places ** rng.uniform(0, 2)
        phases = np.angle(np.exp(1j * (rng.uniform(0, 7) * places + scatter * rng.normal(size=samples))))
        sums = kappas[-1] * np.exp(1j * (phases[-1] + 2 * np.pi * np.arange(places[-1])) / places[-1])
        for kappa, phase, place in zip(kappas[-2::-1], phases[-2::-1], places[-2::-1], strict=True):
            nearest = np.round((place * np.angle(sums) - phase) / (2 * np.pi))
            sums += kappa * np.exp(1j * (phase + 2 * np.pi * nearest) / place)

        strength, angle = density.strongest_chain(kappas, phases, places)
        assert strength * np.exp(1j * angle) == pytest.approx(sums[abs(sums).argmax()], rel=1e-10)


def plain_support(gram, matches, samples, noise, power, activity):
    """The support, and how often a line was switched off on the way."""

    def bound(support):
        on = sorted(support)
        matrix = gram[np.ix_(on, on)] + noise / power * np.eye(len(on))
        fit = np.vdot(matches[on], np.linalg.solve(matrix, matches[on])).real / noise
        return (
            fit - np.linalg.slogdet(matrix)[1] + len(on) * np.log(noise / power * activity / (1 - activity))
        )

    support, removals = set(), 0
    while True:
        flips = [support ^ {k} for k in range(len(matches)) if len(support ^ {k}) < samples]
        best = max([support, *flips], key=bound)
        if best == support:
            return sorted(support), removals
        support, removals = best, removals + (len(best) < len(support))


def test_the_support_is_that_of_a_plain_greedy_search():
    rng, removals, sizes = np.random.default_rng(0), 0, set()
    for noise in np.geomspace(1e-3, 100, 25):
        rows = atoms(np.arange(8), rng.uniform(0, 2 * np.pi, 14)).T * (1 - noise / 1000)
        gram, matches = rows.conj() @ rows.T, rows.conj() @ (normal(rng, 5) @ rows[:5] + normal(rng, 8) / 10)
        np.fill_diagonal(gram, 8)
        wanted, removed = plain_support(gram, matches, 8, noise, 1.5, 0.3)
        removals, sizes = removals + removed, sizes | {len(wanted)}

        active, weights, covariance = choose_support(gram, matches, 8, noise, 1.5, 0.3)
        assert active.tolist() == wanted
        inverse = np.linalg.inv(gram[np.ix_(active, active)] + noise / 1.5 * np.eye(len(active)))
        assert np.allclose(covariance[np.ix_(active, active)], noise * inverse)
        assert np.allclose(weights, inverse @ matches[active])
    assert removals > 2 and {0, 7} <= sizes
