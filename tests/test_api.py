"""`linespec.estimate`: its conventions, and its refusals."""

import numpy as np
import pytest

import linespec

PAPER_METHODS = ["scs-cpf", "anm", "mc-pwgd"]
INDICES = np.random.default_rng(0).permutation(48)[:30]
SIGNAL = 2j * np.exp(2j * np.pi * 0.1 * np.arange(48)) + np.exp(-2j * np.pi * 0.3 * np.arange(48))


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_signs_units_and_scale(method):
    for scale in (1, 1e-12, 1e12):
        found = linespec.estimate(scale * SIGNAL[INDICES], INDICES, 48, method, order=2)
        assert found.signal / scale == pytest.approx(SIGNAL, abs=1e-3)
        assert found.frequencies == pytest.approx([0.1, -0.3], abs=1e-5)
        assert found.omegas == pytest.approx(2 * np.pi * np.array([0.9, 0.3]), abs=1e-4)
        assert found.amplitudes / scale == pytest.approx([2j, 1], abs=1e-3)
        assert list(found.dampings) == [0, 0] and found.converged


def test_nan_marks_a_missing_sample():
    record = np.where(np.isin(np.arange(48), INDICES), SIGNAL, np.nan)
    found = linespec.estimate(record, method="anm")
    assert np.array_equal(found.signal, linespec.estimate(SIGNAL[INDICES], INDICES, 48, "anm").signal)


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_an_all_zero_signal_has_no_lines(method):
    found = linespec.estimate(np.zeros(5), range(5), 12, method, order=2)
    assert found.omegas.size == 0 and list(found.signal) == [0] * 12


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"length": 2}, r"M = 3\) than the length \(N = 2"),
        ({"indices": [0, 4, 4]}, "index 4 is repeated"),
        ({"indices": [0, 4, 8]}, "index 8 is out of range"),
        ({"indices": [-1, 4, 5]}, "index -1 is out of range"),
        ({"indices": [0, 1.5, 3]}, "whole numbers"),
        ({"indices": [0, 1]}, "3 values, but indices"),
        ({"values": [1, np.inf, 3]}, "value 1 is infinite"),
        ({"values": [1, np.nan, 3]}, "value 1 is NaN"),
        ({"values": ["a", "b", "c"]}, "must be numbers"),
        ({"values": [[1, 2, 3]]}, "one row for each sample"),
        ({"values": [], "indices": []}, "no samples"),
        ({"method": "mc-pwgd"}, "must be told the order"),
        ({"method": "mc-pwgd", "order": 0}, "1 or more"),
        ({"method": "mc-pwgd", "order": 5}, "too high"),
        ({"noise_variance": -1}, "0 or more"),
        ({"length": 10**9}, "above the limit"),
        ({"method": "scs-cfp"}, "did you mean 'scs-cpf'"),
        ({"debais": True}, "did you mean 'debias'"),
        ({"solver": "magic"}, "'interior-point', 'cvxpy' or 'plain'"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        linespec.estimate(
            **{"values": [1, 2, 3], "indices": [0, 2, 5], "length": 8, "method": "anm"} | change
        )
