"""Real and complex numbers as programs and spreadsheets write them, and the ways to write a gap."""

import cmath
import contextlib
import re
import shlex
from collections.abc import Sequence

import numpy as np

from linespec.readers.table import Column, Table

GAP = re.compile(
    r"|[-.?*]+|n\.?/?a\.?|<na>|n\.?d\.?|nat|null|none|missing"
    r"|#[^\W\d][\w/]*[!?]|#n/?[av]|#nv|err:\d+"  # a spreadsheet's errors, in any language
    r"|\(?[-+]?nan(\s*[-+]+\s*(nan|[\d.e+]+)\*?(im|[ij]))?\)?",
    re.IGNORECASE,
)


def _grammar(mark: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+|\d+)"
    size = rf"(?:(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?)"
    unit = r"\s?\*?(?:im|[ij])"
    return re.compile(
        rf"(?P<real>[-+]?{size})(?:\s*(?P<signs>[-+]\s*[-+]?)\s*(?P<imag>{size})?{unit})?"
        rf"|(?P<alone>[-+]?{size}){unit}"
        rf"|\((?P<bracketed>{size})\)|(?P<trailing>{size})-",  # negative numbers, as accountants write them
        re.IGNORECASE,
    )


FLOAT = r"\s*([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*"
SIMPLE = re.compile(FLOAT)
PAIR = re.compile(rf"\({FLOAT},{FLOAT}\)")  # a complex number from C++, Fortran or Octave
SPACES = " '\N{NO-BREAK SPACE}"
GRAMMARS = {".": _grammar(".", "," + SPACES), ",": _grammar(",", "." + SPACES)}
PLAIN = {
    ".": str.maketrans("dD", "ee", "," + SPACES),
    ",": str.maketrans("dD,", "ee.", "." + SPACES),
}


def parse(cell: str, decimal: str) -> complex | None:
    """The number in a cell with this decimal mark, or None if it holds none."""
    if decimal == "." and SIMPLE.fullmatch(cell):
        return complex(float(cell))
    grammar = GRAMMARS[decimal]
    match = grammar.fullmatch(cell)
    if not match and cell.startswith("(") and cell.endswith(")"):
        match = grammar.fullmatch(cell[1:-1].strip())
    if not match:
        pair = PAIR.fullmatch(cell) if decimal == "." else None
        return complex(float(pair[1]), float(pair[2])) if pair else None

    def part(name: str, default: str = "0") -> float:
        return float((match[name] or default).translate(PLAIN[decimal]))

    if match["signs"]:
        return complex(part("real"), (-1) ** match["signs"].count("-") * part("imag", "1"))
    if match["real"]:
        return complex(part("real"))
    return complex(-part("bracketed") - part("trailing"), part("alone"))


def is_gap(cell: str) -> bool:
    return GAP.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return any(parse(cell, decimal) is not None for decimal in GRAMMARS)


def decimal_mark(column: Column, table: Table) -> str:
    """The column's decimal mark: by its own cells, else by the other columns, else by custom."""
    if not column.is_text:
        return "."
    mark = evident_mark(column.cells)
    if mark:
        return mark
    marked = [row for row, cell in enumerate(column.cells) if re.search(r"\d[.,]\d", cell)]
    if not marked:
        return "."
    marks = {evident_mark(other.cells) for other in table.columns if other.is_text} - {None}
    if len(marks) == 1:
        return str(marks.pop())
    # Every marked cell is like 1.234 or 1,234. Beside a bare 987, the mark may well set off thousands.
    mark = "," if "," in column.cells[marked[0]] else "."
    hundreds = any(re.fullmatch(r"-?\d{3}", cell) for cell in column.cells)
    if (mark, table.separator) == (".", ","):
        return mark
    if not hundreds and (mark == "." or table.separator == ";"):
        if table.separator in ";\t":  # as a spreadsheet saves them, perhaps with thousands marks
            table.notes.append(f"{column.cite(marked[0])} was read with a decimal mark: see --decimal")
        return mark
    raise ValueError(
        f"{column.cite(marked[0])} may have a decimal mark or a thousands mark: "
        "give --decimal point or --decimal comma"
    )


def evident_mark(cells: np.ndarray) -> str | None:
    """The decimal mark of the first cell that can be read with only one of the two marks."""
    for cell in cells:
        if "." in cell or "," in cell:
            fitting = [decimal for decimal in GRAMMARS if parse(cell, decimal) is not None]
            if len(fitting) == 1:
                return fitting[0]
    return None


def read(column: Column, decimal: str, missing: Sequence[str] | None = None) -> np.ndarray:
    """The column as complex numbers, with NaN for a gap. `missing` lists more marks for gaps, for values."""
    values = rough(column, decimal)

    def refusal(row: int, complaint: str) -> ValueError:
        mark = str(column.cells[row])
        advice = f"; if it marks a gap, give --missing={shlex.quote(mark) if len(mark) <= 40 else 'TEXT'}"
        return ValueError(f"{column.cite(row)} {complaint}{'' if missing is None else advice}")

    for row in np.flatnonzero(np.isnan(values)).tolist() if column.is_text else ():
        cell = column.cells[row]
        if cell in (missing or ()) or is_gap(cell):
            continue
        if is_number(cell):
            raise ValueError(
                f"{column.cite(row)} does not have '{decimal}' as its decimal mark: "
                "the column needs one mark throughout, and --decimal can only say which"
            )
        raise refusal(row, "is not a number")
    for text in missing or ():
        sentinel = parse(text, ".") or parse(text, ",")
        if sentinel is not None:
            single = column.cells.dtype in (np.float32, np.complex64)
            values[np.isclose(values, sentinel, rtol=1e-7 if single else 1e-12, atol=0)] = cmath.nan
    if np.isinf(values).any():
        raise refusal(int(np.isinf(values).argmax()), "is infinite")
    return values


def rough(column: Column, decimal: str) -> np.ndarray:
    """The column as complex numbers, with NaN for every cell that holds none."""
    if column.is_text and decimal == "." and re.fullmatch(r"[-+\d.eE]*", "".join(column.cells)):
        with contextlib.suppress(ValueError):  # most columns, and many times quicker than cell by cell
            return np.where(column.cells == "", np.nan, column.cells).astype(float).astype(complex)
    return np.array(
        [parse(cell, decimal) for cell in column.cells] if column.is_text else column.cells, complex
    )
