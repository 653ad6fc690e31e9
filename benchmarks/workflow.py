"""Time the commands and the workflow against another checkout, side by side.

    git worktree add ../before 933c392
    envs/run python -m benchmarks.workflow ../before                    # all but the main job
    envs/run python -m benchmarks.workflow ../before --only main        # the main job, with its compiling

Times are the CPU seconds of a command and of all the processes that it starts. Both checkouts run in this
Python environment, in temporary folders.
"""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

import pandas as pd

import linespec
from benchmarks import timing
from linespec.paths import ROOT

TRIVIAL_METHOD = """
import numpy as np
from linespec import Estimate

def estimate(values, indices, length):
    return Estimate(np.zeros(length, complex), np.zeros(0), np.zeros(0, complex))
"""
TRIVIAL_STUDY = """
seed: 1
trials: 1
shard_size: 5000
methods: [trivial]
experiments:
  phase: {kind: phase, N: 127, K: 3, M: 62}
"""
FEW_TRIALS, MANY_TRIALS = 10, 3010
WARM_UP_STUDY = """
extends: smoke
trials: 1
experiments:
  phase: {kind: phase, N: 127, K: [3, 27], M: 44}
  rsnr_snr: {kind: rsnr, N: 127, K: 3, M: 25, snr_db: 25}
"""

Times = dict[str, float]


def cpu_seconds(checkout: Path, folder: Path, *arguments: str, **variables: str) -> float:
    """Run this checkout's `linespec` in `folder`."""
    environment = os.environ | {"PYTHONPATH": str(checkout), **variables}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-P", "-m", "linespec", *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"linespec {' '.join(arguments)} failed in {checkout}:\n{done.stderr}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def time_methods(checkout: Path, folder: Path) -> Times:
    return {"linespec methods (s)": median(cpu_seconds(checkout, folder, "methods") for _ in range(3))}


def time_trivial(checkout: Path, folder: Path) -> Times:
    """The cost of one more trial of a method that does nothing: drawing, sending, scoring and storing it."""
    (folder / "methods").mkdir()
    (folder / "methods" / "trivial.py").write_text(TRIVIAL_METHOD)
    (folder / "study.yaml").write_text(TRIVIAL_STUDY)
    few, many = (
        cpu_seconds(
            checkout, folder, "run", "rows", "--config", "study=study.yaml", f"trials={n}", f"results={n}"
        )
        for n in (FEW_TRIALS, MANY_TRIALS)
    )
    return {
        "trivial method, a trial (ms)": 1000 * (many - few) / (MANY_TRIALS - FEW_TRIALS),
        f"trivial method, a run of {FEW_TRIALS} trials (s)": few,
    }


def time_smoke(checkout: Path, folder: Path) -> Times:
    """A few trials come first, so that the kernels are compiled."""
    (folder / "warm.yaml").write_text(WARM_UP_STUDY)
    cpu_seconds(checkout, folder, "run", "rows", "--config", "study=warm.yaml")
    total = cpu_seconds(checkout, folder, "run", "--config", "study=smoke")
    return with_trials("smoke", total, folder / "results" / "smoke")


def time_main(checkout: Path, folder: Path) -> Times:
    """`snakemake --cores all` as in a fresh clone: no kernel has been compiled."""
    total = cpu_seconds(checkout, folder, "run", NUMBA_CACHE_DIR=str(folder / "numba"))
    return with_trials("main job", total, folder / "results" / "quick")


def with_trials(name: str, total: float, output: Path) -> Times:
    trials = float(linespec.read_rows(output)["seconds"].sum())
    return {f"{name} (s)": total, f"{name}, trials (s)": trials, f"{name}, all else (s)": total - trials}


CASES: dict[str, Callable[[Path, Path], Times]] = {
    "methods": time_methods,
    "trivial": time_trivial,
    "smoke": time_smoke,
    "main": time_main,
}


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("before", type=Path, help="the checkout to compare with")
    parser.add_argument("--only", nargs="+", choices=CASES, default=["methods", "trivial", "smoke"])
    args = parser.parse_args()
    if not (args.before / "Snakefile").is_file():
        parser.error(f"{args.before} is not a checkout of linespec")

    times: dict[str, Times] = {"before": {}, "now": {}}
    for case in args.only:
        for side, checkout in (("before", args.before.resolve()), ("now", ROOT)):
            with tempfile.TemporaryDirectory() as folder:
                times[side] |= CASES[case](checkout, Path(folder))
    table = pd.DataFrame(times).rename_axis("what")
    table["now / before"] = table["now"] / table["before"]
    timing.show(
        table.round(2).reset_index(), "workflow_main" if args.only == ["main"] else "workflow", args.save
    )


if __name__ == "__main__":
    main()
