"""The jobs of the workflow, one function for each rule. Each imports only what it needs."""

import contextlib
import json
import os
import signal
import sys
import threading
import time
import traceback
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import psutil
import pyarrow as pa

from linespec.bench.rows import columns, files
from linespec.bench.run import provenance, runner
from linespec.bench.run.invocation import error_line
from linespec.bench.study.plan import Shard
from linespec.bench.study.study import Study
from linespec.plugins import discovery

if TYPE_CHECKING:
    from linespec.bench.run.outputs import Run


def execute(job: Any) -> None:
    """Run the function of a Snakemake job's rule. An error is shown to the user as one line."""
    _end_with(job.config["snakemake_pid"])
    try:
        with _log(Path(job.log[0])) as log, contextlib.redirect_stderr(log):
            STEPS[job.rule](*job.params, threads=job.threads, log=log)
    except (ValueError, OSError) as error:
        sys.exit(f"{error_line(error)} (see {job.log[0]})")
    except Exception as error:
        print(f"{error_line(error)} ({type(error).__name__}; see {job.log[0]})", file=sys.stderr)
        raise


def shard(batch: list[Shard], *, log: IO[Any], **_: Any) -> None:
    runner.run_batch(batch, log)


def collect(run: "Run", **_: Any) -> None:
    """Join the shards and the published rows into one table, without the estimates. Write the provenance."""
    paths = [planned.path for planned in run.shards.values()]
    tables, machines = [files.table(path) for path in paths], files.machines(paths)
    stored_counts: Counter[str] = Counter()
    if run.stored:
        from linespec.bench.rows import stored

        frames, their_machines = stored.gathered(run.plan, run.stored)
        tables += map(files.from_frame, frames)
        machines += their_machines
        stored_counts.update(label for frame in frames for label in frame["method"])
    files.write(run.trials, _ordered(files.joined(tables), run.study), machines)
    run.provenance.write_text(json.dumps(_provenance(run, stored_counts), indent=1, default=str))

    run.stamp.parent.mkdir(exist_ok=True)
    (run.results / "shards").mkdir(exist_ok=True)  # even if empty: deleting it asks for a run afresh
    run.stamp.write_text(
        "".join(f"{path.relative_to(run.output)}\n" for path in [run.trials, *run.presented])
    )


def present(run: "Run", *, threads: int = 1, **_: Any) -> None:
    """Make the tables, the figures and the report. As separate jobs they would mostly be importing."""
    from linespec.bench.analysis import tables
    from linespec.bench.report import figures
    from linespec.bench.report.html import page as html
    from linespec.bench.report.latex import manuscript, references
    from linespec.bench.report.tables import terminal
    from linespec.bench.rows import published, stored

    rows = files.read([run.trials])
    rivals, notes = stored.rival_rows(run.plan, run.rivals, rows)
    files.write(run.trials.with_name(files.RIVALS), files.joined(map(files.from_frame, rivals)))
    entries = [entry for entry, _ in run.rivals.values()]
    context = tables.Context(rivals, entries, notes + run.method_warnings(), run.plan.accepted())
    tables.write(tables.make(run.study, rows, context), run.trials.parent)

    made = tables.read(run.study, run.trials.parent)
    figures.draw(run.study, made, run.output / "figures", threads)
    figures.draw_gallery(run.study, made, run.output / "figures", shipped_only=False)
    record = json.loads(run.provenance.read_text())
    if rivals:
        record["machines"] += [
            m for m in files.machines(published.parts(run.study)) if m not in record["machines"]
        ]
    works = references.cited(run.study, entries)
    manuscript.write(run.study, made, works, record["machines"], run.output, run.trials.parent, record)
    html.write(run.study, made, record, run.output)
    run.closing.write_text(terminal.closing(run.study, made, run.output), encoding="utf-8")


def figures(*, threads: int = 1, **_: Any) -> None:
    from linespec.bench.report import paper_figures

    paper_figures.redraw(threads)


def paper_figure(name: str, **_: Any) -> None:
    from linespec.bench.report import paper_figures

    paper_figures.redraw_one(name)


STEPS: dict[str, Any] = {
    "shard": shard,
    "collect": collect,
    "present": present,
    "figures": figures,
    "figure1": paper_figure,
    "figure2": paper_figure,
}


def _provenance(run: "Run", stored_counts: dict[str, int]) -> dict[str, Any]:
    contenders = run.plan.contenders
    sources = {cell.source for cells in run.plan.cells.values() for cell in cells}
    setup_seconds = {label: seen.setup_seconds for label, seen in run.observations().items()}
    training_seeds = {
        label: discovery.describe(entry.name, run.study.folders["method"]).training_seeds
        for label, entry in run.study.entries.items()
    }
    return {
        "format": columns.FORMAT,
        "commit": provenance.commit(),
        "machines": files.machines([run.trials]),
        "fingerprints": {contender.entry.label: contender.fingerprint for contender in contenders.values()},
        "sources": {key: contender.sources for key, contender in contenders.items()},
        "scenarios": dict(sorted((source.scenario, source.fingerprint) for source in sources)),
        "metrics": dict(sorted(pair for source in sources for pair in source.metrics.values())),
        "setup_seconds": {label: seconds for label, seconds in setup_seconds.items() if seconds is not None},
        "training_seeds": {label: seeds for label, seeds in training_seeds.items() if seeds},
        "stored": stored_counts,
        "chosen": run.chosen,
        "asked": run.asked,
        "config": run.study.config,
    }


def _end_with(snakemake_pid: int) -> None:
    """Interrupt this job if Snakemake is killed. Otherwise it would duplicate the next run's work."""

    def watch() -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            snakemake = psutil.Process(snakemake_pid)
            while snakemake.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the job ends its worker too
    threading.Thread(target=watch, daemon=True).start()


def _ordered(rows: pa.Table, study: Study) -> pa.Table:
    """Sort the rows, with the methods in the study's order. Add any column that no row has a value for."""
    for name in (*study.keywords, *study.listed):
        if name not in rows.column_names:
            rows = rows.append_column(name, pa.nulls(len(rows)))
    places = {label: place for place, label in enumerate(study.entries)}
    rows = rows.append_column("place", pa.array([places[label] for label in rows["method"].to_pylist()]))
    by = dict.fromkeys(["experiment", "place", *study.swept, "trial"], "ascending")
    return rows.sort_by(list(by.items())).drop_columns("place")


@contextlib.contextmanager
def _log(declared: Path) -> Iterator[IO[Any]]:
    """Open the job's log. Snakemake deletes a log before a retry, so it is a link to a file that lasts."""
    lasting = declared.with_suffix(".attempts.log")
    with lasting.open("a", buffering=1, encoding="utf-8") as log:
        if log.tell():
            print("\n--- the job starts again ---", file=log)
        declared.unlink(missing_ok=True)
        try:
            declared.symlink_to(lasting.name)
        except OSError:  # a file system without links
            declared.write_text(f"See {lasting.name}\n")
        try:
            yield log
        except BaseException:
            with contextlib.suppress(OSError):
                traceback.print_exc(file=log)
            raise
