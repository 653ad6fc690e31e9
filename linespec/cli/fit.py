"""`linespec fit FILE`: find the lines in a file of measurements. Each flag is a keyword of `linespec.fit`."""

import argparse
import contextlib
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from linespec.fitting import api
from linespec.fitting.output import report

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
        help=f"a name from `linespec methods`, or a file (default: {api.DEFAULT})",
    )
    add("--order", type=int, metavar="K", help="the number of lines; for real values, of tones")
    add("--noise-variance", type=float, metavar="V", help="for a method that needs it (default: estimated)")
    add("--damped", action="store_true", help="let each line decay, and not only those that clearly do")
    add(
        "--max-frequency", metavar="F", help="the highest to look for, in the table's unit or as 5/day or 5Hz"
    )
    add(
        "--start", metavar="TIME", help="fit only from this time on: as in the file, or in seconds of a sound"
    )
    add("--end", metavar="TIME", help="fit only up to this time")
    add("--channels", metavar="A,B,C", help="columns, or a sound's channels, that share their frequencies")
    add("--error", metavar="COLUMN", help="the values' errors, which weigh the samples; or 'none'")
    add = parser.add_argument_group("the results").add_argument
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--plot", type=Path, metavar="PNG", help="draw the samples, the fit and the spectrum")
    add("--output", type=Path, metavar="CSV", help="write the series with its gaps filled")
    add("--std", action="store_true", help="add each filled sample's standard deviation to --output")
    add = parser.add_argument_group("what the file leaves open").add_argument
    add("--rate", type=float, metavar="HZ", help="samples a second")
    add("--time", metavar="COLUMN", help="the times, by name or by position from 1; or 'none'")
    add("--value", metavar="COLUMN", help="the values; or the real and imaginary parts, as in 2,3")
    add("--indices", type=Path, metavar="FILE", help="a list of each row's place, counted from 0")
    add("--missing", action="append", default=[], metavar="TEXT", help="a mark for a gap, such as -999")
    add("--decimal", choices=api.DECIMAL_MARKS, help="the decimal mark")
    add("--date-format", metavar="FORMAT", help="as for strptime, such as %%d/%%m/%%Y")
    add(
        "--timezone",
        metavar="NAME",
        help="of local times, such as Europe/Berlin; UTC if the clock never changed",
    )
    add("--sheet", metavar="NAME", help="a workbook's sheet, by name or by position from 1")


def run(args: argparse.Namespace) -> int:
    if args.std and not args.output:
        raise ValueError("--std adds a column to --output: give that too")
    keywords = {name: given for name, given in vars(args).items() if given is not None}
    file, as_json = keywords.pop("file"), keywords.pop("json")
    with _progress() as show:
        result = api.fit(file, **keywords, progress=show)
    if as_json:
        for note in result.notes:
            print(f"linespec fit: note: {note}", file=sys.stderr)
        print(json.dumps(result.summary, indent=2, allow_nan=False))
    else:
        print(report.as_table(result, is_default=not args.method))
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
