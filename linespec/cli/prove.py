"""`linespec prove`: exit 0 if every published row has today's fingerprints, or replays show that it could."""

import argparse
from collections.abc import Iterable

from linespec.bench.rows import published
from linespec.bench.rows.proof import prove
from linespec.bench.rows.proof.replay import Budget
from linespec.bench.study import config

VERDICTS = {True: "equal", False: "DIFFERS", None: "skipped"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("studies", nargs="*", metavar="STUDY", help="default: all that have published rows")
    add_budget(parser)


def add_budget(parser: argparse.ArgumentParser) -> None:
    default = Budget()
    parser.add_argument(
        "--rows",
        type=int,
        default=default.rows,
        help=f"the most rows to replay of each method in each experiment (default: {default.rows})",
    )
    parser.add_argument(
        "--seconds",
        type=float,
        default=default.seconds,
        help=f"and the CPU time that those rows may have taken (default: {default.seconds:g})",
    )


def budget_of(args: argparse.Namespace) -> Budget:
    if args.rows < 1 or not args.seconds > 0:
        raise ValueError("--rows and --seconds must be above 0")
    return Budget(args.rows, args.seconds)


def report(findings: Iterable[prove.Finding]) -> set[bool | None]:
    """Print each finding as it comes. Returns the verdicts that occurred."""
    verdicts = set()
    for finding in findings:
        verdicts.add(finding.agrees)
        print(f"{VERDICTS[finding.agrees]:9}{finding.kind} {finding.name}: {finding.evidence}", flush=True)
    return verdicts


def run(args: argparse.Namespace) -> int:
    published.require_checkout()
    studies = [config.load(name) for name in args.studies] or published.studies()
    verdicts = report(prove.prove(studies, budget_of(args)))
    if False in verdicts:
        print("What differs must be computed again, and stored with `linespec publish --replace`.")
    elif None in verdicts:
        print("Nothing differs, but what was skipped is not proved.")
    else:
        print(
            "Every fingerprint is today's, or proved equal to it. `linespec verify` also checks the values."
        )
    return int(False in verdicts)
