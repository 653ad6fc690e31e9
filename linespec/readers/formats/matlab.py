"""MATLAB's .mat files: up to version 7 through SciPy, and version 7.3, which is HDF5, through h5py.

SciPy trusts the sizes and types in a file, and can crash on a damaged one, so they are checked first.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from linespec.readers import limits
from linespec.readers.formats import arrays
from linespec.readers.table import Table

HDF_HEADER = 512  # bytes before the HDF5 part of a file of version 7.3
NUMERIC = {
    "double",
    "single",
    "logical",
    *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
}
HEADER = 128  # bytes before the first variable
MATRIX, PACKED = 14, 15  # the types of element that hold a variable, and one packed by zlib
PLAIN = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # the types that hold numbers or text
CONTAINERS = (1, 2, 3)  # the classes of cells, structures and old objects
SPARSE = 5
OPAQUE = (16, 17)  # the classes of functions and new objects
COMPLEX = 0x800  # the flag of a variable with an imaginary part
MOST_ARRAYS = 50_000  # each cell and each field is one
DAMAGED = "it is damaged or cut short"


def table(data: bytes, limit: float) -> Table:
    variables, has_objects = _hdf5(data) if data.startswith(b"\x89HDF", HDF_HEADER) else _classic(data)
    found = arrays.from_variables(variables, limit)
    if has_objects:
        remark = "MATLAB objects, such as tables and datetimes, are not read: save them as plain arrays"
        if not found.columns:
            raise ValueError(remark)
        found.notes.append(remark)
    return found


def _classic(data: bytes) -> tuple[dict[str, Any], bool]:
    """The variables, and whether there are objects too."""
    from scipy.io import loadmat

    if data.startswith(b"MATLAB"):
        _check_elements(data)
    variables = loadmat(io.BytesIO(data), simplify_cells=True)
    plain = {name: held for name, held in variables.items() if name[:2] != "__"}
    return plain, "__function_workspace__" in variables


def _hdf5(data: bytes) -> tuple[dict[str, Any], bool]:
    """The numeric variables, with a structure's fields as 'run.x', and whether there are objects too."""
    import h5py

    datasets: dict[str, Any] = {}

    def collect(path: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or path.startswith("#"):  # the insides of cells and objects
            return
        kind = np.asarray(item.attrs.get("MATLAB_class", "double")).astype(str).item()
        is_plain = "MATLAB_empty" not in item.attrs and "MATLAB_sparse" not in item.parent.attrs
        if (
            kind in NUMERIC and is_plain and not (item.external or item.is_virtual)
        ):  # these refer to other files
            datasets[path.replace("/", ".")] = item
            limits.check(len(datasets), limits.COLUMNS, "or more variables")

    with h5py.File(io.BytesIO(data)) as file:
        file.visititems(collect)
        sizes = (max(d.size, math.prod(d.chunks or ())) * d.dtype.itemsize for d in datasets.values())
        limits.check_unpacked(sum(sizes))
        limits.check(sum(dataset.size for dataset in datasets.values()), limits.CELLS, "cells")
        return {name: _array(dataset[()]) for name, dataset in datasets.items()}, "#subsystem#" in file


def _array(stored: np.ndarray) -> np.ndarray:
    """MATLAB stores the axes in reverse order, and a complex number as a pair of fields."""
    if stored.dtype.names == ("real", "imag"):
        stored = stored["real"] + 1j * stored["imag"]
    return np.asarray(stored).T


def _check_elements(data: bytes) -> None:
    """Refuse a file that unpacks to too much, or whose elements do not fit together."""
    order = "<" if data[HEADER - 2 : HEADER] == b"IM" else ">"
    pending, room, count = [], limits.BYTES, 0
    for kind, body in _elements(memoryview(data)[HEADER:], order):
        if kind == PACKED:
            body = memoryview(zlib.decompressobj().decompress(body, room + 1))
        room -= len(body)
        limits.check_unpacked(limits.BYTES - room)
        pending.append(next(_elements(body, order))[1] if kind == PACKED else body)
        while pending:
            pending += _inner(pending.pop(), order)
            count += 1
            limits.check(count + len(pending), MOST_ARRAYS, "or more arrays")


def _inner(matrix: memoryview, order: str) -> list[memoryview]:
    """The variables within a variable. Its first elements are its flags, its shape and its name."""
    if not matrix:
        return []
    parts: list[tuple[int, memoryview]] = []
    for part in _elements(matrix, order):
        parts.append(part)
        limits.check(len(parts), MOST_ARRAYS, "or more arrays")
    (flags,) = struct.unpack_from(order + "I", parts[0][1])
    kind, inner = flags & 0xFF, [body for kind, body in parts if kind == MATRIX]
    if kind in CONTAINERS:
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}I", parts[1][1])
        limits.check(math.prod(shape[:32]), MOST_ARRAYS, "or more arrays")
    elif kind not in OPAQUE and (inner or len(parts) != 4 + 2 * (kind == SPARSE) + bool(flags & COMPLEX)):
        raise ValueError(DAMAGED)
    return inner


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and content. One of up to four bytes shares eight with its type and size."""
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        if kind >> 16:
            kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        else:
            start, at = at + 8, at + 8 + size + (0 if kind == PACKED else -size % 8)
        if kind not in PLAIN | {MATRIX, PACKED} or start + size > len(data):
            raise ValueError(DAMAGED)
        yield kind, data[start : start + size]
