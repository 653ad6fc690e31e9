"""How large a file may be. Each limit is checked before the work that it bounds."""

import heapq
import io
from collections import Counter

BYTES = 100_000_000  # as saved, and unpacked: room for 500,000 rows of several columns at full precision
CELLS = 10_000_000
COLUMNS = 1_000
LINES = 2_000_000  # of text or of a sheet, blank ones included
REMARK, CELL = 10_000, 100  # a line may have this many bytes, plus this many for each cell
TITLES = 1_000  # the most rows of a file that may hold no samples
SLOW = 50_000  # this many rows take about half a second to parse
LONG_ROWS = 3  # a record may be saved as up to this many long rows, in place of columns
SOUND = 30_000_000  # samples of a sound for the default method: over ten minutes at 48 kHz
SHORTEN = "; fit a part of it with --start and --end"

SKELETON = bytes.maketrans(b"123456789+-\r", b"00000000000\n")  # every digit or sign becomes 0


def check(count: int, most: int, what: str) -> None:
    if count > most:
        raise TooLarge(f"its {count:,} {what} are above the limit of {most:,}")


def check_rows(count: int, limit: float, what: str = "rows", spare: int = 0) -> None:
    """Refuse more rows than the method's `limit` of samples, allowing for `spare` rows without any."""
    if count > limit + spare:
        raise TooLarge(f"its {count:,} {what} are above the method's limit of {limit:,} samples{SHORTEN}")


def check_unpacked(size: int) -> None:
    if size > BYTES:
        raise TooLarge(f"unpacked, it is larger than the limit of {BYTES // 10**6} MB")


def check_text(data: bytes, limit: float) -> None:
    """Count lines and cells on the bytes, since decoding and splitting take many times their memory."""
    check(max(data.count(b"\n"), data.count(b"\r")), LINES, "lines")
    skeleton = data.translate(SKELETON, delete=b'\0"()')  # without zeros, UTF-16 counts like ASCII
    starts = Counter(line.lstrip(b" \t,;|.")[:1] for line in io.BytesIO(skeleton) if line != b"\n")
    rows = starts.total()
    check_rows(rows, limit, spare=TITLES)
    if rows > SLOW:  # in a huge file, assume that lines not starting with a digit are headers
        check_rows(starts[b"0"], limit, spare=1)
    check(_separators(skeleton) + rows, CELLS, "cells")

    longest = heapq.nlargest(LONG_ROWS + 1, io.BytesIO(skeleton), key=len)
    widths = [_separators(line) + 1 for line in longest]
    check_rows(max(widths, default=0), limit, "values in a row", TITLES)
    for line, width in zip(longest, widths, strict=True):
        check(len(line), REMARK + CELL * width, "bytes in one line")
    if len(widths) > LONG_ROWS:
        check(min(widths), COLUMNS, "columns")


def _separators(skeleton: bytes) -> int:
    """The count of the commonest separator. Spaces count only before a number."""
    return max(map(skeleton.count, (b",", b";", b"\t", b"|", b" 0")))


class Refused(ValueError):
    """The file cannot be read as asked, but it is not damaged."""


class TooLarge(Refused):
    """The file is past a limit."""
