"""Plan the run, and talk to the user before and after it. `RUN` is None if only stored results are redrawn."""

import os
import sys

from snakemake.utils import min_version

from linespec.bench.run import invocation
from linespec.paths import BENCH
from linespec.plugins.fingerprints import sources

min_version("9.27")

config["snakemake_pid"] = os.getpid()  # a job stops when this process is killed

with invocation.one_line_errors():
    ASKED = invocation.Invocation.of(workflow)
    CONDA = invocation.conda_file(workflow)
    RUN, LOGS = None, ASKED.results / "logs"
    if ASKED.needs_study:
        from linespec.bench.run import start

        RUN = start.plan_run(ASKED, logger.warning)
        LOGS = RUN.output / "logs"
        BATCHES = RUN.batches(ASKED)
        ROWS = [RUN.stamp, *BATCHES, RUN.trials, RUN.provenance]  # Snakemake remakes only what a target names


def batch_of(wildcards):
    """The shards that one job of the rule `shard` computes."""
    return BATCHES[str(RUN.results / "shards" / f"{wildcards.shard}.parquet")]


onstart:
    if RUN:
        with invocation.one_line_errors():
            start.begin(RUN, {job.rule.name for job in workflow.dag.needrun_jobs()}, logger.warning)


onsuccess:
    if RUN:
        print(start.closing_message(RUN, {job.rule.name for job in workflow.dag.jobs}), file=sys.stderr)


onerror:
    if RUN:
        print("Finished trials are kept: the same command resumes the run.", file=sys.stderr)
