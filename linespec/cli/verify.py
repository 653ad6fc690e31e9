"""`linespec verify`: replay a fresh sample of a study's published rows, and exit 1 if they differ."""

import argparse
import secrets

from linespec.bench.rows import files, published
from linespec.bench.rows.proof import prove
from linespec.bench.study import config
from linespec.cli.prove import add_budget, budget_of, report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", help="a study that has published rows, such as paper or field")
    parser.add_argument("--methods", help="only these, separated by commas")
    add_budget(parser)
    parser.add_argument(
        "--seed", type=int, help="of the sample, to repeat one (default: a new one each time)"
    )


def run(args: argparse.Namespace) -> int:
    study = config.load(args.study, args.methods)
    stored = set(files.read(published.parts(study), ["method"])["method"].unique())
    if not stored:
        raise ValueError(f"study '{study.name}' has no published rows")
    lacking = [label for label in study.entries if label not in stored]
    if args.methods and lacking:
        raise ValueError(f"study '{study.name}' has no published rows of {', '.join(lacking)}")

    seed = secrets.randbelow(10**6) if args.seed is None else args.seed
    verdicts = report(prove.verify([study], budget_of(args), seed))
    if False in verdicts:
        print(f"The rows differ by more than rounding explains. --seed {seed} repeats this sample.")
    elif True in verdicts:
        print(f"The replayed rows agree with the stored ones (--seed {seed}).")
    else:
        print("Nothing could be checked.")
    return int(False in verdicts or True not in verdicts)
