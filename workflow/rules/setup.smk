"""Plan the run, and talk to the user before and after it."""

import sys

from snakemake.utils import min_version

from linespec.bench.run import conda_env, start
from linespec.bench.run.invocation import Invocation
from linespec.bench.run.outputs import Run
from linespec.paths import BENCH
from linespec.plugins.fingerprints import sources

min_version("9.27")

with start.one_line_errors():
    ASKED = Invocation.of(workflow)
    RUN = Run.configure(ASKED)
    DAMAGED = start.inspect(RUN, ASKED, logger.warning)

# Snakemake skips a missing file unless a target names it.
ROWS = [RUN.stamp, *DAMAGED.values(), *RUN.shards, RUN.trials]
LOGS = RUN.output / "logs"
CONDA = conda_env.file(workflow)


onstart:
    with start.one_line_errors():
        start.begin(RUN, {job.rule.name for job in workflow.dag.needrun_jobs()}, logger.warning)


onsuccess:
    if any(job.rule.name == "all" for job in workflow.dag.jobs):
        print(RUN.closing.read_text(encoding="utf-8"), file=sys.stderr)


onerror:
    print("Finished trials are kept: the same command resumes the run.", file=sys.stderr)
