"""The fields' baselines against their formulas, and MIAA against a third party's code."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import linalg, signal

import linespec
from linespec.methods import janssen

BASELINES = ["ist", "pocs", "cadzow", "janssen", "linear"]
MIAA = json.loads((Path(__file__).parent / "data" / "miaa.json").read_text())["cases"]
N = 48


def record(seed=0, noise=0.1):
    rng = np.random.default_rng(seed)
    truth = np.exp(1j * np.outer(np.arange(N), [0.7, 2.1])) @ [1, 0.6j]
    indices = np.sort(rng.permutation(N)[:32])
    return truth, truth[indices] + noise * rng.normal(size=(32, 2)) @ [1, 1j], indices


def fill(method, values, indices, length=N, order=2, **options):
    return linespec.estimate(values, indices, length, method, order=order, **options).signal


@pytest.mark.parametrize("case", MIAA, ids=lambda case: case["draw"][-40:])
def test_miaa_fills_with_the_spectrum_of_a_third_partys_code(case):
    values, wanted = (np.array(case[name]) @ [1, 1j] for name in ("values", "signal"))
    found = linespec.estimate(values, case["indices"], case["length"], "miaa")
    assert linalg.norm(found.signal - wanted) < (1e-8 if case["noise_variance"] else 1e-6) * linalg.norm(
        wanted
    )
    assert found.iterations == case["iterations"]


@pytest.mark.parametrize("method", BASELINES)
def test_samples_are_kept_and_a_real_record_stays_real(method):
    _, values, indices = record()
    np.testing.assert_allclose(fill(method, values, indices)[indices], values)
    assert abs(fill(method, values.real, indices, order=4).imag).max() < 1e-9


@pytest.mark.parametrize("method", BASELINES[:-1])
def test_two_lines_are_filled_and_listed(method):
    truth, values, indices = record(noise=0.0)
    found = linespec.estimate(values, indices, N, method, order=2)
    assert linalg.norm(found.signal - truth) < 0.2 * linalg.norm(truth)
    np.testing.assert_allclose(2 * np.pi - found.omegas[:2], [0.7, 2.1], atol=0.02)


@pytest.mark.parametrize("method", BASELINES)
@pytest.mark.parametrize(("indices", "length"), [([1], 3), ([0, 1], 2), ([3, 4], 40), (range(9), 9)])
def test_tiny_constant_records_give_a_finite_signal(method, indices, length):
    assert np.isfinite(fill(method, np.ones(len(indices)), list(indices), length, order=1)).all()


def test_linear_joins_neighbours_and_holds_the_ends():
    np.testing.assert_allclose(fill("linear", [2, 2j], [1, 3], 5), [2, 2, 1 + 1j, 2j, 2j])


@pytest.mark.parametrize("method", ["ist", "pocs"])
def test_thresholding_is_its_formula_with_a_dense_fourier_matrix(method):
    _, values, indices = record()
    fourier = linalg.dft(2 * N)
    filled = np.zeros(2 * N, complex)
    filled[indices] = values
    peak = abs(fourier @ filled).max()
    if method == "pocs":
        for threshold in np.geomspace(0.99, 0.01, 12) * peak:
            bins = fourier @ filled
            filled = linalg.solve(fourier, np.where(abs(bins) > threshold, bins, 0))
            filled[indices] = values
    else:
        filled[:] = 0
        for threshold in 0.98 ** np.arange(1, 13) * peak:
            bins = fourier[:, indices] @ (values - filled[indices])
            filled += linalg.solve(fourier, np.sign(bins) * np.maximum(abs(bins) - threshold, 0))
        filled[indices] = values
    np.testing.assert_allclose(fill(method, values, indices, max_iter=12), filled[:N], atol=1e-10)


@pytest.mark.parametrize(("growing", "ranks"), [(False, [4, 4, 4, 4]), (True, [2, 4, 4, 4])])
def test_cadzow_is_truncated_svds_of_the_hankel_matrix(growing, ranks):
    _, values, indices = record()
    filled = np.zeros(N, complex)
    filled[indices] = values
    for rank in ranks:
        left, singular, right = linalg.svd(linalg.hankel(filled[:24], filled[23:]))
        flipped = (left[:, :rank] * singular[:rank] @ right[:rank])[::-1]
        filled = np.array([flipped.diagonal(n - 23).mean() for n in range(N)])
        filled[indices] = values
    found = fill("cadzow", values, indices, order=4, max_iter=4, growing_rank=growing)
    np.testing.assert_allclose(found, filled, atol=1e-9)


def test_burg_finds_the_filter_of_an_autoregression():
    taps = np.poly([0.9 * np.exp(1j), 0.7j])
    noise = np.random.default_rng(0).normal(size=(20_000, 2)) @ [1, 1j]
    np.testing.assert_allclose(janssen.burg(signal.lfilter([1], taps, noise), 2), taps, atol=0.02)


def test_a_step_of_janssen_minimises_the_prediction_error():
    _, values, indices = record()
    start = np.zeros(N, complex)
    start[indices] = values
    missing = np.setdiff1d(np.arange(N), indices)
    taps = janssen.burg(start, N // 3)
    convolution = np.vstack([linalg.convolution_matrix(a, N, "valid") for a in (taps, taps[::-1].conj())])
    wanted = linalg.lstsq(convolution[:, missing], -convolution @ start)[0]
    np.testing.assert_allclose(fill("janssen", values, indices, max_iter=1)[missing], wanted, atol=1e-9)
