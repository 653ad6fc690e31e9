"""Named arrays as a table: NumPy's .npy and .npz files, Parquet files and pandas frames."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from linespec.readers import limits
from linespec.readers.columns import rates
from linespec.readers.table import Column, Table


def table(data: bytes, limit: float) -> Table:
    loaded = np.load(io.BytesIO(data), allow_pickle=False)
    return from_variables({"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded), limit)


def from_variables(variables: Mapping[str, Any], limit: float) -> Table:
    """Each vector and each of a matrix's longer slices is a column. A scalar may give the rate."""
    found = dict(_arrays(variables))
    masks = {name: array.astype(bool) for name, array in found.items() if _is_logical(array)}
    if any(array.size > 1 and name not in masks for name, array in found.items()):
        found = {name: array for name, array in found.items() if name not in masks}
    else:  # they are all that there is to fit
        masks = {}
    matrices = {
        name: np.atleast_2d(array.T if array.shape[0] >= array.shape[-1] else array)
        for name, array in found.items()
        if array.size > 1 and array.ndim <= 2
    }
    limits.check_rows(min((matrix.shape[1] for matrix in matrices.values()), default=0), limit)
    limits.check(sum(matrix.size for matrix in matrices.values()), limits.CELLS, "cells")
    limits.check(sum(map(len, matrices.values())), limits.COLUMNS, "columns")

    columns: list[Column] = []
    for name, matrix in matrices.items():
        for at, cells in enumerate(matrix, 1):
            heading = f"{name}:{at}" if name and len(matrix) > 1 else name
            columns.append(column(heading, len(columns) + 1, cells, limit))
    scalars = {name: a.item() for name, a in found.items() if a.size == 1 and a.dtype.kind in "iuf"}
    return Table(columns, rates=rates.among(scalars), masks=masks)


def _is_logical(array: np.ndarray) -> bool:
    """MATLAB saves a logical vector as bytes."""
    return array.ndim == 1 and array.size > 1 and array.dtype in (bool, np.uint8) and array.max() <= 1


def column(name: str, position: int, cells: np.ndarray, limit: float) -> Column:
    """Dates become text, and durations become seconds."""
    if cells.dtype.kind == "m":
        return Column(name, position, cells / np.timedelta64(1, "s"), unit="s")
    if cells.dtype.kind == "M":
        limits.check_rows(len(cells), min(limit, limits.LINES))
        cells = cells.astype(str).astype(object)
    return Column(name, position, cells)


def _arrays(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """Each array of numbers or times, those in the fields of structures included."""
    for name, held in variables.items():
        if isinstance(held, np.ndarray) and held.dtype.names:
            held = {field: held[field] for field in held.dtype.names}
        if isinstance(held, Mapping):
            yield from _arrays(held, f"{prefix}{name}." if name else prefix)
        elif isinstance(held, np.ndarray | int | float) and np.asarray(held).dtype.kind in "biufcmM":
            yield prefix + name, np.squeeze(held)


def parquet_table(data: bytes, limit: float) -> Table:
    """The columns of numbers, times and text. Lists and structures are left out."""
    import pyarrow as pa
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(data))
    about = file.metadata
    limits.check_rows(about.num_rows, min(limit, limits.LINES))
    limits.check(about.num_columns, limits.COLUMNS, "columns")
    limits.check(about.num_rows * about.num_columns, limits.CELLS, "cells")
    limits.check_unpacked(sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)))

    flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    file = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=flat)  # repeated text stays packed
    frame = file.read(flat, use_threads=False).to_pandas(use_threads=False)
    return from_frame(frame, limit)


def from_frame(frame: Any, limit: float) -> Table:
    """A pandas DataFrame's columns, after its index if that may hold the times."""
    if any(frame.index.names) or frame.index.dtype.kind in "fmM":  # pandas keeps the times as its index
        unnamed = ["" if name is None else name for name in frame.index.names]
        frame = frame.reset_index(names=unnamed, allow_duplicates=True)

    texts = (series.cat for _, series in frame.items() if series.dtype == "category")
    limits.check_unpacked(sum(_text_size(text) for text in texts))
    names = ["" if str(name).isdigit() else str(name) for name in frame]  # a number would pass for a position
    return Table([series_column(name, at + 1, frame.iloc[:, at], limit) for at, name in enumerate(names)])


def _text_size(text: Any) -> int:
    sizes = np.array([*(len(str(word)) for word in text.categories), 0])  # a gap has the code -1
    return int(sizes[text.codes].sum())


def series_column(name: str, position: int, series: Any, limit: float) -> Column:
    """A pandas Series as a column of numbers, or else of text."""
    if series.dtype.kind == "c":
        return Column(name, position, series.to_numpy())
    if series.dtype.kind in "iuf":
        single = series.dtype.itemsize == 4 and series.dtype.kind == "f"
        return Column(name, position, series.to_numpy(np.float32 if single else float, na_value=np.nan))
    if series.dtype.kind in "mM" and isinstance(series.dtype, np.dtype):
        return column(name, position, series.to_numpy(), limit)
    cells = series.astype(str).str.strip().to_numpy(object, na_value="")  # times in a zone keep their offsets
    return Column(name, position, cells)
