"""The jobs of the workflow, one function for each rule. Each imports only what it needs: most are short."""

import contextlib
import json
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from linespec.bench.rows import columns, files
from linespec.bench.run import provenance, runner
from linespec.bench.run.outputs import Run
from linespec.bench.study.plan import Shard
from linespec.bench.study.study import Study


def execute(job: Any) -> None:
    """Run the function of a Snakemake job's rule, with its parameters."""
    with _log(Path(job.log[0])) as log, contextlib.redirect_stderr(log):
        STEPS[job.rule](*job.params, threads=job.threads, log=log)


def shard(planned: Shard, *, log: IO[Any], **_: Any) -> None:
    runner.run(planned, log)


def set_aside(path: Path, target: str, **_: Any) -> None:
    path.replace(target).touch()


def collect(run: Run, **_: Any) -> None:
    """One table of the shards' rows and the published ones, without the estimates."""
    paths = [planned.path for planned in run.shards.values()]
    tables, machines = [files.table(path) for path in paths], files.machines(paths)
    if run.stored:
        from linespec.bench.rows import stored

        frames, where = stored.gathered(run.plan, run.stored)
        tables, machines = [*tables, *map(files.from_frame, frames)], machines + where
    files.write(run.trials, _ordered(files.joined(tables), run.study), machines)

    sources = {cell.source.experiment: cell.source for cells in run.plan.cells.values() for cell in cells}
    record = {
        "format": columns.FORMAT,
        "commit": provenance.commit(),
        "machines": files.machines([run.trials]),
        "fingerprints": {label: contender.fingerprint for label, contender in run.plan.contenders.items()},
        "sources": {key: contender.sources for key, contender in run.plan.contenders.items()},
        "scenarios": {source.scenario: source.fingerprint for source in sources.values()},
        "metrics": dict(pair for source in sources.values() for pair in source.metrics.values()),
        "chosen": run.chosen,
        "config": run.study.config,
    }
    run.provenance.write_text(json.dumps(record, indent=1, default=str))
    made = [run.trials, *run.tables, *run.figures, *run.manuscript, run.report, run.closing]
    for folder in (
        run.stamp.parent,
        run.results / "shards",
    ):  # the second even if empty: its absence means afresh
        folder.mkdir(exist_ok=True)
    run.stamp.write_text("".join(f"{path.relative_to(run.output)}\n" for path in made))


def present(run: Run, *, threads: int = 1, **_: Any) -> None:
    """The tables, the figures and the report: one job, since each would spend most of its time on imports."""
    from linespec.bench.analysis import tables
    from linespec.bench.report import figures
    from linespec.bench.report.html import page as html
    from linespec.bench.report.latex import manuscript, references
    from linespec.bench.rows import stored

    rows = files.read([run.trials])
    rivals, notes = stored.rival_rows(run.plan, run.rivals, rows)
    files.write(run.trials.with_name(files.RIVALS), files.joined(map(files.from_frame, rivals)))
    entries = [entry for entry, _ in run.rivals.values()]
    accepted = run.plan.accepted()
    tables.write(
        tables.make(run.study, rows, tables.Context(rivals, entries, notes, accepted)), run.trials.parent
    )

    made = tables.read(run.study, run.trials.parent)
    figures.draw(run.study, made, run.output / "figures", threads)
    record = json.loads(run.provenance.read_text())
    works = references.cited(run.study, entries)
    manuscript.write(run.study, made, works, record["machines"], run.output, run.trials.parent)
    html.write(run.study, made, record, run.output)
    run.closing.write_text(html.closing(run.study, made, run.output), encoding="utf-8")


def figures(*, threads: int = 1, **_: Any) -> None:
    from linespec.bench.report import paper_figures

    paper_figures.redraw(threads)


STEPS: dict[str, Any] = {step.__name__: step for step in (shard, set_aside, collect, present, figures)}


def _ordered(rows: pa.Table, study: Study) -> pa.Table:
    """Methods in the study's order; all else by key. A keyword with no value keeps its column."""
    for name in (*study.keywords, *study.listed):
        rows = rows if name in rows.column_names else rows.append_column(name, pa.nulls(len(rows)))
    places = {label: place for place, label in enumerate(study.entries)}
    rows = rows.append_column("place", pa.array([places[label] for label in rows["method"].to_pylist()]))
    by = dict.fromkeys(["experiment", "place", *study.swept, "trial"], "ascending")
    return rows.sort_by(list(by.items())).drop_columns("place")


@contextlib.contextmanager
def _log(declared: Path) -> Iterator[IO[Any]]:
    """Snakemake deletes a job's log before it tries again. So that is only a link, to a file that grows."""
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
