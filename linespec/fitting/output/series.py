"""The completed series, as CSV."""

import csv
import re
from pathlib import Path

import numpy as np

from linespec.fitting.result import Result

FORMULA = re.compile(r"(^|[,;\t])(?=\s*[=+\-@])")  # where a spreadsheet may open a cell and run its text
BLOCK = 100_000  # rows that are held in memory at a time


def write(result: Result, path: Path, std: bool = False) -> None:
    """A row for each place on the axis. With `std`, the last columns hold the fill's standard deviations."""
    record, axis = result.record, result.record.axis
    names = [axis.name, *(name for name, _ in _columns(result, slice(1), std))]
    header = [FORMULA.sub(r"\1'", name) for name in names]
    encoding = "utf-8" if "".join(header).isascii() else "utf-8-sig"  # Excel needs the byte-order mark

    def text(number: float) -> str:
        return repr(number).replace(".", record.decimal).replace("nan", "")

    with path.open("w", newline="", encoding=encoding) as file:
        writer = csv.writer(file, delimiter=";" if record.decimal == "," else ",", lineterminator="\n")
        writer.writerow(header)
        for first in range(0, axis.length, BLOCK):
            rows = slice(first, first + BLOCK)
            cells = (map(text, column.tolist()) for _, column in _columns(result, rows, std))
            writer.writerows(zip(map(axis.label, axis.places[rows].tolist()), *cells, strict=True))


def _columns(result: Result, rows: slice, std: bool) -> list[tuple[str, np.ndarray]]:
    """The name and these rows of each column after the times."""
    record, places = result.record, result.record.axis.places[rows]
    completed, spread = result.fill.values[rows], result.fill.std[rows]
    signal, trend = result.at(places), result.baseline_at(places)
    columns, spreads = [], []
    for at, name in enumerate(record.channels or [record.name]):
        prefix = f"{name}_" if record.channels else ""
        if record.is_real:
            columns += [(name, completed[:, at]), (f"{prefix}fit", signal[:, at])]
            if result.has_trend[at]:
                columns.append((f"{prefix}trend", trend[:, at]))
        else:
            columns += [(f"{prefix}real", completed[:, at].real), (f"{prefix}imag", completed[:, at].imag)]
            columns += [(f"{prefix}fit_real", signal[:, at].real), (f"{prefix}fit_imag", signal[:, at].imag)]
        spreads.append((f"{prefix}filled_std", spread[:, at]))
    is_filled = ~np.isnan(spread[:, 0])
    return [*columns, ("filled", is_filled.astype(int)), *(spreads if std else [])]
