"""The blocked routines for long records against the plain ones, with blocks made small."""

import numpy as np
import pytest

import linespec
from linespec.numerics import dictionary, long_records, lowrank
from tests.support import TUNING_SEED, draw


def noise(seed, *shape):
    return np.random.default_rng(seed).standard_normal((*shape, 2)) @ [1, 1j]


def use_small_blocks(monkeypatch):
    monkeypatch.setattr(long_records, "FFT_BLOCK", 32)
    monkeypatch.setattr(dictionary, "FFT_BLOCK", 32)
    monkeypatch.setattr(long_records, "ROW_BLOCK", 10)
    monkeypatch.setattr(lowrank, "VERY_LONG", 16)


@pytest.mark.parametrize(("size", "length"), [(30, 17), (128, 128), (231, 100), (250, 1)])
def test_the_block_fft_is_the_fft_in_another_order(size, length, monkeypatch):
    use_small_blocks(monkeypatch)
    transform, signal = long_records.BlockFFT(size), noise(0, length)
    spectrum = transform.forward(signal, np.empty(size, complex))
    frequencies = [transform.frequency(place) for place in range(size)]
    np.testing.assert_allclose(spectrum, np.fft.fft(signal, size)[frequencies])
    np.testing.assert_allclose(transform.inverse(spectrum, np.empty(length, complex)), signal)


@pytest.mark.parametrize("rank", [1, 4])
def test_the_tall_qr_has_orthonormal_columns_at_any_rank(rank, monkeypatch):
    use_small_blocks(monkeypatch)
    matrix = noise(0, 203, rank) @ noise(1, rank, 4)
    basis, triangle = long_records.tall_qr(matrix)
    np.testing.assert_allclose(basis @ triangle, matrix)
    np.testing.assert_allclose(long_records.inner(basis, basis), np.eye(4), atol=1e-12)


@pytest.mark.parametrize("method", ["nomp", "fiht", "pgd", "hsnld"])
@pytest.mark.parametrize("length", [200, 201])
def test_blocks_do_not_change_a_result(method, length, monkeypatch):
    problem = draw(TUNING_SEED, length, 3, 90, 30)
    arguments = problem.values, problem.indices, length, method
    plain = linespec.estimate(*arguments, order=3, noise_variance=problem.noise_variance)
    use_small_blocks(monkeypatch)
    blocked = linespec.estimate(*arguments, order=3, noise_variance=problem.noise_variance)
    np.testing.assert_allclose(blocked.signal, plain.signal, atol=1e-8)
    assert blocked.iterations == plain.iterations
