"""The small matrix product against NumPy's, and the aligned memory that it works on."""

import numpy as np
import pytest

from linespec.numerics.lanes import CACHE_LINE, Workspace
from linespec.numerics.matmul import PANEL, matmul, small_matmul


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_any_shape_gives_numpys_product_and_writes_nothing_else(dtype):
    rng = np.random.default_rng(0)
    for columns in range(1, 3 * PANEL):
        rows, inner = rng.integers(1, 11, 2)
        left, right = rng.standard_normal((rows, inner), dtype), rng.standard_normal((inner, columns), dtype)
        np.testing.assert_allclose(matmul(left, right), left @ right, atol=1e-5)
        if columns >= PANEL:
            fenced = np.zeros((rows + 2, columns), dtype)
            small_matmul(left, right, fenced[1:-1])
            np.testing.assert_allclose(fenced, np.pad(left @ right, [(1, 1), (0, 0)]), atol=1e-5)


def test_a_workspace_is_aligned_and_grows_only_when_it_must():
    workspace, dtype = Workspace(), np.dtype(float)
    first, smaller, larger = (workspace.array((rows, 3), dtype) for rows in (5, 2, 50))
    assert first.ctypes.data % CACHE_LINE == larger.ctypes.data % CACHE_LINE == 0
    assert np.shares_memory(first, smaller) and not np.shares_memory(first, larger)
