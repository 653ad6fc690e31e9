"""WAV files, with full scale as 1."""

import io
import struct

from linespec.readers import limits
from linespec.readers.formats import arrays
from linespec.readers.table import Table

UNKNOWN_SIZE = 0x7FFF0000  # a program that writes to a pipe claims at least this many bytes of sound


def table(data: bytes, limit: float, apart: bool = False) -> Table:
    """Unless they are to be kept `apart`, channels that are all the same count as one."""
    from scipy.io import wavfile

    start, claimed, channels, frame = _layout(data)
    frames = min(claimed, len(data) - start) // frame
    limits.check_rows(frames, limit, "samples")
    limits.check(frames * channels, limits.CELLS, "cells")
    rate, sound = wavfile.read(io.BytesIO(data[: start + frames * frame]))
    if not rate:
        raise ValueError("its rate is 0")

    if sound.dtype.kind in "iu":
        sound = sound / 2.0 ** (8 * sound.itemsize - 1) - (sound.dtype.kind == "u")
    if sound.ndim == 2 and not apart and (sound == sound[:, :1]).all():  # mono, saved as stereo
        sound = sound[:, 0]
    found = arrays.from_variables({"": sound}, limit)
    found.rate = float(rate)
    if frames * frame < claimed < UNKNOWN_SIZE:
        found.notes.append(
            f"the file ends before its header says: only the {frames:,} samples that it holds were read"
        )
    return found


def _layout(data: bytes) -> tuple[int, int, int, int]:
    """Where the sound starts, its size by the header, its channels, and the bytes of a sample of all."""
    order = ">" if data.startswith(b"RIFX") else "<"
    at, channels, frame, long_size = 12, 0, 0, 0
    for _ in range(limits.TITLES):
        if at + 8 > len(data):
            break
        name, size = struct.unpack_from(order + "4sI", data, at)
        at += 8
        if name == b"ds64":  # RF64 keeps the size here
            (long_size,) = struct.unpack_from("<8xQ", data, at)
        elif name == b"fmt ":
            channels, frame = struct.unpack_from(order + "2xH8xH", data, at)
        elif name == b"data" and frame:
            return at, long_size or size, channels, frame
        at += size + size % 2
    raise ValueError("it holds no sound")
