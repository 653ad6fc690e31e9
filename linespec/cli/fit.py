"""`linespec fit FILE`: find the lines in a file of measurements."""

import argparse
import contextlib
import math
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from linespec import readers
from linespec.contract import InvalidOutput
from linespec.fitting import analysis, spectrum
from linespec.fitting.output import report, series, units
from linespec.plugins import discovery
from linespec.plugins.method import Method
from linespec.readers.formats import files

PICTURES = ("", ".png", ".pdf", ".svg")
MARKS = {"point": ".", "comma": ","}
PATIENCE = 2.0  # seconds before a fit shows its progress


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="text, .xlsx, Parquet, .npy, .npz, .mat or .wav, also gzipped; - for standard input",
    )
    add = parser.add_argument_group("the fit").add_argument
    add(
        "--method",
        metavar="M",
        help=f"a name from `linespec methods`, or a file (default: {analysis.DEFAULT})",
    )
    add("--order", type=int, metavar="K", help="the number of lines; for real values, of tones")
    add("--noise-variance", type=float, metavar="V", help="for a method that needs it (default: estimated)")
    add("--damped", action="store_true", help="let each line decay, and not only those that clearly do")
    add(
        "--max-frequency", metavar="F", help="the highest to look for, in the table's unit or as 5/day or 5Hz"
    )
    add("--channels", metavar="A,B,C", help="columns, or a sound's channels, that share their frequencies")
    add("--error", metavar="COLUMN", help="the values' errors, which weigh the samples; or 'none'")
    add = parser.add_argument_group("the results").add_argument
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--plot", type=Path, metavar="PNG", help="draw the samples, the fit and the spectrum")
    add("--output", type=Path, metavar="CSV", help="write the series with its gaps filled")
    add = parser.add_argument_group("what the file leaves open").add_argument
    add("--rate", type=float, metavar="HZ", help="samples a second")
    add("--time", metavar="COLUMN", help="the times, by name or by position from 1; or 'none'")
    add("--value", metavar="COLUMN", help="the values; or the real and imaginary parts, as in 2,3")
    add("--indices", type=Path, metavar="FILE", help="a list of each row's place, counted from 0")
    add("--missing", action="append", default=[], metavar="TEXT", help="a mark for a gap, such as -999")
    add("--decimal", choices=MARKS, help="the decimal mark")
    add("--date-format", metavar="FORMAT", help="as for strptime, such as %%d/%%m/%%Y")
    add(
        "--timezone",
        metavar="NAME",
        help="of local times, such as Europe/Berlin; UTC if the clock never changed",
    )
    add("--sheet", metavar="NAME", help="a workbook's sheet, by name or by position from 1")


def hints(args: argparse.Namespace) -> readers.Hints:
    is_default = args.method in (None, analysis.DEFAULT)
    return readers.Hints(
        time=args.time,
        value=args.value,
        indices=args.indices,
        rate=args.rate,
        missing=args.missing,
        decimal=MARKS.get(args.decimal),
        date_format=args.date_format,
        timezone=args.timezone,
        sheet=args.sheet,
        channels=args.channels,
        error=args.error if is_default else "none",
        uneven=is_default,
    )


def run(args: argparse.Namespace) -> int:
    method = discovery.load(args.method or analysis.DEFAULT)
    _check_options(args, method)
    _check_targets(args)
    limit = None if args.max_frequency is None else units.parse(args.max_frequency)
    record = readers.read(args.file, hints(args), method.max_length)
    highest = limit and units.per_step(*limit, record.axis)
    record = spectrum.banded(record, highest, method.max_length)
    highest = highest if record.axis.is_even else None  # uneven times are now counted in that band's steps
    try:
        with _progress() as show:
            result = analysis.analyse(
                record, method, args.order, args.noise_variance, args.damped, highest, show
            )
    except InvalidOutput as error:
        raise ValueError(f"'{method.name}' gave no usable result: {error}") from error
    if args.output:
        series.write(result, args.output)
    if args.plot:
        from linespec.fitting.output import plot  # Matplotlib is slow to import

        plot.save(result, files.title(args.file), args.plot)
    for note in result.notes if args.json else ():
        print(f"linespec fit: note: {note}", file=sys.stderr)
    text = report.as_json(result) if args.json else report.as_table(result, chosen=bool(args.method))
    sys.stdout.write(text + "\n")
    return 0


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[int], None] | None]:
    """On a terminal, one line that counts the lines found and the time, and is erased at the end."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from tqdm import tqdm

    with tqdm(
        bar_format="fitting: {n} lines so far, {elapsed}", delay=PATIENCE, miniters=0, leave=False
    ) as bar:

        def show(count: int) -> None:
            bar.n = bar.last_print_n = count
            bar.update(0)

        yield show


def _check_options(args: argparse.Namespace, method: Method) -> None:
    if args.error not in (None, "none") and method.name != analysis.DEFAULT:
        raise ValueError(
            f"'{method.name}' cannot weigh samples: leave out --error, or use {analysis.DEFAULT}"
        )
    if args.rate is not None and not 0 < args.rate < math.inf:
        raise ValueError(f"--rate must be a finite number above 0, not {args.rate:g}")
    if args.noise_variance is not None and not 0 <= args.noise_variance < math.inf:
        raise ValueError(f"--noise-variance must be a finite number, 0 or more, not {args.noise_variance:g}")
    if args.order is not None and args.order < 1:
        raise ValueError(f"--order must be 1 or more, not {args.order}")
    if args.order is None and "order" in method.needs:
        raise ValueError(f"'{method.name}' must be told the number of lines: give --order")
    if args.damped and "damped" not in method.options:
        raise ValueError(
            f"'{method.name}' has no damped lines: leave out --damped, or use {analysis.DEFAULT}"
        )


def _check_targets(args: argparse.Namespace) -> None:
    """Before any work: each file to write has a folder, and is neither an input nor the other one."""
    taken = [path for path in (args.file, args.indices) if path]
    for option, path in (("--output", args.output), ("--plot", args.plot)):
        if path is None:
            continue
        for other in taken:
            if _is_same(path, other):
                name = "the file on standard input" if other == files.STDIN else other
                raise ValueError(f"{option} would overwrite {name}: give another name")
        if path.is_dir() or not path.parent.is_dir():
            raise ValueError(f"{option} must name a file in a folder that exists, not {path}")
        taken.append(path)
    if args.plot and args.plot.suffix.lower() not in PICTURES:
        raise ValueError(f"--plot writes .png, .pdf or .svg, not {args.plot.suffix}")


def _is_same(path: Path, other: Path) -> bool:
    with contextlib.suppress(OSError):  # one of them does not exist
        status = os.fstat(0) if other == files.STDIN else other.stat()
        return os.path.samestat(path.stat(), status) and path.is_file()
    return path.resolve() == other.resolve()
