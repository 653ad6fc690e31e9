"""Make paper_figures/ and the tables in the docs from the published rows."""

import functools
from pathlib import Path

from linespec.bench.analysis import tables
from linespec.bench.report import figures, parallel
from linespec.bench.report.latex import manuscript, references
from linespec.bench.report.tables import pages
from linespec.bench.rows import files, published
from linespec.bench.study.study import Study
from linespec.paths import PAPER_FIGURES


def folder(study: Study) -> Path:
    return PAPER_FIGURES / ("" if study.name == "paper" else study.name)


def redraw(workers: int = 1) -> None:
    published.require_checkout()
    # A large study that starts last would leave the other workers idle.
    studies = sorted(
        published.studies(), key=lambda study: -sum(p.stat().st_size for p in published.parts(study))
    )
    made = parallel.each([functools.partial(_redraw, study) for study in studies], workers)
    for page, text in pages.filled(
        {study.name: (study, own) for study, own in zip(studies, made, strict=True)}
    ).items():
        page.write_text(text, encoding="utf-8")


def _redraw(study: Study) -> tables.Tables:
    tables.write(tables.make(study, files.read(published.parts(study))), folder(study))
    made = tables.read(study, folder(study))
    beside: tables.Tables = {}
    if study.name == "paper":  # its grid has been mapped by benchmarks/uniqueness.py
        beside["uniqueness"] = tables.read_one(pages.BENCHMARKS / "uniqueness.csv")
        tables.write(beside, folder(study))
    figures.draw(study, made | beside, folder(study))
    machines = files.machines(published.parts(study))
    manuscript.write(study, made, references.cited(study), machines, folder(study), folder(study))
    return made
