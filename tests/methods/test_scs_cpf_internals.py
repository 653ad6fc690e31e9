"""The kernels and the posterior of SCS-CPF against their dense formulas."""

import numpy as np
import pytest

from linespec.methods import scs_cpf
from linespec.methods.scs_cpf import kernels, plain
from linespec.methods.scs_cpf.convolved import Convolved
from linespec.methods.scs_cpf.formed import Formed
from linespec.methods.scs_cpf.layout import Layout
from linespec.methods.scs_cpf.posterior import PRIOR, Posterior
from tests.support import TUNING_SEED, draw

precisions = pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-4), (np.float64, 1e-11)])
forms = pytest.mark.parametrize("form", [Formed, Convolved])

PAPER = Layout(((20,), (19,), (2,)))
LAYOUTS = {
    "paper": PAPER,
    "wide": Layout(((7,), (33,), (3,))),
    "one slice": Layout(((16,), (16,), (1,))),
    "deep": Layout(((5,), (4,), (18,))),
    "channels": Layout(((18, 1), (9, 1), (1, 3)), channels=True),
    "plane": Layout(((5, 4), (3, 2), (1, 3))),
    "whole second axis": Layout(((6, 1), (5, 1), (1, 7))),
    "plane with channels": Layout(((5, 4, 1), (2, 3, 1), (1, 1, 2)), channels=True),
}
layouts = pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)


def normal(rng, *shape):
    return rng.standard_normal((*shape, 2)) @ [1, 1j]


def split(array, dtype, lanes=None):
    """(entries, rows) complex to (entries, 2, lanes) real."""
    padded = np.pad(array, [(0, 0), (0, (lanes or array.shape[1]) - array.shape[1])])
    return np.ascontiguousarray(np.stack([padded.real, padded.imag], axis=1), dtype)


def join(packed):
    return packed[:, 0] + 1j * packed[:, 1]


def pack(matrices, vectors):
    rows, columns = np.tril_indices(vectors.shape[1])
    return np.hstack([matrices[:, rows, columns], vectors]).T


def outer(means):
    return means.conj()[:, :, None] * means[:, None, :]


def second_moments(posterior):
    rows, columns = np.tril_indices(posterior.rank)
    for packed, size in zip(posterior.moments, posterior.shape, strict=True):
        lower = join(packed)[: len(rows), :size].T
        matrices = np.zeros((size, posterior.rank, posterior.rank), complex)
        matrices[:, columns, rows], matrices[:, rows, columns] = lower.conj(), lower
        yield matrices


def unfolded_by_hand(series, layout):
    """The tensor of a flat series: an entry holds the sample at the sum of its rows' places."""
    a, b, c = (np.array([place[::-1] for place in np.ndindex(box[::-1])]).T for box in layout.boxes)
    sums = a[:, :, None, None] + b[:, None, :, None] + c[:, None, None, :]
    return series.reshape(layout.grid, order="F")[tuple(sums)]


def samples(layout):
    """Flat noisy data, and a mask that all channels share."""
    length, channels = np.prod(layout.grid), layout.grid[-1] if layout.channels else 1
    mask = np.tile(np.random.default_rng(1).random(length // channels) < 0.7, channels) * 1.0
    return draw(TUNING_SEED, length, 3, length, 20).values * mask, mask


def started(layout=PAPER, form=Formed, rank=5):
    """A tuned and a dense posterior of noisy samples, at the same random means."""
    rng, shape, (data, mask) = np.random.default_rng(0), layout.shape, samples(layout)
    tuned = Posterior(form(data, mask, layout))
    dense = plain.PlainPosterior(unfolded_by_hand(data, layout), unfolded_by_hand(mask, layout))
    means = [normal(rng, rows, rank) for rows in shape]
    for posterior in (tuned, dense):  # in two parts, so that components are added to others
        posterior.add([mean[:, :2] for mean in means])
        posterior.add([mean[:, 2:] for mean in means])
    tuned.use(np.float64)
    tuned.precision = dense.precision = 30.0
    return tuned, dense


@precisions
@pytest.mark.parametrize(("slices", "stride"), [(1, 1), (2, 1), (17, 1), (3, 0), (4, 7)])
def test_the_sums_match_their_formulas(dtype, tolerance, slices, stride):
    rng = np.random.default_rng(0)
    seen, second, third = (
        normal(rng, 6, 32 + (slices - 1) * stride),
        normal(rng, 6, 32),
        normal(rng, 6, slices),
    )
    windows = seen[:, np.add.outer(np.arange(32), stride * np.arange(slices))]
    out = np.full((6, 2, 32), np.nan, dtype)
    parts = np.split(split(seen, dtype), [4])
    kernels.sum_over_slices(*parts, split(third, dtype, 32), slices, (stride, stride), out)
    np.testing.assert_allclose(join(out), np.einsum("eip,ep->ei", windows, third), atol=tolerance)
    out[:] = 0
    kernels.sum_over_rows(*parts, split(second, dtype), slices, (stride, stride), out)
    np.testing.assert_allclose(
        out, split(np.einsum("ejp,ej->ep", windows, second), float, 32), atol=tolerance
    )


@precisions
@pytest.mark.parametrize(("rows", "rank", "step"), [(1, 1, 1.0), (16, 4, 1.0), (21, 9, 1.85)])
def test_the_row_update_matches_a_dense_inverse(dtype, tolerance, rows, rank, step):
    rng, lanes = np.random.default_rng(0), 16 * -(-rows // 16)
    design, target, old = normal(rng, rows, rank, rank + 2), normal(rng, rows, rank), normal(rng, rows, rank)
    gram, ridge = design @ design.conj().transpose(0, 2, 1), 0.5 + rng.random(rank)
    moments = split(pack(outer(old), old), dtype, lanes)
    kernels.update_rows(split(pack(gram, target.conj()), dtype, lanes), ridge, 3.0, step, rows, moments)

    inverse = np.linalg.inv(gram + np.diag(ridge))
    mean = old + step * (np.einsum("irs,is->ir", inverse, target) - old)
    expected = split(pack(inverse.conj() / 3 + outer(mean), mean), float, lanes)
    np.testing.assert_allclose(moments, expected, atol=tolerance)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_singular_system_with_a_ridge_below_rounding_is_still_solved(dtype):
    """A row that meets fewer samples than there are components has one. It must still fit those samples."""
    rng, rank = np.random.default_rng(0), 20
    design, samples = 10 * normal(rng, 16, 3, rank), normal(rng, 16, 3)
    gram, target = design.conj().mT @ design, np.einsum("imr,im->ir", design.conj(), samples)
    system = split(pack(gram, target.conj()), dtype)
    moments = np.zeros_like(system)
    kernels.update_rows(system, np.full(rank, 1e-20), 1e6, 1.0, 16, moments)
    assert np.isfinite(moments).all()
    np.testing.assert_allclose(np.einsum("imr,ri->im", design, join(moments)[-rank:]), samples, atol=1e-3)


@forms
@layouts
def test_sweeps_and_pruning_match_the_dense_model(layout, form):
    tuned, dense = started(layout, form)
    for step, kept in [(1.0, [1, 1, 1, 1, 1]), (1.85, [1, 0, 1, 1, 0]), (1.0, [1, 1, 1])]:
        for model in (tuned, dense):
            model.keep(np.array(kept, bool))
            model.sweep(step)
        expected = [*dense.means(), *dense.moments, dense.relevance, dense.best_precision()]
        found = [*tuned.means(), *second_moments(tuned), tuned.relevance, tuned.best_precision()]
        for value, reference in zip(found, expected, strict=True):
            np.testing.assert_allclose(value, reference, rtol=1e-7, atol=1e-9)


@precisions
@layouts
def test_the_transforms_give_the_sums_of_the_formed_matrices(layout, dtype, tolerance):
    posterior = started(layout)[0]
    for mode in range(2):
        moments = posterior.moments[mode].astype(dtype)
        formed, convolved = (
            form(*samples(layout), layout).seen(mode, moments, 5) for form in (Formed, Convolved)
        )
        for found, expected in zip(convolved, formed, strict=True):
            assert found.dtype == expected.dtype == dtype
            np.testing.assert_allclose(found, expected, atol=tolerance)


@forms
@layouts
def test_a_fit_and_its_residual_match_their_formulas(layout, form):
    rng, (data, mask) = np.random.default_rng(0), samples(layout)
    factors = [normal(rng, rows, 3) for rows in layout.shape]
    tensor, places = np.einsum("ir,jr,pr->ijp", *factors), unfolded_by_hand(np.arange(len(data)), layout)
    signal = np.array([tensor[places == place].mean() for place in range(len(data))])

    folded = form(data, mask, layout)
    fit = folded.describe(factors)
    np.testing.assert_allclose(fit.signal, signal, atol=1e-11)
    assert fit.size == pytest.approx(np.linalg.norm(tensor))
    assert fit.disagreement == pytest.approx(np.linalg.norm(tensor - signal[places]) / fit.size)

    for given, model in [(None, 0), (fit, tensor if form is Formed else signal[places])]:
        expected = ((data[places] - model) * mask[places] / mask.mean()).reshape(len(tensor), -1)
        unfolded, adjoint = folded.residual(given)
        right, left = normal(rng, expected.shape[1], 2), normal(rng, len(expected), 2)
        np.testing.assert_allclose(unfolded @ right, expected @ right, atol=1e-10)
        np.testing.assert_allclose(adjoint @ left, expected.conj().T @ left, atol=1e-10)


def evidence_bound(posterior):
    """E[log p] - E[log q] up to a constant, from the posterior's moments alone."""
    places = np.indices(posterior.shape).sum(axis=0)
    data, mask = posterior.folded.data[places], posterior.folded.mask[places]
    means, moments = posterior.means(), list(second_moments(posterior))
    fitted, power = np.einsum("ir,jr,pr->ijp", *means), np.einsum("irs,jrs,prs->ijp", *moments).real
    error = np.sum(mask * (abs(data) ** 2 - 2 * (data.conj() * fitted).real + power))
    squares = sum(np.einsum("irr->r", moment).real for moment in moments)
    entropy = sum(np.linalg.slogdet(S - outer(m))[1].sum() for S, m in zip(moments, means, strict=True))
    gammas = [(mask.sum(), posterior.precision, error), (sum(posterior.shape), posterior.relevance, squares)]
    return entropy + sum(
        np.sum((PRIOR + n) * np.log(mean) - mean * (PRIOR + rate)) for n, mean, rate in gammas
    )


@pytest.mark.parametrize("step", [1.0, 1.7])
def test_the_bound_rises_once_the_noise_precision_is_free(step):
    posterior, bounds = started()[0], []
    for _ in range(30):
        posterior.sweep(step)
        bounds.append(evidence_bound(posterior))
        posterior.precision = posterior.best_precision()
        bounds.append(evidence_bound(posterior))
    assert np.diff(bounds).min() > -1e-8
    assert bounds[-1] > bounds[0] + 100


def test_a_snapshot_is_left_alone():
    posterior = started()[0]
    snapshot, before = posterior.copy(), posterior.means()
    posterior.sweep()
    for mean, expected in zip(snapshot.means(), before, strict=True):
        np.testing.assert_array_equal(mean, expected)


@pytest.mark.parametrize(("K", "M", "snr_db"), [(3, 25, 30), (5, 40, np.inf), (30, 40, np.inf)])
def test_the_tuned_method_matches_the_plain_one(K, M, snr_db):
    problem = draw(TUNING_SEED, 127, K, M, snr_db)
    tuned, dense = (
        scs_cpf.estimate(problem.values, problem.indices, 127, solver=solver) for solver in ("fast", "plain")
    )
    np.testing.assert_allclose(tuned.signal, dense.signal, atol=1e-3)
    np.testing.assert_allclose(np.sort(tuned.omegas), np.sort(dense.omegas), atol=1e-4)
