"""The steps of the workflow besides the shards, one function for each rule."""

import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from linespec.bench import config, figures, pages, provenance, report, store, stored, tables
from linespec.bench.layout import Run
from linespec.bench.study import Study
from linespec.paths import PAPER_FIGURES, STUDIES


def stamp(run: Run) -> None:
    """Remove what an earlier plan made of the shards, and list what this one will make."""
    for earlier in run.stamp.parent.glob("*.txt"):
        for name in earlier.read_text().splitlines():
            if (run.output / name).is_file():
                (run.output / name).unlink()
        earlier.unlink()
    made = [run.trials, *run.tables, *run.figures, run.output / "report.html"]
    run.stamp.write_text("".join(f"{path.relative_to(run.output)}\n" for path in made))


def collect(run: Run) -> None:
    paths = [shard.path for shard in run.shards.values()]
    machines = store.machines(paths)
    store.write(run.trials, tables.ordered(run.study, store.read(paths)), machines)
    record = {
        "format": store.FORMAT,
        "commit": provenance.commit(),
        "machines": store.machines([run.trials]),
        "fingerprints": {s.contender.entry.label: s.contender.fingerprint for s in run.shards.values()},
        "config": run.study.config,
    }
    (run.output / "provenance.json").write_text(json.dumps(record, indent=1, default=str))


def summarise(run: Run) -> None:
    tables.write(tables.make(run.study, store.read([run.trials])), run.output / "tables")


def draw(run: Run) -> None:
    figures.draw(run.study, tables.read(run.study, run.output / "tables"), run.output / "figures")


def write_report(run: Run) -> None:
    record = json.loads((run.output / "provenance.json").read_text())
    report.write(run.study, tables.read(run.study, run.output / "tables"), record, run.output)


def closing(run: Run) -> str:
    return report.closing(tables.read(run.study, run.output / "tables"), run.output)


def redraw(workers: int = 1) -> None:
    """Make paper_figures/ and the tables in the docs from the stored rows, `workers` studies at a time."""
    stored.require_checkout()
    # A large study that starts last would leave the other workers idle.
    largest_first = sorted(published(), key=lambda job: -sum(p.stat().st_size for p in stored.parts(job[0])))
    with ProcessPoolExecutor(workers, get_context("spawn")) if workers > 1 else ThreadPoolExecutor(1) as pool:
        jobs = {study.name: pool.submit(_redraw, study, folder) for study, folder in largest_first}
    for page, text in pages.filled({name: job.result() for name, job in jobs.items()}).items():
        page.write_text(text, encoding="utf-8")


def _redraw(study: Study, folder: Path) -> tables.Tables:
    tables.write(tables.make(study, store.read(stored.parts(study))), folder)
    made = tables.read(study, folder)
    figures.draw(study, made, folder)
    return made


def published() -> list[tuple[Study, Path]]:
    """The built-in studies that have stored rows, each with its folder of tables and figures."""
    studies = [config.load(path.stem) for path in sorted(STUDIES.glob("*.yaml"))]
    return [(s, PAPER_FIGURES / ("" if s.name == "paper" else s.name)) for s in studies if stored.parts(s)]
