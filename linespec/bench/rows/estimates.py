"""An estimate as bytes, so that it can be scored again without its method.

The signal and the lines are kept exactly. A decomposition's factors, which outweigh them several times, are
kept in single precision.
"""

import json
import math
from typing import Any, NamedTuple

import numpy as np

from linespec.contract import Estimate

ARRAYS = {
    "signal": "<c16",
    "omegas": "<f8",
    "amplitudes": "<c16",
    "dampings": "<f8",
    "standard_errors": "<f8",
    "signal_std": "<f8",
}
SCALARS = ("converged", "iterations", "objective")


class Decomposition(NamedTuple):
    """Stands in for TensorLy's `CPTensor`, so that scoring need not import TensorLy."""

    weights: np.ndarray
    factors: list[np.ndarray]


def encode(estimate: Estimate) -> bytes:
    """A line of JSON with the scalars and each array's name, type and shape; then the arrays."""
    given = {name: getattr(estimate, name) for name in ARRAYS}
    arrays = [(name, np.asarray(part, ARRAYS[name])) for name, part in given.items() if part is not None]
    if estimate.decomposition is not None:
        weights, factors = estimate.decomposition
        peaks = [np.maximum(abs(factor).max(axis=0, initial=0), np.finfo(float).tiny) for factor in factors]
        arrays.append(("weights", np.asarray(weights, "<c16" if np.iscomplexobj(weights) else "<f8")))
        arrays += [("factor", np.asarray(f / peak, "<c8")) for f, peak in zip(factors, peaks, strict=True)]
        arrays.append(("peaks", np.asarray(peaks, "<f8")))  # so that single precision holds at any scale
    header = [getattr(estimate, name) for name in SCALARS], [(n, a.dtype.str, a.shape) for n, a in arrays]
    return b"".join([json.dumps(header).encode(), b"\n", *(array.tobytes() for _, array in arrays)])


def scalars(data: bytes) -> dict[str, Any]:
    """The estimate's columns in a row. `converged` is None if the method did not set it."""
    return dict(zip(SCALARS, json.loads(data.partition(b"\n")[0])[0], strict=True))


def decode(data: bytes) -> Estimate:
    """The inverse of `encode`. The arrays are read-only, so a metric cannot change what the next one sees."""
    parts = {name: value for name, value in scalars(data).items() if value is not None}
    header, _, data = data.partition(b"\n")
    layout = json.loads(header)[1]
    factors, start = [], 0
    for name, dtype, shape in layout:
        array = np.frombuffer(data, dtype, math.prod(shape), start).reshape(shape)
        start += array.nbytes
        if name == "factor":
            factors.append(array)
        else:
            parts[name] = array
    if factors:
        scaled = [factor * peak for factor, peak in zip(factors, parts.pop("peaks"), strict=True)]
        parts["decomposition"] = Decomposition(parts.pop("weights"), scaled)
    return Estimate(**parts)
