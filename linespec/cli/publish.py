"""`linespec publish`: add a study's finished rows to paper_figures/data."""

import argparse
from pathlib import Path

from linespec.bench.rows.proof import timing
from linespec.bench.rows.publish import publish
from linespec.bench.study import config


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", help="a study with the key `stored`, such as paper or field")
    parser.add_argument("--results", type=Path, default=Path("results"), help="where the run wrote to")
    parser.add_argument("--methods", help="only these, separated by commas")
    parser.add_argument("--trials", type=int, help="only this many at each point")
    parser.add_argument("--replace", action="store_true", help="drop stored rows that other code made")
    parser.add_argument(
        "--times",
        action="store_true",
        help="store no rows: time one trial a point of each method whose rows older code made",
    )


def run(args: argparse.Namespace) -> int:
    study = config.load(args.study, args.methods, args.trials)
    if args.times:
        for label, count in timing.renew(study):
            print(f"Timed {count:,} trials of {label}.", flush=True)
        return 0
    added = publish(study, args.results / study.name, replace=args.replace)
    print(f"Stored {added:,} new rows. `snakemake --cores all figures` redraws the figures and the docs.")
    return 0
