"""`linespec.fit`: everything that the command `linespec fit` does, from Python."""

import contextlib
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from linespec import readers
from linespec.contract import InvalidOutput
from linespec.fitting import analysis, spectrum
from linespec.fitting.analysis import DEFAULT, Options
from linespec.fitting.output import series, units
from linespec.fitting.result import Result
from linespec.plugins import discovery
from linespec.plugins.method import Method
from linespec.readers import Hints, Record
from linespec.readers.formats import files

PICTURES = ("", ".png", ".pdf", ".svg")
DECIMAL_MARKS = {"point": ".", "comma": ","}

Columns = str | int | Sequence[str | int] | None
File = str | os.PathLike[str] | None


def fit(
    values: Any,
    times: Any = None,
    rate: float | None = None,
    errors: Any = None,
    *,
    method: str | Path = DEFAULT,
    order: int | None = None,
    noise_variance: float | None = None,
    damped: bool = False,
    max_frequency: float | str | None = None,
    start: Any = None,
    end: Any = None,
    output: File = None,
    std: bool = False,
    plot: File = None,
    time: Columns = None,
    value: Columns = None,
    channels: Columns = None,
    error: str | int | None = None,
    indices: File = None,
    missing: str | float | Sequence[str | float] = (),
    decimal: str | None = None,
    date_format: str | None = None,
    timezone: str | None = None,
    sheet: str | int | None = None,
    progress: Callable[[int], None] | None = None,
) -> Result:
    """Find the lines in a record of measurements, and fill its gaps.

    Each keyword is the flag of `linespec fit` with the same name, and messages name it as that flag.

    Parameters
    ----------
    values : array_like, pandas.Series, pandas.DataFrame or path
        Real or complex samples, (M,) or (M, channels). NaN or a mask marks a gap. The index of a Series
        gives its times. A DataFrame is read like a file's table.
    times : array_like, optional
        Numbers, dates or durations, (M,), in any order. They need not be evenly spaced.
    rate : float, optional
        Samples per second, where the times are absent or only count the samples.
    errors : array_like, optional
        Each sample's standard deviation, up to a common factor, (M,).
    method : str or path
        A name from `linespec methods`, or a method's file.
    order : int, optional
        The number of lines to list. A real tone counts once.
    noise_variance : float, optional
        For a method that needs it. By default it is estimated.
    damped : bool
        Let every line decay, and not only those that clearly do.
    max_frequency : float or str, optional
        The highest frequency, in the unit of the printed table, or with a unit as in "5/day" or "5Hz".
    start, end : float, str or datetime, optional
        Fit only the samples from and up to these times, in the record's own terms.
    output, plot : path, optional
        Write the completed series as CSV, or a picture as PNG, PDF or SVG.
    std : bool
        Add the standard deviation of each filled sample to `output`.
    time, value, channels, error : str, int or a list of them, optional
        Columns of a file or DataFrame, by name or by position from 1.
    indices, missing, decimal, date_format, timezone, sheet : optional
        What a file leaves open. See docs/fit-files.md.
    progress : callable, optional
        Is called with the number of lines found so far.

    Returns
    -------
    Result
        With `lines`, `filled`, `std`, `times` and `notes`. Printing it gives the command's table.

    Raises
    ------
    ValueError
        On bad input, before any fitting.
    """
    loaded, options = discovery.load(method), Options(order, noise_variance, damped, None, progress)
    is_default = loaded.name == DEFAULT
    path = Path(values) if isinstance(values, str | os.PathLike) else None
    _check_options(loaded, options, rate, errors is not None or error not in (None, "none"))
    if decimal not in (None, *DECIMAL_MARKS):
        raise ValueError(f"--decimal must be 'point' or 'comma', not {decimal!r}")
    _check_targets([Path(file) for file in (path, indices) if file], output, plot)
    limit = None if max_frequency is None else units.parse(str(max_frequency))
    hints = Hints(
        time=_listed(time),
        value=_listed(value),
        indices=Path(indices) if indices else None,
        rate=rate,
        missing=[str(mark) for mark in ([missing] if isinstance(missing, str | float | int) else missing)],
        decimal=DECIMAL_MARKS.get(decimal or ""),
        date_format=date_format,
        timezone=timezone,
        sheet=_listed(sheet),
        channels=_listed(channels),
        error=_listed(error) if is_default else "none",
        start=None if start is None else str(start),
        end=None if end is None else str(end),
        uneven=is_default,
        long=is_default,
    )
    if path is None:
        record = readers.from_arrays(values, times, errors, hints)
    elif times is None and errors is None:
        record = readers.read(path, hints, loaded.max_length)
    else:
        raise ValueError("a file holds its own times and errors: name their columns with time= and error=")

    try:
        result = _analysed(record, loaded, options, limit and units.per_step(*limit, record.axis))
    except InvalidOutput as fault:
        raise ValueError(f"'{loaded.name}' gave no usable result: {fault}") from fault
    if output:
        series.write(result, Path(output), std)
    if plot:
        from linespec.fitting.output.plot import save  # Matplotlib is slow to import

        save(result, files.title(path) if path else record.name, Path(plot))
    return result


def _analysed(record: Record, method: Method, options: Options, highest: float | None) -> Result:
    """`highest` is in cycles a step. Uneven times are counted anew, so that it becomes 1/2."""
    banded = spectrum.banded(record, highest, method.max_length)
    if highest and not record.axis.is_even:
        highest = 0.5
    return analysis.analyse(banded, method, replace(options, highest=highest))


def _listed(columns: Columns) -> str | None:
    """One or several columns, as they are written on the command line."""
    if columns is None or isinstance(columns, str):
        return columns
    return ",".join(map(str, columns)) if isinstance(columns, Sequence) else str(columns)


def _check_options(method: Method, options: Options, rate: float | None, weighted: bool) -> None:
    order, noise = options.order, options.noise_variance
    if weighted and method.name != DEFAULT:
        raise ValueError(f"'{method.name}' cannot weigh samples: leave out --error, or use {DEFAULT}")
    if rate is not None and not 0 < rate < math.inf:
        raise ValueError(f"--rate must be a finite number above 0, not {rate:g}")
    if noise is not None and not 0 <= noise < math.inf:
        raise ValueError(f"--noise-variance must be a finite number, 0 or more, not {noise:g}")
    if order is not None and not (hasattr(order, "__index__") and order >= 1):
        raise ValueError(f"--order must be a whole number, 1 or more, not {order!r}")
    if order is None and "order" in method.needs:
        raise ValueError(f"'{method.name}' must be told the number of lines: give --order")
    if options.damped and "damped" not in method.options:
        raise ValueError(f"'{method.name}' has no damped lines: leave out --damped, or use {DEFAULT}")


def _check_targets(inputs: list[Path], output: File, plot: File) -> None:
    """Each file to write must have a folder, and be neither an input nor the other one."""
    taken = list(inputs)
    for option, target in (("--output", output), ("--plot", plot)):
        if target is None:
            continue
        path = Path(target)
        for other in taken:
            if _is_same(path, other):
                name = "the file on standard input" if other == files.STDIN else other
                raise ValueError(f"{option} would overwrite {name}: give another name")
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"{option} must name a file in a folder that exists, not {path}")
        taken.append(path)
    if plot and Path(plot).suffix.lower() not in PICTURES:
        raise ValueError(f"--plot writes .png, .pdf or .svg, not {Path(plot).suffix}")


def _is_same(path: Path, other: Path) -> bool:
    with contextlib.suppress(OSError):  # one of them does not exist
        status = os.fstat(0) if other == files.STDIN else other.stat()
        return os.path.samestat(path.stat(), status) and path.is_file()
    return path.resolve() == other.resolve()
