import numpy as np
import pytest

from linespec.lines import atoms, distance
from linespec.methods.sbl_varpro import gibbs, initialise, posterior, selection, settings, spectrum
from linespec.methods.sbl_varpro.model import Atoms, Model
from linespec.methods.sbl_varpro.noise import Colour, Whitener
from linespec.methods.sbl_varpro.samples import Samples

INDICES = np.sort(np.random.default_rng(0).permutation(64)[:30])


def model_of(values, real=False, **keywords):
    return Model(Samples(values.real + 0j if real else values, INDICES, False), False, **keywords)


def test_the_spectrum_follows_the_dense_update():
    values = np.random.default_rng(1).standard_normal((30, 4)).view(complex)
    columns = atoms(INDICES, 2 * np.pi * np.arange(256) / 256)
    power = np.full(256, np.mean(abs(values) ** 2) / 256)
    for _ in range(4):
        covariance = (columns * power) @ columns.conj().T + settings.SPECTRUM_NOISE * power.sum() * np.eye(30)
        weighted = np.linalg.solve(covariance, columns).conj()
        power = power * np.mean(abs(values.T @ weighted) ** 2, axis=0) / (weighted * columns).sum(axis=0).real
    np.testing.assert_allclose(
        spectrum.sparse_powers(values, INDICES[:, None], (256,), 4), power, 1e-7, 1e-15
    )


def test_the_spectrum_peaks_at_the_lines_strongest_first():
    omegas = np.array([4.0, 1.0, 1.3])
    values = atoms(INDICES, omegas) @ [[3], [2j], [1]]
    found = spectrum.peak_omegas(spectrum.sparse_powers(values, INDICES[:, None], (256,), 25))
    np.testing.assert_allclose(found[:3, 0], omegas, atol=0.005)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("noise", [{}, {"outliers": (3, 7), "colour": Colour(5.0, 2.0, False)}])
def test_dropping_predicts_the_error_of_the_lines_that_are_left(real, noise):
    model = model_of(np.random.default_rng(2).standard_normal((30, 4)).view(complex), real, **noise)
    model.shrinkage = 0
    fit = model.fit(model.no_lines.plus(np.array([0, 0.5, 0.6, 2, 3])), 0)
    path = list(selection.eliminate(fit))
    assert [len(lines.omegas) for lines, _ in path] == [4, 3, 2, 1, 0]
    for lines, error in path:
        assert error == pytest.approx(model.fit(lines, 0).error)
    assert path[0][1] == pytest.approx(min(model.fit(fit.lines.without(k), 0).error for k in range(5)))


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("channels", [[1], [1, 2j]])
def test_weak_missing_lines_are_the_most_promising(real, channels):
    omegas = np.array([0.4, 1.1, 2.0, 1.5, 2.7])
    model = model_of(np.outer(atoms(INDICES, omegas) @ [1, 1j, -1, 0.02, 0.01j], channels), real)
    start = omegas[:3] + (0.001 if len(channels) == 1 else 0)
    found = initialise.add_promising(model.fit(model.no_lines.plus(start), 0), 2).omegas[3:, 0]
    np.testing.assert_allclose(abs(found), omegas[3:], atol=model.samples.bin[0] / 4)


@pytest.mark.parametrize("alternating", [False, True])
def test_the_whitener_inverts_the_covariance_and_keeps_its_determinant(alternating):
    errors, lags = np.random.default_rng(3).uniform(0.5, 2, 30), abs(np.subtract.outer(INDICES, INDICES))
    covariance = np.diag(errors**2) + 4 * ((-1 if alternating else 1) * np.exp(-1 / 6)) ** lags
    whiten = Whitener(INDICES, errors, Colour(6.0, 4.0, alternating))
    scale = (np.linalg.det(covariance) / np.prod(errors**2)) ** (1 / 30)
    np.testing.assert_allclose(whiten.transposed(whiten(covariance)), scale * np.eye(30), atol=1e-10)


def test_a_slot_is_drawn_by_its_likelihood():
    values = np.random.default_rng(4).standard_normal(60).view(complex)
    columns = atoms(INDICES, 2 * np.pi * np.arange(64) / 64)
    table, sure = np.array([columns.real, -columns.imag], np.float32), atoms(INDICES, np.array([1.0]))

    def covariance(lines):
        return 2 * np.eye(30) + 0.3 * lines @ lines.conj().T

    def likelihood(lines):
        return (
            np.exp(-np.vdot(values, np.linalg.solve(covariance(lines), values)).real)
            / np.linalg.det(covariance(lines)).real
        )

    weights = np.array([*(0.4 / 64 * likelihood(np.c_[sure, a]) for a in columns.T), 0.6 * likelihood(sure)])
    middles = (weights.cumsum() - weights / 2) / weights.sum()
    for place in (0, 17, 63, -1):
        slots, present = np.array([5]), np.c_[sure, columns[:, 5]].T.copy()
        inverse = gibbs._sweep(values, table, present, slots, middles[[place]], 2.0, 0.3, 0.4)
        lines = np.c_[sure, columns[:, slots[slots >= 0]]]
        assert slots[0] == place
        np.testing.assert_allclose(inverse @ covariance(lines), np.eye(30), atol=1e-5)


def test_spreading_parts_uncertain_lines_across_zero_and_leaves_the_certain():
    omegas, errors = np.array([-0.001, 0.001, 2, 2.001, 4, 4.001]), np.array([1, 1, 1e-5, 1e-5, 1e-5, 1])
    moved = omegas + posterior.spacing_shifts(Samples(np.full(30, 1j), INDICES, False), omegas, errors, 0.1)
    assert distance(moved, np.array([-0.05, 0.05, 2, 2.001, 4, 4.1])).diagonal().max() < 1e-6


@pytest.mark.parametrize("first", [0, 1000])
def test_tabulated_atoms_equal_the_exponentials(first):
    times, omegas = first + INDICES[:, None] * 1.0, np.array([[0.0], [1.3], [-3.0]])
    dampings = np.array([[0.01], [0.0], [0.2]])
    assert Atoms(times).tabulated
    np.testing.assert_allclose(Atoms(times)(omegas, dampings), atoms(times, omegas, dampings), rtol=1e-11)
