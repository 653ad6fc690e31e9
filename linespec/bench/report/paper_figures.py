"""Make paper_figures/ and the tables in the docs from the published rows."""

import functools
import tempfile
from pathlib import Path

from linespec.bench.analysis import tables
from linespec.bench.report import figures, parallel
from linespec.bench.rows import files, published
from linespec.bench.study import config
from linespec.bench.study.study import Study
from linespec.paths import PAPER_FIGURES

KIND_OF_FIGURE = {"figure1_phase": "phase", "figure2_rsnr": "rsnr"}


def folder(study: Study) -> Path:
    """Where a published study's tables and figures go."""
    return PAPER_FIGURES / ("" if study.name == "paper" else study.name)


def redraw(workers: int = 1) -> None:
    """Every published study's tables, figures and LaTeX, and then the generated tables of the docs."""
    from linespec.bench.report.tables import pages

    published.require_checkout()
    # The largest first: a large study that starts last would leave the other workers idle.
    studies = sorted(published.studies(), key=_bytes_of_rows, reverse=True)
    made = parallel.each([functools.partial(_redraw, study) for study in studies], workers)
    by_name = {study.name: (study, own) for study, own in zip(studies, made, strict=True)}
    for page, text in pages.filled(by_name).items():
        page.write_text(text, encoding="utf-8")


def redraw_one(name: str) -> None:
    """Only the paper's "figure1_phase" or "figure2_rsnr", from only the rows that it shows."""
    published.require_checkout()
    study = config.load("paper")
    rows = published.rows_of(study)
    rows = rows[rows["experiment"].isin(study.of_kind(KIND_OF_FIGURE[name]))]
    needed = ("methods", "summary")
    with tempfile.TemporaryDirectory() as scratch:  # rounded as in the CSV files, as `redraw` draws them
        tables.write(tables.make(study, rows, only=needed), Path(scratch))
        made = tables.read(study, Path(scratch), only=needed)
    figures.draw(study, made, folder(study), only=[name])


def make_tables(study: Study) -> tables.Tables:
    """A published study's tables. The paper's verdicts take in the variants of the study `sensitivity`."""
    variants = None
    if study.name == "paper":
        other = config.load("sensitivity")
        variants = tables.make(other, published.rows_of(other), only=["sensitivity"])["sensitivity"]
    return tables.make(study, published.rows_of(study), tables.Context(sensitivity=variants))


def _redraw(study: Study) -> tables.Tables:
    from linespec.bench.report.latex import manuscript, references

    tables.write(make_tables(study), folder(study))
    made = tables.read(study, folder(study))
    beside: tables.Tables = {}
    if study.name == "paper":  # benchmarks/uniqueness.py has mapped its grid
        beside["uniqueness"] = tables.read_one(PAPER_FIGURES / "benchmarks" / "uniqueness.csv")
        tables.write(beside, folder(study))
    figures.draw(study, made | beside, folder(study))
    figures.draw_gallery(study, made, folder(study), shipped_only=True)  # the others may not be published
    machines = files.machines(published.parts(study))
    manuscript.write(study, made, references.cited(study), machines, folder(study), folder(study))
    return made


def _bytes_of_rows(study: Study) -> int:
    return sum(part.stat().st_size for part in published.parts(study))
