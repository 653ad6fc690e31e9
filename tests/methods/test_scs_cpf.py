"""SCS-CPF as a user meets it: planted solutions, the decomposition, options and warnings."""

import tracemalloc
import warnings

import numpy as np
import pytest
from tensorly.cp_tensor import CPTensor

import linespec
from linespec.lines import atoms
from linespec.numerics import hankel, tensor
from linespec.paths import STUDIES
from linespec.plugins import discovery
from tests.support import TUNING_SEED, draw, frequency_error

pytestmark = pytest.mark.filterwarnings("error")
OMEGAS, AMPLITUDES = np.array([0.7, 2.9, 5.1]), np.array([1.5, -1j, 0.5 + 0.5j])


def planted(length, samples, order=3, **options):
    signal = atoms(np.arange(length), OMEGAS[:order]) @ AMPLITUDES[:order]
    indices = np.random.default_rng(0).permutation(length)[:samples]
    return signal, linespec.estimate(signal[indices], indices, length=length, method="scs-cpf", **options)


def solve(problem, **options):
    length = len(problem.signal)
    found = linespec.estimate(problem.values, problem.indices, length=length, method="scs-cpf", **options)
    return found, np.linalg.norm(found.signal - problem.signal) / np.linalg.norm(problem.signal)


def paper_factors(N, L, P):
    A = np.exp(-1j * np.outer(np.arange(N - L - P + 2), OMEGAS))
    B = np.exp(-1j * np.outer(np.arange(L - 1, -1, -1), OMEGAS))
    return A, B, AMPLITUDES * np.exp(-1j * np.outer(np.arange(P), OMEGAS))


@pytest.mark.parametrize(("N", "L", "P"), [(127, 63, 2), (40, 11, 4), (41, 30, 3)])
def test_the_tensor_and_its_decomposition_are_the_papers(N, L, P):
    signal, found = planted(N, N, L=L, P=P)
    factors = paper_factors(N, L, P)
    expected = np.einsum("ik,jk,pk->ijp", *factors)
    np.testing.assert_allclose(signal[tensor.positions(N, L, P)], expected, atol=1e-12)
    assert isinstance(found.decomposition, CPTensor)
    np.testing.assert_allclose(found.decomposition.to_tensor(), expected, atol=1e-5)
    for true, estimated in zip(factors, found.decomposition.factors, strict=True):  # largest first
        cosines = abs(np.sum(true.conj() * estimated[:, :3], axis=0)) / np.linalg.norm(true, axis=0)
        np.testing.assert_allclose(cosines, 1, atol=1e-3)


@pytest.mark.parametrize("length", [63, 64])
@pytest.mark.parametrize(("L", "P"), [(None, 2), (20, 2), (40, 3), (None, 5), (12, 19), (8, 40)])
def test_planted_lines_are_found(length, L, P):
    signal, found = planted(length, 36, L=L, P=P)
    assert found.converged
    np.testing.assert_allclose(found.signal, signal, atol=1e-4)
    np.testing.assert_allclose(found.omegas, OMEGAS, atol=1e-5)
    np.testing.assert_allclose(found.amplitudes, AMPLITUDES, atol=1e-4)


@pytest.mark.parametrize(("length", "order"), [(1, 1), (2, 1), (3, 1), (4, 1), (5, 2), (8, 2)])
def test_the_shortest_signals_are_reproduced(length, order):
    signal, found = planted(length, length, order)
    np.testing.assert_allclose(found.signal, signal, atol=1e-4)
    assert len(found.omegas) == order


def test_a_real_cosine_with_a_harmonic_is_recovered():
    """Its components share their columns of A and B, so that a sum over a single slice is singular."""
    n = np.arange(256)
    signal = np.cos(2 * np.pi * 0.12501 * n) + 0.03 * np.cos(2 * np.pi * 0.37503 * n)
    found = linespec.estimate(signal + 1e-3 * np.random.default_rng(0).normal(size=256), method="scs-cpf")
    assert np.linalg.norm(found.signal - signal) < 1e-3 * np.linalg.norm(signal)


def test_many_equal_lines_are_not_given_up_on():
    found, error = solve(draw(TUNING_SEED, 127, 40, 127, separation=3.0))
    assert error < 1e-5
    assert len(found.omegas) == 40


def test_lines_a_twentieth_of_a_bin_apart_are_told_apart():
    problem = draw(TUNING_SEED, 127, 2, 50, separation=0.05)
    found, _ = solve(problem)
    assert len(found.omegas) == 2
    assert frequency_error(problem.omegas, found.omegas) < 1e-4


@pytest.mark.parametrize("snr_db", [10, 20, 40])
def test_the_completed_signal_is_no_noisier_than_its_samples(snr_db):
    errors = [solve(draw(TUNING_SEED, 127, 3, 25, snr_db, trial))[1] for trial in range(25, 34)]
    assert -20 * np.log10(np.median(errors)) > snr_db


def test_a_hopeless_problem_stops_sooner_than_a_solvable_one():
    (hopeless, error), (solved, small) = (solve(draw(TUNING_SEED, 127, K, 50)) for K in (41, 9))
    assert small < 1e-5 < 0.1 < error
    assert hopeless.iterations < 0.7 * solved.iterations


@pytest.mark.parametrize(("length", "P"), [(2_047, None), (600, 30)])
def test_a_large_tensor_is_never_formed(length, P):
    planted(64, 36)  # compiles the kernels
    tracemalloc.start()
    try:
        signal, found = planted(length, 200, order=2, P=P)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 16 * np.prod(found.decomposition.shape) / 2
    np.testing.assert_allclose(found.signal, signal, atol=1e-3)
    np.testing.assert_allclose(found.omegas, OMEGAS[:2], atol=1e-6)


def test_a_long_noisy_record_stops_before_its_rank_has_grown_to_the_limit():
    found, error = solve(draw(TUNING_SEED, 1_199, 2, 200, 10))
    assert found.iterations < 100  # annealing alone has 144 sweeps
    assert -20 * np.log10(error) > 17


def test_samples_taken_for_noise_give_no_line():
    found = linespec.estimate(np.eye(40)[17], method="scs-cpf")
    assert len(found.omegas) == 0


def test_the_signal_is_the_average_of_the_copies_even_where_they_disagree():
    found, _ = solve(draw(TUNING_SEED, 127, 3, 25, 10))
    fitted, places = found.decomposition.to_tensor(), tensor.positions(127)
    np.testing.assert_allclose(found.signal, hankel.average(fitted, places), atol=1e-12)
    assert np.linalg.norm(fitted - found.signal[places]) > 0.01 * np.linalg.norm(fitted)


def test_the_columns_option_reads_one_line_from_each_component():
    (_, joint), (_, columns) = planted(64, 36), planted(64, 36, lines="columns")
    np.testing.assert_array_equal(columns.signal, joint.signal)
    np.testing.assert_allclose(
        np.sort(columns.omegas), np.sort(tensor.column_omegas(columns.decomposition.factors))
    )
    assert frequency_error(OMEGAS, columns.omegas) < 1e-3


def test_the_textbook_start_finds_strong_lines_and_prunes_a_weak_one():
    signal, found = planted(64, 64, start="textbook")
    np.testing.assert_allclose(found.signal, signal, atol=1e-4)
    faint = atoms(np.arange(64), OMEGAS) @ [1, 1, 0.02]
    faint[np.random.default_rng(0).permutation(64)[:32]] = np.nan
    assert len(linespec.estimate(faint, method="scs-cpf").omegas) == 3
    assert len(linespec.estimate(faint, method="scs-cpf", start="textbook").omegas) < 3


def test_the_textbook_start_depends_on_the_scale_of_the_samples():
    unscaled = discovery.load(STUDIES / "methods" / "scs_cpf_textbook_unscaled.py").function
    errors = []
    for trial in range(16):
        problem = draw(TUNING_SEED, 127, 3, 25, 40, trial)
        gains = np.array([1, 10]) / np.sqrt(np.mean(abs(problem.values) ** 2))
        found = [unscaled(gain * problem.values, problem.indices, 127).signal / gain for gain in gains]
        errors.append(np.linalg.norm(found - problem.signal, axis=1) / np.linalg.norm(problem.signal))
    at_unit_power, larger = np.sum(np.array(errors) < 0.03, axis=0)
    assert larger >= at_unit_power + 3 > 3


def test_one_slice_breaks_kruskals_condition_except_at_rank_one():
    with pytest.warns(UserWarning, match=r"Kruskal's condition fails for rank 3 .* at most 7, below 8"):
        signal, found = planted(64, 45, P=1)
    np.testing.assert_allclose(found.signal, signal, atol=1e-4)
    assert planted(64, 45, order=1, P=1)[1].decomposition.rank == 1


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_scaling_the_samples_scales_the_decomposition(scale):
    signal = atoms(np.arange(32), OMEGAS) @ AMPLITUDES
    found = linespec.estimate(scale * signal, method="scs-cpf")
    np.testing.assert_allclose(
        found.decomposition.to_tensor() / scale, signal[tensor.positions(32)], atol=1e-5
    )


@pytest.mark.parametrize(
    ("length", "options", "message"),
    [
        (64, {"L": 70}, "do not fit a length of 64"),
        (64, {"P": 65}, "do not fit a length of 64"),
        (64, {"P": 0}, "greater than 0"),
        (64, {"start": "random"}, "'annealed' or 'textbook'"),
        (64, {"lines": "rows"}, "'subspace' or 'columns'"),
        (1000, {"P": 300, "start": "textbook"}, "36,960,000 entries"),
        (16_384, {"P": 16, "solver": "plain"}, "above the limit of solver='plain'"),
        (16_384, {"P": 17}, "above the limit of 131,072"),
        (16_385, {}, "above the limit of 16,384"),
    ],
)
def test_bad_options_are_refused(length, options, message):
    with pytest.raises(ValueError, match=message):
        planted(length, 20, **options)


def test_any_shape_and_mask_give_a_finite_estimate():
    warnings.filterwarnings("ignore", "Kruskal")
    rng = np.random.default_rng(0)
    for trial in range(40):
        N = int(rng.integers(2, 50))
        P = int(rng.integers(1, min(N, 5) + 1))
        K, M = min(4, N // 2), int(rng.integers(1, N + 1))
        problem = draw(TUNING_SEED, N, K, M, [np.inf, 10][trial % 2], trial)
        start = "annealed" if trial % 5 else "textbook"
        found, error = solve(problem, L=int(rng.integers(1, N - P + 2)), P=P, start=start)
        assert np.isfinite(error)
        assert len(found.omegas) <= found.decomposition.rank
