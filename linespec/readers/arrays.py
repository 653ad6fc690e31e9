"""Binary files: NumPy's .npy and .npz, MATLAB's .mat, and .wav. Each is known by its first bytes."""

import io
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from linespec.readers.table import Column, Table


class Loaded(NamedTuple):
    variables: Mapping[str, Any]
    rate: float | None = None
    notes: tuple[str, ...] = ()


def table(data: bytes, suffix: str) -> Table | None:
    """The columns of a binary file, or None if it is in none of these formats."""
    if data.startswith(b"\xd0\xcf\x11\xe0") or (data.startswith(b"PK\x03\x04") and b".npy" not in data[:300]):
        raise ValueError("this is a workbook or an archive: save the sheet as CSV")
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise ValueError("this is an HDF5 file: in MATLAB or Octave, save it again with the flag -v7")
    if data.startswith((b"\x93NUMPY", b"PK\x03\x04")):
        load, kind = _numpy, "NumPy"
    elif data.startswith(b"MATLAB 5") or (suffix == ".mat" and b"\0" in data[:20]):
        load, kind = _matlab, "MATLAB"
    elif data[:4] in (b"RIFF", b"RIFX", b"RF64"):
        load, kind = _sound, "WAV"
    else:
        return None
    try:
        variables, rate, notes = load(io.BytesIO(data))
    except Exception as error:  # the loaders raise errors of many types on a damaged file
        raise ValueError(f"this {kind} file cannot be read: {error}") from error
    vectors = list(_vectors(variables))
    if not vectors:
        raise ValueError(f"this {kind} file holds no vector of numbers")
    columns = [Column(name, at, cells) for at, (name, cells) in enumerate(vectors, 1)]
    return Table(columns, rate=rate, notes=list(notes))


def _numpy(file: io.BytesIO) -> Loaded:
    loaded = np.load(file, allow_pickle=False)
    return Loaded({"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded))


def _matlab(file: io.BytesIO) -> Loaded:
    from scipy.io import loadmat

    variables = loadmat(file, simplify_cells=True)
    return Loaded({name: held for name, held in variables.items() if name[:2] != "__"})


def _sound(file: io.BytesIO) -> Loaded:
    """The channels, with full scale as 1."""
    from scipy.io import wavfile

    with warnings.catch_warnings(record=True) as caught:  # most are about tags and other chunks without sound
        warnings.simplefilter("always")
        rate, sound = wavfile.read(file)
    cut_short = any("EOF" in str(warning.message) for warning in caught)
    note = f"the file ends before its header says: only the {len(sound):,} samples that it holds were read"
    if sound.dtype.kind in "iu":
        sound = sound / 2.0 ** (8 * sound.itemsize - 1) - (sound.dtype.kind == "u")
    if sound.ndim == 2 and (sound == sound[:, :1]).all():  # mono, saved as stereo
        sound = sound[:, 0]
    return Loaded({"": sound}, float(rate), (note,) if cut_short else ())


def _vectors(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    """Each vector, each field of a structure, and each of a matrix's longer slices. Scalars are left out."""
    for name, held in variables.items():
        if isinstance(held, np.ndarray) and held.dtype.names:
            held = {field: held[field] for field in held.dtype.names}
        if isinstance(held, Mapping):
            yield from _vectors(held, f"{prefix}{name}." if name else prefix)
        elif isinstance(held, np.ndarray) and held.size > 1 and held.dtype.kind in "iufcM":
            array = np.squeeze(held.astype(str).astype(object) if held.dtype.kind == "M" else held)
            if array.ndim == 1:
                yield prefix + name, array
            elif array.ndim == 2:
                for at, cells in enumerate(array.T if len(array) >= array.shape[1] else array, 1):
                    yield (f"{prefix}{name}:{at}" if name else ""), cells
