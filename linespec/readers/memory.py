"""A record from arrays or pandas objects. They become a table, and are then read like any file."""

from dataclasses import replace
from typing import Any

import numpy as np

from linespec.readers import record
from linespec.readers.formats import arrays
from linespec.readers.record import Record
from linespec.readers.table import Column, Hints, Table


def from_arrays(values: Any, times: Any, errors: Any, hints: Hints) -> Record:
    """The arguments are those of `linespec.fit`."""
    if hasattr(values, "columns"):
        if times is not None or errors is not None:
            raise ValueError("name a DataFrame's times and errors with time= and error=")
        return record.from_table(arrays.from_frame(values, np.inf), hints)
    if hints.time or hints.value or hints.error not in (None, "none"):
        raise ValueError("time=, value= and error= name the columns of a file or of a DataFrame")

    name = "value"
    if hasattr(values, "iloc"):  # a pandas Series
        name = name if values.name is None else str(values.name)
        times = values.index if times is None else times
        values = arrays.series_column(name, 1, values, np.inf).cells
    samples = _array(values, "values")
    if samples.ndim not in (1, 2) or samples.dtype.kind not in "iufcO" or not samples.size:
        raise ValueError(f"values must be numbers of shape (M,) or (M, channels), not {_kind(samples)}")
    if samples.ndim == 1:
        columns = [Column(name, 1, samples)]
        hints = replace(hints, value=None if hints.channels else "1")
    elif samples.shape[1] > len(samples):
        raise ValueError(f"values of shape {samples.shape} have more channels than samples: transpose them")
    else:
        columns = [Column("", position, channel) for position, channel in enumerate(samples.T, 1)]
        hints = replace(hints, channels=hints.channels or ",".join(str(c.position) for c in columns))

    positions = {}
    for role, given in (("times", times), ("errors", errors)):
        if given is not None:
            columns.append(_column(given, role, len(columns) + 1, len(samples)))
            positions[role] = str(len(columns))
    hints = replace(hints, time=positions.get("times", "none"), error=positions.get("errors", "none"))
    return record.from_table(Table(columns), hints)


def _column(given: Any, role: str, position: int, count: int) -> Column:
    """The times or the errors. Whole numbers in an index without a name count the samples."""
    name = role.removesuffix("s")
    if hasattr(given, "to_series"):  # a pandas Index
        name = given.name if isinstance(given.name, str) else "index" if given.dtype.kind in "iu" else name
        given = given.to_series()
    if hasattr(given, "iloc"):
        column = arrays.series_column(name, position, given, np.inf)
    else:
        column = arrays.column(name, position, _array(given, role), np.inf)
    if column.cells.shape != (count,):
        raise ValueError(f"{role} must have the shape ({count},) of the values, not {column.cells.shape}")
    return column


def _array(given: Any, role: str) -> np.ndarray:
    """An array with NaN where it was masked. Objects, such as dates or None, become text as in a file."""
    if np.ma.isMaskedArray(given):
        given = np.ma.filled(given.astype(np.result_type(given, float)), np.nan)
    try:
        array = np.asarray(given)
    except ValueError as error:
        raise ValueError(f"{role} must be an array: {error}") from None
    return array.astype(str).astype(object) if array.dtype.kind in "OUS" else array


def _kind(array: np.ndarray) -> str:
    return f"{array.dtype} of shape {array.shape}"
