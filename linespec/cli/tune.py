"""`linespec tune`: search each method's declared space with an equal budget, and write the winners' study."""

import argparse
import shlex
import subprocess
import sys
from pathlib import Path

from linespec.bench.rows import files
from linespec.bench.study import tuning, yaml_file
from linespec.bench.study.drawing import TUNING_SEED


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", help="a built-in study's name, or a YAML file")
    parser.add_argument("--methods", help="separated by commas (default: all that have something to tune)")
    parser.add_argument("--budget", type=int, default=16, help="settings for each method (default: 16)")
    parser.add_argument("--output", type=Path, default=Path("tuned.yaml"), help="default: tuned.yaml")
    parser.add_argument("--trials", type=int, default=5, help="tuning trials at each point (default: 5)")
    parser.add_argument("--seed", type=int, default=TUNING_SEED, help=f"default: {TUNING_SEED}")
    parser.add_argument("--per-experiment", action="store_true", help="a winner for each experiment")
    parser.add_argument("--results", type=Path, default=Path("results"), help="where the trials are kept")
    parser.add_argument("--cores", help="default: all")
    parser.add_argument("--profile", help="a Snakemake profile, such as slurm")


def run(args: argparse.Namespace) -> int:
    header = "# Written by `linespec tune`.\n"
    if args.output.exists() and not args.output.read_bytes().startswith(header.encode()):
        raise ValueError(
            f"{args.output} exists, and `linespec tune` did not write it: choose another --output"
        )
    if not args.output.parent.is_dir():
        raise ValueError(f"there is no folder {args.output.parent}")
    search = tuning.prepare(
        args.study,
        args.methods,
        budget=args.budget,
        seed=args.seed,
        trial_count=args.trials,
        per_experiment=args.per_experiment,
    )

    folder = args.results / f"{search.study.name}-tuning"
    folder.mkdir(parents=True, exist_ok=True)
    study_file = folder / f"{folder.name}.yaml"
    study_file.write_text(yaml_file.dump(search.search_study()), encoding="utf-8")
    command = [sys.executable, "-m", "linespec", "run", "rows"]
    for flag, value in (("--cores", args.cores), ("--profile", args.profile)):
        command += [flag, value] if value else []
    failed = subprocess.run(
        [*command, "--config", f"study={study_file}", f"results={args.results}"]
    ).returncode
    if failed:
        return failed

    rows = files.read_rows(folder)
    args.output.write_text(header + yaml_file.dump(search.tuned_study(rows)), encoding="utf-8")
    print("Mean RSNR on the tuning trials, in dB. The gain on other trials is usually smaller.")
    for own, scores in search.results(rows):
        best = scores.max(axis="columns").mean()
        print(f"  {own.entry.label}: {scores[0].mean():.2f} as it was, {best:.2f} tuned")
    print(f"Run the winners with: linespec run --config study={shlex.quote(str(args.output))}")
    return 0
