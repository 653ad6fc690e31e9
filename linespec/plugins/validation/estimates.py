"""Validate what a method returns, and put it in standard form."""

from dataclasses import replace
from typing import Any

import numpy as np

from linespec import lines
from linespec.contract import Estimate, InvalidOutput, Length, shape_of, wrap


def checked(found: Any, length: Length, order: int | None, channels: tuple[int, ...] = ()) -> Estimate:
    """A finite estimate with its lines strongest first. A bare signal has its lines read from it.

    `channels` is the shape of one sample. A line's strength is its power over all channels.
    """
    shape = shape_of(length)
    if not isinstance(found, Estimate):
        signal = _array("signal", found, complex, shape + channels)
        found = lines.from_signal(signal, order, dimensions=len(shape))

    dimensions = (len(shape),) if isinstance(length, tuple) else ()
    signal = _array("signal", found.signal, complex, shape + channels)
    omegas = _array("omegas", found.omegas, float, (np.size(found.omegas) // len(shape), *dimensions))
    amplitudes = _array("amplitudes", found.amplitudes, complex, (len(omegas), *channels))
    dampings = _array("dampings", found.dampings, float, omegas.shape)
    errors = found.standard_errors
    if errors is not None and np.size(errors) == omegas.size == 0:
        errors = np.zeros(omegas.shape)
    if errors is not None and np.shape(errors) != omegas.shape:
        raise InvalidOutput(f"standard_errors has shape {np.shape(errors)}, not {omegas.shape}")
    signal_std = None if found.signal_std is None else _signal_std(found.signal_std, signal.shape)
    if found.decomposition is not None and not _is_cp(found.decomposition):
        raise InvalidOutput(
            "decomposition is not a CPTensor: weights (R,), and two or more factors (rows, R)"
        )

    strengths = np.hypot.reduce(abs(amplitudes), axis=1) if channels else abs(amplitudes)
    ranking = np.argsort(-strengths, kind="stable")
    return replace(
        found,
        signal=signal,
        omegas=wrap(omegas[ranking]),
        amplitudes=amplitudes[ranking],
        dampings=dampings[ranking],
        standard_errors=None if errors is None else np.asarray(errors, float)[ranking],
        signal_std=signal_std,
        converged=bool(found.converged),
        iterations=int(found.iterations),
        objective=None if found.objective is None else float(found.objective),
    )


def _signal_std(given: Any, shape: tuple[int, ...]) -> np.ndarray:
    signal_std = _array("signal_std", given, float, shape)
    if (signal_std < 0).any():
        raise InvalidOutput("signal_std holds negative values")
    return signal_std


def _is_cp(decomposition: Any) -> bool:
    try:
        weights, factors = decomposition
        return len(factors) >= 2 and all(factor.shape[1:] == (len(weights),) for factor in factors)
    except (TypeError, ValueError, AttributeError):
        return False


def _array(name: str, given: Any, dtype: type, shape: tuple[int, ...]) -> np.ndarray:
    try:
        array: np.ndarray = np.asarray(given).astype(dtype, casting="same_kind")
    except (TypeError, ValueError):
        raise InvalidOutput(f"{name} is not an array of {dtype.__name__} numbers: {given!r:.60}") from None
    if array.shape == (0,) == shape[:1]:  # no lines
        return array.reshape(shape)
    if array.shape != shape:
        raise InvalidOutput(f"{name} has shape {array.shape}, not {shape}")
    if not np.isfinite(array).all():
        raise InvalidOutput(f"{name} holds NaN or infinite values")
    return array
