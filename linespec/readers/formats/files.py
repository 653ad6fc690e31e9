"""From a file or standard input to a table. A format is known by its first bytes, not by its name."""

import gzip
import io
import mmap
import re
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from linespec.readers import limits
from linespec.readers.formats import arrays, layout, matlab, sound, text, workbook
from linespec.readers.table import Hints, Table

STDIN = Path("-")
ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
REFUSED = {
    b"\xd0\xcf\x11\xe0": "this is an .xls workbook, or one with a password: save the sheet as CSV",
    b"\x89HDF": "this is an HDF5 file, but not MATLAB's: in Octave, save it again with the flag -v7",
}


def title(path: Path) -> str:
    return "standard input" if path == STDIN else path.name


def table(path: Path, hints: Hints, limit: float) -> Table:
    """The columns of a file. `limit` is the most samples that the method takes."""
    if path != STDIN and path.is_file() and hints.sheet is None:
        with path.open("rb") as file:
            if file.read(4) in sound.SIGNATURES:  # a sound may be far larger than the part that is read
                with _reading("WAV file"), mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY) as mapped:
                    return sound.table(mapped, hints, limit)
    data = _unpacked(_bytes(path))
    sound_limit, limit = limit, limit if hints.start is None and hints.end is None else limits.LINES
    members = _members(data)
    if "xl/workbook.xml" in members:
        with _reading("workbook"):
            sheets, notes = workbook.sheets(data, hints, limit)
        return workbook.table(sheets, notes, hints)
    if hints.sheet is not None:
        raise ValueError("this is not a workbook: leave out --sheet")
    if members and not all(name.endswith(".npy") for name in members):
        raise ValueError(
            "this is an archive of several files, or an .ods or .xlsb workbook: give one CSV file"
        )

    suffixes = path.name.lower()[-len(".mat.gz") :]
    if members or data.startswith(b"\x93NUMPY"):
        load, kind = arrays.table, "NumPy"
    elif re.match(rb"MATLAB [\d.]+ MAT-file", data) or (".mat" in suffixes and b"\0" in data[:20]):  # or -v4
        load, kind = matlab.table, "MATLAB"
    elif data[:4] in sound.SIGNATURES:
        with _reading("WAV file"), mmap.mmap(-1, len(data)) as mapped:
            mapped.write(data)
            return sound.table(mapped, hints, sound_limit)
    elif data.startswith(b"PAR1\x15"):
        load, kind = arrays.parquet_table, "Parquet"
    elif data[:4] in REFUSED:
        raise ValueError(REFUSED[data[:4]])
    else:
        limits.check_text(data, limit)
        return layout.table(*text.split(text.decoded_lines(data), hints.decimal), hints)
    with _reading(f"{kind} file"):
        found = load(data, limit)
    if not found.columns:
        raise ValueError(f"this {kind} file holds no vector or matrix of numbers")
    return found


def _bytes(path: Path) -> bytes:
    if path == STDIN and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("nothing is piped in: name a file in place of '-'")
    with nullcontext(sys.stdin.buffer) if path == STDIN else path.open("rb") as file:
        data = file.read(limits.BYTES + 1)
    if len(data) > limits.BYTES:
        raise limits.TooLarge(f"it is larger than the limit of {limits.BYTES // 10**6} MB")
    return data


def _unpacked(data: bytes) -> bytes:
    """The content of a gzip file, or of a zip archive of one file."""
    if data.startswith(GZIP):
        with _reading("gzip file"), gzip.open(io.BytesIO(data)) as file:
            data = file.read(limits.BYTES + 1)
        limits.check_unpacked(len(data))
    members = _members(data)
    if len(members) == 1 and not members[0].endswith(".npy"):
        with _reading("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            return archive.open(members[0]).read(limits.BYTES)
    return data


def _members(data: bytes) -> list[str]:
    """The files in a zip archive, if it is one, without those that macOS adds."""
    if not data.startswith(ZIP):
        return []
    limits.check(data.count(b"PK\x01\x02"), limits.COLUMNS, "packed files")  # each has this mark in the index
    with _reading("zip archive or workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
        return [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """On a damaged file the libraries raise errors of many types. They warn about parts that hold no data."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (limits.Refused, ImportError):
        raise
    except Exception as error:
        raise ValueError(f"this {kind} cannot be read: {str(error)[:200] or 'it is damaged'}") from error
