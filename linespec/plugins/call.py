"""One call of a method: check the samples, tell it what it needs, and check what it returns.

Fingerprints do not cover this code. After a change to what a method is given, or to how its answer is read,
raise the method contract's version in bench/rows/fingerprints.py.
"""

import contextlib
import math
import numbers
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from linespec.contract import Estimate, Length, shape_of
from linespec.plugins import discovery
from linespec.plugins.loading import declarations
from linespec.plugins.method import Method
from linespec.plugins.validation import estimates, samples
from linespec.problem import Problem


def request(problem: Problem, needs: tuple[str, ...]) -> dict[str, Any]:
    """The arguments of `run` for a trial: all that a method learns of it."""
    facts = {fact: getattr(problem, fact) if fact in needs else None for fact in ("order", "noise_variance")}
    return {"values": problem.values, "indices": problem.indices, "length": problem.length, **facts}


def run(
    method: Method,
    values: ArrayLike,
    indices: ArrayLike | None,
    length: Length | None,
    order: int | None,
    noise_variance: float | None,
    options: dict[str, Any],
) -> Estimate:
    """`linespec.estimate`, for a method that is already loaded and options that are already checked."""
    given, places, length = samples.checked(values, indices, length)
    shape, channels = shape_of(length), given[0].size
    check_shape(method, len(shape), channels)
    bounding_box = np.ravel(places.max(axis=0) - places.min(axis=0) + 1)
    span = math.prod(bounding_box.tolist())
    method.check_size(length, len(places), span, channels)
    facts = _facts(method, math.prod(shape), channels, order, noise_variance)

    method.set_up()
    values, indices, size = _squeezed(given, places, length)
    if values.any():
        found = method.function(values, indices, size, **facts, **options)
    else:
        found = Estimate(np.zeros(shape + values.shape[1:]), np.zeros(0), np.zeros(0))
    found = estimates.checked(found, size, facts.get("order"), values.shape[1:])
    if (values.ndim, indices.ndim) == (given.ndim, places.ndim):
        return found
    return _unsqueezed(found, shape, places.shape[1:], given.shape[1:])


def check_shape(method: Method, dimensions: int, channels: int, folders: Iterable[Path] = ()) -> None:
    """Refuse a shape that the method does not declare, and name the methods that do."""
    if not method.takes(dimensions, channels):
        others = ", ".join(_methods_taking(dimensions, channels, folders))
        advice = f"these do: {others}" if others else "no other method does either"
        raise ValueError(f"'{method.name}' does not take {shape_in_words(dimensions, channels)}; {advice}")


def shape_in_words(dimensions: int, channels: int) -> str:
    counts = {"channels": channels, "dimensions": dimensions}
    return " in ".join(f"{count} {noun}" for noun, count in counts.items() if count > 1)


def _methods_taking(dimensions: int, channels: int, folders: Iterable[Path]) -> list[str]:
    """The methods are read and not imported, which would be slow and would run the user's other files."""
    names = []
    for name, places in discovery.available(folders).items():
        with contextlib.suppress(ValueError, TypeError, OSError):  # skip a broken one
            constants = declarations.constants(discovery.file_of(places[0]))
            if dimensions <= constants.get("DIMENSIONS", 1) and (channels == 1 or constants.get("CHANNELS")):
                names.append(name)
    return names


def _squeezed(
    values: np.ndarray, indices: np.ndarray, length: Length
) -> tuple[np.ndarray, np.ndarray, Length]:
    """Drop the axis of a single channel or dimension, so that every method can take the samples."""
    if values.shape[1:] == (1,):
        values = values[:, 0]
    if indices.shape[1:] == (1,):
        indices, length = indices[:, 0], shape_of(length)[0]
    return values, indices, length


def _unsqueezed(
    found: Estimate, shape: tuple[int, ...], dimensions: tuple[int, ...], channels: tuple[int, ...]
) -> Estimate:
    """Restore the axes that `_squeezed` dropped."""
    errors, signal_std = found.standard_errors, found.signal_std
    return replace(
        found,
        signal=found.signal.reshape(shape + channels),
        omegas=found.omegas.reshape(-1, *dimensions),
        amplitudes=found.amplitudes.reshape(-1, *channels),
        dampings=found.dampings.reshape(-1, *dimensions),
        standard_errors=None if errors is None else errors.reshape(-1, *dimensions),
        signal_std=None if signal_std is None else signal_std.reshape(shape + channels),
    )


def _facts(
    method: Method, length: int, channels: int, order: int | None, noise_variance: float | None
) -> dict[str, Any]:
    """The prior information that this method is told, validated."""
    facts: dict[str, Any] = {"noise_variance": 0.0} if "noise_variance" in method.needs else {}
    if order is not None:
        facts["order"] = samples.count("order", order)
        most = length * channels // (channels + 1)  # a line has a pole, and an amplitude in each channel
        if "order" in method.keywords and order > most:
            raise ValueError(f"order {order} is too high: {length} samples fix at most {most} lines")
    elif "order" in method.needs:
        raise ValueError(f"'{method.name}' must be told the order, the number of lines")
    if noise_variance is not None:
        if not isinstance(noise_variance, numbers.Real) or not 0 <= float(noise_variance) < np.inf:
            raise ValueError(f"noise_variance must be a finite number, 0 or more, not {noise_variance!r}")
        facts["noise_variance"] = float(noise_variance)
    return {name: fact for name, fact in facts.items() if name in method.keywords}
