"""`linespec datasets`: each set of measured records, its credit, and whether it is here."""

import argparse
import contextlib
import sys

from tabulate import tabulate

from linespec.plugins import dataset, discovery

HEADERS = ["data set", "field", "slices x N", "here", "credit", "licence"]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "names", nargs="*", metavar="NAME_OR_FILE", help="only these sets, and say why any is not here"
    )
    parser.add_argument(
        "--fetch", action="store_true", help="download what is not here, and exit 1 if any of it fails"
    )


def run(args: argparse.Namespace) -> int:
    rows, faults = [], []
    for name in args.names or discovery.available(kind="dataset"):
        with contextlib.redirect_stdout(sys.stderr):  # what a file prints as it loads is not a row
            if args.names:
                dataset.load(name)  # an unknown name is an error, and not a row
            size, here, fault = _state(name, args.fetch)
            about = dataset.describe(name)
        rows.append([about.name, about.field, size, here, about.credit, about.licence])
        if fault and (here == "broken" or args.fetch or args.names):
            faults.append(fault)

    print(tabulate(rows, HEADERS, disable_numparse=True))
    print(f"\nDownloads are kept in {dataset.cache_folder()} (set {dataset.CACHE_VARIABLE} to change that).")
    if not args.fetch and any("no" in row for row in rows):
        print("A set that is not here is downloaded on first use, or now by `linespec datasets --fetch`.")
    if faults:
        print("", *faults, sep="\n")
    return int(args.fetch and bool(faults))


def _state(name: str, fetch: bool) -> tuple[str, str, str]:
    """A set's size, whether it is here, and why not."""
    size = ""
    try:
        found = dataset.load(name)
        if found.built_in:
            size = "{} x {}".format(*found.shape)
        found.files(fetch=fetch)
        size = "{} x {}".format(*found.shape)
    except dataset.DatasetUnavailable as error:
        return size, "no", str(error)
    except ValueError as error:
        return size, "broken", str(error)
    return size, "shipped" if dataset.describe(name).shipped else "yes", ""
