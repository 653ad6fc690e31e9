"""Plan the run, and talk to the user before and after it."""

import sys

from snakemake.utils import min_version

from linespec.bench import steps
from linespec.bench.layout import Run
from linespec.bench.progress import Progress
from linespec.paths import PACKAGE, ROOT

min_version("9.27")

try:
    RUN = Run.configure(config)
except ValueError as error:
    sys.exit(f"linespec: error: {error}")

ROWS = [RUN.stamp, *RUN.shards, RUN.trials]  # Snakemake skips a missing file unless a target names it
LOGS = RUN.output / "logs"
BENCH = PACKAGE / "bench"
CONDA = str(ROOT / "envs" / "environment.yaml")

if workflow.is_main_process:
    for note in RUN.set_damaged_aside():
        logger.warning(note)


onstart:
    due = {job.rule.name for job in workflow.dag.needrun_jobs()}
    if due != {"figures"}:
        RUN.lock()
    if "shard" in due:
        Progress(list(RUN.shards.values())).show()


onsuccess:
    if any(job.rule.name == "all" for job in workflow.dag.jobs):
        print(steps.closing(RUN), file=sys.stderr)


onerror:
    print("Finished trials are kept: the same command resumes the run.", file=sys.stderr)
