"""`linespec methods`: each method, what it must be told, its size limits and the shapes that it takes."""

import argparse
import contextlib
import sys
from pathlib import Path

from linespec.plugins import discovery
from linespec.plugins.loading import declarations
from linespec.plugins.method import Method


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders", nargs="*", type=Path, metavar="FOLDER", help="where else to look, besides ./methods"
    )


def run(args: argparse.Namespace) -> int:
    for folder in args.folders:
        if not folder.is_dir():
            raise ValueError(f"there is no folder {folder}")
    rows, notes = [], []
    known = discovery.available(args.folders)
    for name in known:
        try:
            with contextlib.redirect_stdout(sys.stderr):  # a file that has to be imported may print
                method = discovery.describe(name, args.folders, known)
            missing = declarations.missing_packages(method.requires)
            summary = "unavailable: see below" if missing else method.summary
            gaps = "no" if method.complete else "yes"
            rows.append([name, method.told, f"{method.max_length:,}", gaps, *_shapes(method), summary])
            if missing:
                notes.append(f"{name}: unavailable until you run: {declarations.install_command(missing)}")
        except (ValueError, TypeError) as error:
            rows.append([name, *[""] * 5, "does not load: see below"])
            notes.append(f"{name}: {error}")
    headers = ["method", "told", "max length", "gaps", "also takes", "max entries", "summary"]
    print(_table(headers, rows))
    if notes:
        print("", *notes, sep="\n")
    return 0


def _shapes(method: Method) -> tuple[str, str]:
    """What it takes besides one channel in one dimension, and its limit on the entries of those signals."""
    shapes = ["channels"] * method.channels + [f"{method.dimensions}-D"] * (method.dimensions > 1)
    return ", ".join(shapes), f"{method.max_entries:,}" if shapes else ""


def _table(headers: list[str], rows: list[list[str]]) -> str:
    """Aligned columns. Importing tabulate would take a tenth of this command's time."""
    widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]
    alignments = [">" if header.startswith("max") else "<" for header in headers]
    template = "  ".join(f"{{:{align}{width}}}" for align, width in zip(alignments, widths, strict=True))
    rule = ["-" * width for width in widths]
    return "\n".join(template.format(*row).rstrip() for row in [headers, rule, *rows])
