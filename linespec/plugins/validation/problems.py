"""Validate what a scenario returns, and put it in standard form."""

import numbers
from dataclasses import replace
from typing import Any

import numpy as np

from linespec.problem import Problem

MAX_SIZE = 10_000_000  # entries of a signal


def checked(found: Any) -> Problem:
    """The problem with read-only arrays of the right types and shapes, and its samples in ascending order."""
    if not isinstance(found, Problem):
        raise ValueError(f"it is {type(found).__name__}, not a linespec.Problem")
    signal, values = _array("signal", found.signal, complex), _array("values", found.values, complex)
    indices = _array("indices", found.indices, float)
    if indices.ndim not in (1, 2) or not indices.size:
        raise ValueError(f"indices has shape {indices.shape}: there must be one place or more")
    dimensions, channels = indices.shape[1:], values.shape[1:2]
    if values.shape != (len(indices), *channels):
        raise ValueError(f"there are {len(indices)} indices, but values has shape {values.shape}")
    grid = signal.shape[: max(dimensions, default=1)]
    if signal.shape != grid + channels or len(grid) != max(dimensions, default=1):
        raise ValueError(
            f"signal has shape {signal.shape}, which does not suit values of shape {values.shape}"
        )
    if len(grid) > 1 and min(grid) == 1:
        raise ValueError(f"signal has shape {signal.shape}: a dimension of one place has no frequency")
    if signal.size > MAX_SIZE:
        raise ValueError(f"signal has {signal.size:,} entries, above the limit of {MAX_SIZE:,}")

    ascending = _ascending(indices, grid)
    arrays = {"signal": signal, "values": values[ascending], "indices": indices[ascending].astype(np.int64)}
    arrays |= _lines(found, dimensions, channels)
    for array in arrays.values():
        array.flags.writeable = False  # all the metrics see the same problem

    order = len(arrays["omegas"]) if found.order is None and "omegas" in arrays else found.order
    if order is not None and (not isinstance(order, numbers.Integral) or order < 0):
        raise ValueError(f"order must be a whole number, 0 or more, not {order!r}")
    noise: Any = found.noise_variance or 0.0
    if not isinstance(noise, numbers.Real) or not 0 <= float(noise) < np.inf:
        raise ValueError(f"noise_variance must be a finite number, 0 or more, not {noise!r:.60}")
    facts: dict[str, Any] = {"order": None if order is None else int(order), "noise_variance": float(noise)}
    problem = replace(found, **(arrays | facts))
    if not problem.scored.any():
        raise ValueError("signal has no known entry to score")
    if np.isnan(signal).any() and "omegas" in arrays:
        raise ValueError("signal holds NaN, though its lines are known")
    if order != 0 and not signal[problem.scored].any():
        raise ValueError("signal is zero everywhere; for pure noise, set order=0")
    return problem


def _ascending(indices: np.ndarray, grid: tuple[int, ...]) -> np.ndarray:
    places = indices.reshape(len(indices), -1)
    if (places != places.round()).any():
        raise ValueError("indices must be whole numbers")
    outside = (places < 0) | (places >= grid)
    if outside.any():
        raise ValueError(
            f"index {places[outside][0]:g} is outside a signal of shape {grid}; they count from 0"
        )
    flat = np.ravel_multi_index(tuple(places.astype(np.int64).T), grid)
    ascending = np.argsort(flat)
    repeats = np.diff(flat[ascending]) == 0  # type: ignore[index]
    if repeats.any():
        raise ValueError(f"index {indices[ascending[repeats.argmax()]].astype(int)} is repeated")
    return ascending


def _lines(found: Problem, dimensions: tuple[int, ...], channels: tuple[int, ...]) -> dict[str, np.ndarray]:
    kinds = {
        "omegas": (float, dimensions),
        "amplitudes": (complex, channels),
        "dampings": (float, dimensions),
    }
    lines: dict[str, np.ndarray] = {}
    for name, (dtype, rest) in kinds.items():
        if getattr(found, name) is None:
            continue
        if found.omegas is None:
            raise ValueError(f"it has {name} but no omegas")
        lines[name] = _array(name, getattr(found, name), dtype)
        count = len(np.atleast_1d(lines["omegas"]))
        wanted = (count, *rest)
        if lines[name].shape != wanted:
            raise ValueError(f"{name} has shape {lines[name].shape}, not {wanted}")
    return lines


def _array(name: str, given: Any, dtype: type) -> np.ndarray:
    try:
        if name == "indices" and np.asarray(given).dtype == bool:
            raise TypeError
        array: np.ndarray = np.asarray(given).astype(dtype, casting="same_kind")
    except (TypeError, ValueError):
        kind = "whole" if name == "indices" else {float: "real", complex: "complex"}[dtype]
        raise ValueError(f"{name} is not an array of {kind} numbers") from None
    if np.isinf(array).any() or (name != "signal" and np.isnan(array).any()):
        raise ValueError(f"{name} holds NaN or infinite values")
    return array
