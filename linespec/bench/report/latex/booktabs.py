"""A table of text as booktabs floats for an IEEEtran page. One that is too wide or too long is split."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linespec.bench.report.latex import tex

# Lengths are in points, for IEEEtran's \footnotesize: Times at 8 pt.
COLUMN, PAGE = 252, 516
PADDING = 4  # on each side of a cell
WRAPPED = 130  # text that is wider becomes a paragraph of this width
LINES = 50  # that a float may have, to fit on a page with its caption
LONGEST = 300  # characters of a cell; an error message may have thousands
GLYPHS = {  # widths of characters; any other capital is 5.8 wide, and all else 4
    **dict.fromkeys(".,", 2.0),
    **dict.fromkeys(" :;'()[]fijlrt", 2.7),
    **dict.fromkeys("%&+-<=>mw", 6.3),
    **dict.fromkeys("@MW—", 8.0),
}

INTERVAL = r"^(\S+)(?: \[(\S+), (\S+)\])?$"
NUMERIC = re.compile(r"$|failed$|best$|[-+>~ ]*(\d|inf)[-+\d\s.,%\[\]()einfoa]*$")
REPEATED = ("Method", "Origin", "Against")  # in each part of a split table, beside the first column


@dataclass(frozen=True)
class Column:
    heading: list[str]  # its lines
    cells: list[str]  # as LaTeX
    heights: list[int]  # of the cells, in lines
    width: float
    form: str  # "l", "r" or "p{...}"


def floats(table: pd.DataFrame, caption: str, better: dict[str, str], note: str = "") -> Iterator[str]:
    """The LaTeX of one or more floats, each with an empty label.

    Parameters
    ----------
    table : DataFrame
        Cells of plain text, under their headings.
    caption, note : str
        Plain text above and below the table.
    better : dict
        By heading, "higher" or "lower". A clearly best value in such a column is set in bold.
    """
    table = table.astype(str).fillna("")
    columns = {
        name: _column(str(name), list(table[name]), clear_best(table[name], better.get(name, "")))
        for name in table
    }
    keys = [columns.pop(name) for n, name in enumerate(table) if not n or name in REPEATED]
    # The narrowest split that has as few parts as any, so that no column is left over on its own.
    parts = min(
        (_split(keys, list(columns.values()), width) for width in range(COLUMN, PAGE + 1, 12)), key=len
    )
    kind = "table" if len(parts) == 1 and _total(parts[0]) <= COLUMN else "table*"

    title = tex.text(caption)
    for part in parts:
        pages = (np.max([column.heights for column in part], axis=0).cumsum() - 1) // LINES
        for page in np.unique(pages):
            yield _float(kind, part, np.flatnonzero(pages == page), title, note)
            title = f"{tex.text(caption)} (continued)"


def clear_best(cells: pd.Series, better: str) -> int | None:
    """The row of the cell "estimate [low, high]" whose interval lies beyond every other, if one does."""
    if cells.str.contains("(on ", regex=False).any():  # values over different trials do not compare
        return None
    if better not in ("higher", "lower"):
        return None
    numbers = cells.str.extract(INTERVAL).apply(pd.to_numeric, errors="coerce").to_numpy(float)
    estimate, worst, best = numbers.T if better == "higher" else -numbers.T[[0, 2, 1]]
    known = np.flatnonzero(~np.isnan(estimate))
    if len(known) < 2:
        return None
    first = known[estimate[known].argmax()]
    return int(first) if (worst[first] > best[known[known != first]]).all() else None


def _split(keys: list[Column], others: list[Column], width: float) -> list[list[Column]]:
    """Groups of columns that each fit in this width, and each start with the `keys`."""
    parts = [[*keys, *others[:1]]]
    for column in others[1:]:
        if _total([*parts[-1], column]) > width:
            parts.append([*keys])
        parts[-1].append(column)
    return parts


def _column(name: str, cells: list[str], bold: int | None) -> Column:
    cells = [cell if len(cell) <= LONGEST else f"{cell[:LONGEST]}..." for cell in cells]
    numeric = name != "Method" and all(map(NUMERIC.match, cells))
    widths = [_width(cell) + 8 * (numeric and "e" in cell) for cell in cells]  # a power of ten is wider
    width = min(max(widths), WRAPPED)
    heading = textwrap.wrap(name, max(10, int(width / 4)), break_long_words=len(name) > 40) or [""]

    if max(widths) > WRAPPED:
        written = [r"\raggedright " + " ".join(map(_breakable, cell.split())) for cell in cells]
    else:
        written = [(tex.number if numeric else tex.text)(cell) for cell in cells]
    if bold is not None:
        written[bold] = rf"\textbf{{\boldmath {written[bold]}}}"

    form = f"p{{{WRAPPED}pt}}" if max(widths) > WRAPPED else "r" if numeric else "l"
    # A wrapped cell loses about a tenth of each line to its ragged edge.
    heights = [1 + int(1.1 * own / WRAPPED) if own > WRAPPED else 1 for own in widths]
    return Column(heading, written, heights, max(width, *map(_width, heading)), form)


def _breakable(word: str) -> str:
    """A word that may be longer than a line can break anywhere."""
    return r"\allowbreak{}".join(map(tex.text, word)) if _width(word) > WRAPPED / 2 else tex.text(word)


def _float(kind: str, part: list[Column], rows: np.ndarray, caption: str, note: str) -> str:
    depth = max(len(column.heading) for column in part)
    headings = [[""] * (depth - len(column.heading)) + column.heading for column in part]
    end = r" \tabularnewline" if part[-1].form[0] == "p" else r" \\"  # \raggedright redefines the short one
    body = [" & ".join(column.cells[row] for column in part) + end for row in rows]

    notes = [tex.text(note)] if note else []
    if any(re.search(r"\d \[[-+$\d]", line) for line in body):
        notes.append(r"Brackets hold 95\% intervals.")
    if any(r"\textbf" in line for line in body):
        notes.append("A bold value is the best shown, and its interval overlaps no other.")

    lines = [
        rf"\begin{{{kind}}}[!tp]",
        rf"\caption{{{caption}}}\label{{}}",
        rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{PADDING}pt}}",
        rf"\begin{{tabular}}{{@{{}}{''.join(column.form for column in part)}@{{}}}}",
        r"\toprule",
        *(" & ".join(map(tex.text, line)) + r" \\" for line in zip(*headings, strict=True)),
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
        *([rf"\par\smallskip {' '.join(notes)}"] if notes else []),
        rf"\end{{{kind}}}",
    ]
    return "\n".join(lines) + "\n"


def _total(part: list[Column]) -> float:
    return sum(column.width + 2 * PADDING for column in part) - 2 * PADDING


def _width(words: str) -> float:
    """In points. A character that the fonts lack takes the room of its code point."""
    spelt = words if words.isascii() else "".join(tex.text(c) if "U+" in tex.text(c) else c for c in words)
    return sum(GLYPHS.get(character, 5.8 if character.isupper() else 4) for character in spelt)
