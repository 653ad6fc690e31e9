"""Validate a caller's samples, their places and the length."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from linespec import lines
from linespec.contract import Length


def checked(
    values: ArrayLike, indices: ArrayLike | None, length: Any
) -> tuple[np.ndarray, np.ndarray, Length]:
    """Fresh arrays of the samples that are present, in row-major order, and the length.

    The length is a tuple if, and only if, the indices have a column for each dimension.
    """
    samples, shape = _values(values), _shape(length)
    if indices is None:
        samples, places = _record(samples, len(shape) or 1)
    else:
        places = _indices(indices, samples)
    columns = places.reshape(len(places), -1)
    shape = shape or tuple((columns.max(axis=0) + 1).tolist())

    kept = _present(samples, columns) if indices is None else _ascending(columns)
    _check_places(columns, shape)
    return samples[kept], places[kept], shape if places.ndim == 2 else shape[0]


def count(name: str, value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise ValueError(f"{name} must be a whole number, 1 or more, not {value!r}")
    return int(value)


def _values(values: ArrayLike) -> np.ndarray:
    try:
        samples: np.ndarray = np.ma.filled(np.ma.asarray(values, dtype=complex), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"values must be numbers: {error}") from None
    if not samples.ndim:
        raise ValueError("values must be an array of samples, not one number")
    if np.isinf(samples).any():
        raise ValueError(f"values must be finite, but value {_first(np.isinf(samples))} is infinite")
    if np.isnan(samples).all():
        raise ValueError("there are no samples: values is empty or all NaN")
    return samples


def _shape(length: Any) -> tuple[int, ...]:
    """The length as a tuple, which is empty if no length is given."""
    if length is None:
        return ()
    if (isinstance(length, tuple | list) or np.ndim(length) > 0) and len(length):
        return tuple(count("each length", size) for size in length)
    return (count("length", length),)


def _record(samples: np.ndarray, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    """A whole record as a list of samples, and their places."""
    if samples.ndim not in (dimensions, dimensions + 1):
        raise ValueError(
            f"values has shape {samples.shape}, but without indices it needs an axis for each dimension of "
            f"length, which has {dimensions}, and perhaps a last one for channels"
        )
    if dimensions > 1:
        return samples.reshape(-1, *samples.shape[dimensions:]), lines.places(samples.shape[:dimensions])
    if len(samples) == 1 < samples.size:
        raise ValueError(f"values has shape {samples.shape}, one sample of many channels: transpose it")
    return samples, np.arange(len(samples))


def _indices(indices: ArrayLike, samples: np.ndarray) -> np.ndarray:
    if samples.ndim > 2:
        raise ValueError(f"with indices, values must have shape (M,) or (M, channels), not {samples.shape}")
    if np.isnan(samples).any():
        raise ValueError(f"value {_first(np.isnan(samples))} is NaN: with indices, leave missing samples out")
    try:
        places = np.asarray(indices)
    except ValueError:
        raise ValueError("indices must be an array, but its rows differ in length") from None
    if places.ndim not in (1, 2) or len(places) != len(samples) or not places.size:
        raise ValueError(
            f"there are {len(samples)} values, but indices has shape {places.shape}: "
            "both need one row for each sample"
        )
    if places.dtype.kind not in "iuf" or not np.all((abs(places) < 2**53) & (places == np.round(places))):
        raise ValueError("indices must be whole numbers")
    return places.astype(np.int64)


def _present(samples: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A mask of the samples that are not NaN."""
    gaps = np.isnan(samples).reshape(len(samples), -1)
    missing = gaps.all(axis=1)
    partly = gaps.any(axis=1) & ~missing
    if partly.any():
        raise ValueError(
            f"sample {_name(columns[partly.argmax()])} is NaN in only some channels: "
            "the channels must share their gaps, so make it NaN in all"
        )
    return ~missing


def _ascending(columns: np.ndarray) -> np.ndarray:
    """The permutation that sorts the places in row-major order."""
    ascending = np.lexsort(columns.T[::-1])
    ordered = columns[ascending]
    repeats = (ordered[1:] == ordered[:-1]).all(axis=1)
    if repeats.any():
        raise ValueError(f"index {_name(ordered[repeats.argmax()])} is repeated")
    return ascending


def _check_places(columns: np.ndarray, shape: tuple[int, ...]) -> None:
    if columns.shape[1] != len(shape):
        raise ValueError(
            f"length {_name(shape)} does not suit indices with {columns.shape[1]} column(s): "
            "each dimension needs a length and a column"
        )
    if len(columns) > math.prod(shape) and columns.min() >= 0:
        raise ValueError(f"there are more samples (M = {len(columns)}) than the length (N = {_name(shape)})")
    last = [min(size, 2**53) - 1 for size in shape]
    outside = ((columns < 0) | (columns > last)).any(axis=1)
    if outside.any():
        raise ValueError(
            f"index {_name(columns[outside.argmax()])} is out of range: indices run from 0 to {_name(last)}"
        )
    if len(shape) > 1 and min(shape) == 1:
        raise ValueError(
            f"length {_name(shape)} has a dimension of one place, which has no frequency: drop it"
        )


def _first(mask: np.ndarray) -> str:
    return _name(np.argwhere(mask)[0])


def _name(place: Any) -> str:
    """A place as text: "4" in one dimension, and "(4, 2)" in two."""
    return str(place[0] if len(place) == 1 else tuple(map(int, place)))
