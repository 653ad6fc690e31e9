"""Every built-in method on ordinary records: none raises, returns NaN, or calls a diverged signal converged.

This is a quick sample. `benchmarks/ordinary_records.py` draws the records, and runs a far larger sweep.
"""

import numpy as np
import pytest

import linespec
from benchmarks import ordinary_records as ordinary
from linespec.paths import METHODS
from linespec.plugins import discovery

BUILT_IN = [discovery.name_of(path) for path in discovery.modules(METHODS)]
FEW_ITERATIONS = 3  # on the long record, which would otherwise take seconds
LONGEST_DENSE = 128  # the long record of a method whose cost grows with the cube of the length


def check(method, record, **options):
    facts = {"order": record.order, "noise_variance": record.noise_variance}
    found = linespec.estimate(record.values, record.indices, len(record.signal), method, **facts, **options)
    assert np.isfinite(found.signal).all() and np.isfinite(found.omegas).all(), record.name
    assert not (found.converged and ordinary.diverged(found.signal, record.values)), record.name


@pytest.mark.parametrize("name", BUILT_IN)
def test_short_records_of_every_shape_and_pattern(name):
    pattern = "complete" if discovery.load(name).complete else None
    first = sum(name.encode())  # each method gets other records, so together they cover more combinations
    for number in range(first, first + len(ordinary.SHAPES)):
        check(name, ordinary.record(number, length=ordinary.SHORTEST + number % 13, pattern=pattern))


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_long_record(name):
    method = discovery.load(name)
    length = ordinary.LONGEST if method.max_length > 5_000 else LONGEST_DENSE
    options = {"max_iter": FEW_ITERATIONS} if "max_iter" in method.options else {}
    record = ordinary.record(
        sum(name.encode()), length=length, pattern="complete" if method.complete else "gap"
    )
    check(name, record, **options)


def test_the_records_have_their_stated_order_and_noise():
    for number in range(84):
        record = ordinary.record(number, length=64)
        singular = np.linalg.svd(
            np.lib.stride_tricks.sliding_window_view(record.signal, 32), compute_uv=False
        )
        assert np.sum(singular > 1e-11 * singular[0]) == record.order, record.name
        noise = np.mean(abs(record.values - record.signal[record.indices]) ** 2)
        assert noise == pytest.approx(record.noise_variance, rel=0.7, abs=0), record.name


@pytest.mark.parametrize(
    ("signal", "converged", "fault"),
    [(1e9, True, "diverged"), (1e9, False, ""), (np.nan, False, "InvalidOutput"), (0.0, True, "")],
)
def test_the_sweep_notices_a_fault(signal, converged, fault):
    def method(values, indices, length):
        filled = np.full(length, signal * abs(values).max())
        return linespec.Estimate(filled, np.zeros(0), np.zeros(0), converged=converged)

    found = ordinary.trial(method, ordinary.record(0))["fault"]
    assert found.startswith(fault) and bool(found) == bool(fault)
