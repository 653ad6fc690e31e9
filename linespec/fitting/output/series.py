"""The completed series, as CSV."""

import csv
import re
from pathlib import Path

import numpy as np

from linespec.fitting.result import Result

FORMULA = re.compile(r"(^|[,;\t])(?=\s*[=+\-@])")  # where a spreadsheet may open a cell and run its text


def write(result: Result, path: Path) -> None:
    """A row for each place on the axis. Measured samples are kept, and the method fills the gaps."""
    record, axis = result.record, result.record.axis
    signal, measured = result.at(axis.places), np.searchsorted(axis.places, record.indices)
    completed, filled = (signal if result.fill is None else result.fill).copy(), np.ones(axis.length, int)
    completed[measured], filled[measured] = result.values, 0

    columns = []
    for at, name in enumerate(record.channels or [record.name]):
        own = f"{name}_" * bool(record.channels)
        if record.is_real:
            columns += [(name, completed[:, at]), (f"{own}fit", signal[:, at])]
            columns += [(f"{own}trend", result.baseline[:, at])] * bool(result.has_trend[at])
        else:
            columns += [(f"{own}real", completed[:, at].real), (f"{own}imag", completed[:, at].imag)]
            columns += [(f"{own}fit_real", signal[:, at].real), (f"{own}fit_imag", signal[:, at].imag)]

    header = [FORMULA.sub(r"\1'", name) for name in (axis.name, *(name for name, _ in columns), "filled")]
    cells = ([repr(x).replace(".", record.decimal) for x in column.tolist()] for _, column in columns)
    encoding = "utf-8" if "".join(header).isascii() else "utf-8-sig"  # Excel needs the mark
    with path.open("w", newline="", encoding=encoding) as file:
        writer = csv.writer(file, delimiter=";" if record.decimal == "," else ",", lineterminator="\n")
        writer.writerow(header)
        writer.writerows(zip(map(axis.label, axis.places.tolist()), *cells, filled, strict=True))
