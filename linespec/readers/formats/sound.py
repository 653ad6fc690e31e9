"""WAV files, through libsndfile, with full scale as 1. Only the stretch that is asked for is read."""

import math
import mmap
import struct

import numpy as np

from linespec.readers import limits
from linespec.readers.table import Column, Hints, Table

SIGNATURES = (b"RIFF", b"RIFX", b"RF64")
UNKNOWN_SIZE = 0x7FFF0000  # a program that writes to a pipe claims at least this many bytes of sound
WIDE = ("PCM_32", "DOUBLE")  # the encodings that single precision cannot hold


class _MapAsFile:
    """A memory map that, like a file, lets libsndfile seek past the end of a sound that was cut short."""

    def __init__(self, data: mmap.mmap) -> None:
        self.data, self.position = data, 0

    def seek(self, offset: int, whence: int = 0) -> int:
        self.position = max(offset + (0, self.position, len(self.data))[whence], 0)
        return self.position

    def tell(self) -> int:
        return self.position

    def read(self, size: int) -> bytes:
        chunk = self.data[self.position : self.position + size]
        self.position += len(chunk)
        return chunk


def table(data: mmap.mmap, hints: Hints, limit: float) -> Table:
    """A column for each channel. Channels that are all the same count as one, unless they were asked for.

    `data` is a private map of the file: writing to it leaves the file as it is.
    """
    import soundfile

    is_cut = _mend_size(data)
    with soundfile.SoundFile(_MapAsFile(data)) as file:
        rate, total = file.samplerate, file.frames
        first, stop = _stretch(hints, hints.rate or rate, total)
        limits.check_rows(stop - first, limits.SOUND if hints.long else limit, "samples")
        limits.check_rows((stop - first) * file.channels, 2 * limits.SOUND, "values in all channels")
        limits.check(file.channels, limits.COLUMNS, "channels")
        if first:
            file.seek(first)
        sound = file.read(stop - first, "float64" if file.subtype in WIDE else "float32", always_2d=True)

    if not hints.channels and all(np.array_equal(channel, sound[:, 0]) for channel in sound.T[1:]):
        sound = np.ascontiguousarray(sound[:, :1])  # mono, perhaps saved as stereo
    columns = [Column("", position, channel) for position, channel in enumerate(sound.T, 1)]
    notes = [f"the file ends before its header says: only the {total:,} samples that it holds were read"]
    return Table(columns, rate=float(rate), first=first, notes=notes if is_cut else [])


def _stretch(hints: Hints, rate: float, total: int) -> tuple[int, int]:
    """The first sample from --start on, and the one after the last up to --end."""
    start, end = (hints.bound(name) * rate for name in ("start", "end"))
    first, stop = math.ceil(max(start - 1e-6, 0)), math.floor(min(end + 1e-6, total - 1)) + 1
    if first >= stop:
        raise limits.Refused(f"there are no samples to fit: the sound lasts {total / rate:g} s")
    return first, stop


def _mend_size(data: mmap.mmap) -> bool:
    """Give the sound its true size where the header says 0, and tell whether the file is cut short.

    A recorder writes the size last, so it stays 0 if the recorder was stopped abruptly.
    """
    order = ">" if data[:4] == b"RIFX" else "<"
    at, long_size = 12, 0
    for _ in range(limits.TITLES):
        if at + 8 > len(data):
            break
        name, size = struct.unpack_from(order + "4sI", data, at)
        at += 8
        if name == b"ds64":  # RF64 keeps the size here
            (long_size,) = struct.unpack_from("<8xQ", data, at)
        elif name == b"data":
            claimed, held = long_size or size, len(data) - at
            if not claimed:
                struct.pack_into(order + "I", data, 4, min(len(data) - 8, 2**32 - 1))
                struct.pack_into(order + "I", data, at - 4, min(held, 2**32 - 1))
            return held < claimed < UNKNOWN_SIZE
        at += size + size % 2
    raise ValueError("it holds no sound")
