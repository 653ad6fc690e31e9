"""The completed series, as CSV."""

import csv
import re
from pathlib import Path

import numpy as np

from linespec.fit.analysis import Result

FORMULA = re.compile(r"(^|[,;\t])(?=\s*[=+\-@])")  # where a spreadsheet may open a cell and run its text


def write(result: Result, path: Path) -> None:
    """A row for each place on the grid. Measured samples are kept, and the method fills the gaps."""
    record, axis = result.record, result.record.axis
    completed, filled = result.completion.copy(), np.ones(axis.length, int)
    completed[record.indices], filled[record.indices] = record.values, 0
    if record.is_real:
        columns = [(record.name, completed), ("fit", result.signal)]
        columns += [("trend", result.baseline)] * result.has_trend
    else:
        columns = [("real", completed.real), ("imag", completed.imag)]
        columns += [("fit_real", result.signal.real), ("fit_imag", result.signal.imag)]

    header = [FORMULA.sub(r"\1'", name) for name in (axis.name, *(name for name, _ in columns), "filled")]
    cells = ([repr(x).replace(".", record.decimal) for x in column.tolist()] for _, column in columns)
    encoding = "utf-8" if "".join(header).isascii() else "utf-8-sig"  # Excel needs the mark
    with path.open("w", newline="", encoding=encoding) as file:
        writer = csv.writer(file, delimiter=";" if record.decimal == "," else ",", lineterminator="\n")
        writer.writerow(header)
        writer.writerows(zip(map(axis.label, range(axis.length)), *cells, filled, strict=True))
