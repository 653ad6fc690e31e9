"""`linespec cost`: estimate a study's core-hours by timing a random sample of its trials."""

import argparse
import subprocess
import sys
import time
from collections import Counter

import numpy as np
import pandas as pd

from linespec.bench.rows import stored
from linespec.bench.run import start
from linespec.bench.run.scoring import Scorer
from linespec.bench.run.supervisor import Supervisor, supervise
from linespec.bench.study import config, plan
from linespec.bench.study.contenders import Contender
from linespec.bench.study.trials import Trial

SAMPLE = 30  # the most trials that are timed for each method and experiment
PATIENCE = 5  # seconds after which no further trial of a sample is started


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", help="a built-in study, or a YAML file")
    parser.add_argument("--methods", help="in place of the study's, separated by commas")
    parser.add_argument("--trials", type=int, help="in place of the study's")


def run(args: argparse.Namespace) -> int:
    study = config.load(args.study, args.methods, args.trials)
    start.try_imports(study, lambda line: print(line, file=sys.stderr))
    planned = plan.make(study)
    every = {label: planned.trials(label) for label in planned.contenders}
    pending = stored.pending(planned, list(planned.contenders))[0] if "stored" in study.config else every
    table = pd.DataFrame(
        _cost_of(own, every[label], pending[label]) for label, own in planned.contenders.items()
    )
    print(table.to_string(index=False, float_format="{:.3f}".format))
    total, left = table["core-hours"].sum(), table["without stored"].sum()
    print(f"About {total:.2f} core-hours in all, and {left:.2f} for the trials that are not stored.")
    return 0


def _cost_of(contender: Contender, trials: list[Trial], pending: list[Trial]) -> dict[str, object]:
    """One method's row of the table. Each experiment is sampled separately, since their costs differ."""
    scorer = Scorer()
    sampled, hours, left = 0, 0.0, 0.0
    unstored = Counter(trial.cell.source for trial in pending)
    with supervise(contender, subprocess.DEVNULL) as supervisor:
        supervisor.solve(scorer.problem(trials[0]))  # so that start-up is not timed
        for source in dict.fromkeys(trial.cell.source for trial in trials):
            group = [trial for trial in trials if trial.cell.source is source]
            seconds = _sample(supervisor, scorer, group)
            sampled += len(seconds)
            hours += np.mean(seconds) * len(group) / 3600
            left += np.mean(seconds) * unstored[source] / 3600
    counts = {"method": contender.entry.label, "trials": len(trials), "sampled": sampled}
    return counts | {"core-hours": hours, "without stored": left}


def _sample(supervisor: Supervisor, scorer: Scorer, trials: list[Trial]) -> list[float]:
    seconds, began = [], time.monotonic()
    for number in np.random.default_rng(0).permutation(len(trials))[:SAMPLE]:
        seconds.append(supervisor.solve(scorer.problem(trials[number])).seconds)
        if time.monotonic() - began > PATIENCE:
            break
    return seconds
