"""From the bytes of a text file to rows of cells: the encoding, comments, the separator and quotes."""

import codecs
import csv
import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from linespec.readers.columns import numbers
from linespec.readers.table import sample
from linespec.readers.times import dates

MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
TYPOGRAPHY = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{EM DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
    | dict.fromkeys("\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}", "\N{NO-BREAK SPACE}")
    | dict.fromkeys("\N{ZERO WIDTH NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\x1a")
    | {chr(wide): unicodedata.normalize("NFKC", chr(wide)) for wide in range(0xFF01, 0xFF5F)}
)
SEPARATORS = ("\t", ";", "|", ",", " ")  # a tie goes to the first
PLAIN = re.compile(r"[-+\d.,;:eET\t ]*")  # a line of only numbers, which can hold no comment
NO_SEPARATOR = "\x1f"
COMMENT = re.compile(r'\s*"?(#+|%+|//|!|```|\\)')
WITH_UNIT = re.compile(
    r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)(\s?(?:[^\W\d]|[%\N{DEGREE SIGN}$\N{EURO SIGN}/]){1,6})"
)
SPACED_COMPLEX = re.compile(r"(?<=[\d.N]) +([-+]) +(?=(?:[\d.]+(?:[eE][-+]?\d+)?|NaN)(?:im|[ij])\b)")


def decoded_lines(data: bytes) -> list[str]:
    """The lines of a text file, with typographic signs and full-width digits made plain."""
    text = _decode(data).rstrip("\0").translate(TYPOGRAPHY)
    if re.search(r"[\x00-\x08\x0e-\x19]", text):
        raise ValueError("this is not text, nor an .xlsx, Parquet, .npy, .npz, .mat or .wav file")
    return re.split(r"\r*\n|\r", text)


def _decode(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):  # unmarked: every other byte is zero
        if data[start::2].count(0) > 0.4 * len(data):
            return data.decode(encoding, errors="replace")
    text = data.decode("utf-8", errors="replace")
    faults = text.count("\N{REPLACEMENT CHARACTER}")
    return text if 5 * faults <= len(re.findall(r"[^\0-\x7f]", text)) else _legacy(data)  # allow a stray byte


def _legacy(data: bytes) -> str:
    """Digits are the same in every code page, so a wrong guess can only garble a column's name."""
    if re.search(rb"[\x80-\xff]{3}", data):  # whole words outside ASCII: not a Western code page
        from charset_normalizer import from_bytes

        worded = b"\n".join(line for line in data.splitlines() if not line.isascii())
        guess = from_bytes(worded).best()
        if guess:
            return data.decode(guess.encoding, errors="replace")
    return data.decode("cp1252", errors="replace")


class Row(NamedTuple):
    line: int
    cells: list[str]
    comment: bool = False


def is_datum(cell: str) -> bool:
    return numbers.is_number(cell) or dates.is_date(cell)


def is_total(row: Row) -> bool:
    return row.cells[0].lower().rstrip(":") in ("total", "sum", "mean", "average")


def split(lines: list[str], decimal: str | None) -> tuple[list[Row], str]:
    """The rows, and their separator. A blank line has no cells."""
    lines = _unwrapped(lines)
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.IGNORECASE)
    bare = [_bare(line) for line in (["#", *lines[1:]] if declared else lines)]
    content = [text for text, comment in bare if text.strip() and not comment]
    labview = re.match(r"LabVIEW Measurement([\t,])", lines[0])
    stated = declared or labview
    separator = stated[1] if stated else _separator(content, decimal)
    if separator == " ":  # in an IPAC table, bars frame the names, and then their types and units
        framed = [at for at, line in enumerate(lines[: len(lines) // 2]) if line.startswith("|")]
        for at in framed:
            bare[at] = (lines[at].replace("|", " ") if at == framed[0] else "", True)
    rows = [Row(line, _cells(text, separator), comment) for line, (text, comment) in enumerate(bare, 1)]
    strip_units(rows)
    return rows, separator


def from_cells(line: int, cells: list[str]) -> Row:
    """A row that is split already, as in a workbook."""
    cells = [" ".join(cell.translate(TYPOGRAPHY).splitlines()).strip() for cell in cells]
    first, comment = _bare(cells[0]) if cells else ("", False)
    return Row(line, [first.strip(), *cells[1:]] if comment else cells, comment)


def _unwrapped(lines: list[str]) -> list[str]:
    """Remove the brackets of a printed list, and join a quoted cell's two lines. Line numbers are kept."""
    is_list = re.match(r"[\s\[]*\[\s*[-+(]*\d", lines[0]) and "".join(lines[-3:]).rstrip().endswith("]")
    lines = [re.sub(r"[\[\]]", "", line) for line in lines] if is_list else list(lines)
    for at in range(len(lines) - 1):
        if lines[at] == "# type: scalar":  # in Octave's text format: a setting, and no sample
            lines[at + 1] = f"# {lines[at - 1].removeprefix('# name: ')} = {lines[at + 1]}"
        if lines[at].count('"') % 2 and '"' in lines[at + 1] and re.search(r'(^|[,;\t])"[^"]*$', lines[at]):
            lines[at : at + 2] = "#", f"{lines[at]} {lines[at + 1]}"
    return lines


def strip_units(rows: list[Row]) -> None:
    """Take off a unit that most cells of a column end with, as in '0.35 m'. Any other unit stays an error."""
    some = sample([row.cells for row in rows if any(row.cells) and not row.comment])
    endings = Counter(
        (at, match[2]) for cells in some for at, cell in enumerate(cells) if (match := _with_unit(cell))
    )
    for (at, unit), count in endings.items():
        for row in rows if count > max(2, len(some) / 3) else ():
            match = _with_unit(row.cells[at]) if at < len(row.cells) else None
            if match and match[2] == unit:
                row.cells[at] = match[1]


def _with_unit(cell: str) -> re.Match[str] | None:
    match = WITH_UNIT.fullmatch(cell)
    return match if match and numbers.is_number(match[1]) and not is_datum(cell) else None


def _bare(line: str) -> tuple[str, bool]:
    """A line without its comment marks, and whether all of it is a comment."""
    if PLAIN.fullmatch(line):
        return line, False
    mark = COMMENT.match(line)
    if mark and not numbers.is_gap(re.split(r"[\s,;|]", line.strip())[0].strip('"')):
        return line[mark.end() :], True
    return SPACED_COMPLEX.sub(r"\1", re.sub(r"(?<=\d)\s+(#|%|//) .*", "", line)), False


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        line = line.replace("\t", " ").strip()
    if not line.strip(" "):
        return []
    if separator != " " and '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:  # one enormous cell, so not this separator
        return [line]


def _separator(lines: list[str], decimal: str | None) -> str:
    """The separator that leaves the least text outside numbers, dates and gaps."""
    numeric = list(filter(re.compile(r"\d").search, lines))
    body = sample(numeric[len(numeric) // 3 :], 50)  # skip the first third, which may hold titles
    if _one_column_with_commas(lines, decimal):
        return NO_SEPARATOR

    def merit(separator: str) -> tuple[bool, float]:
        rows = [_cells(line, separator) for line in body]
        cells = [cell for row in rows for cell in row if not numbers.is_gap(cell)]
        splits = separator == NO_SEPARATOR or 2 * sum(len(row) > 1 for row in rows) >= len(rows)
        understood = [cell for cell in cells if is_datum(cell) or _with_unit(cell)]
        if separator == NO_SEPARATOR:  # lines like 12,5 have just been found to hold two numbers
            understood = [cell for cell in understood if not re.fullmatch(r"-?\d+,\d*", cell)]
        return splits, round(sum(map(len, understood)) / max(1, sum(map(len, cells))), 1)

    best = max((*SEPARATORS, NO_SEPARATOR), key=merit)
    # Spaces may only seem better because they cut up a column of remarks.
    marked = (mark for mark in "\t;|" if body and all(mark in line for line in body) and merit(mark)[1])
    return next(marked, best) if best == "," or not any("\t" in line for line in body) else best


def _one_column_with_commas(lines: list[str], decimal: str | None) -> bool:
    """Whether lines like 12,5 are one number each, and not two."""
    body = [line.strip() for line in filter(re.compile(r"\s*[-+]?\d").match, lines)]
    if not any("," in line for line in body):
        return False
    if not all(numbers.parse(line, decimal or ",") is not None and " " not in line for line in body):
        return False
    if decimal:
        return decimal == ","
    if any(re.match(r"-0,|.*,0\d", line) for line in body):  # nobody writes a whole number as -0 or 05
        return True
    wholes = [line.partition(",")[0] for line in body]
    heading = lines[: [line.strip() for line in lines].index(body[0])]
    one_name = bool(heading) and "," not in heading[-1]
    return len(set(wholes)) < len(wholes) and (one_name or any("," not in line for line in body))
