"""A static site from the stored rows alone: a front page, each published study's report, and the manual."""

import functools
import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

from linespec.bench.analysis import tables
from linespec.bench.analysis.tables import Tables
from linespec.bench.report import contents, figures, paper_figures, parallel
from linespec.bench.report.html import page
from linespec.bench.report.tables import findings, names, tracks
from linespec.bench.rows import columns, files, published
from linespec.bench.run import provenance
from linespec.bench.study.study import Study
from linespec.paths import ROOT

MARK = ".linespec-site"  # a file that shows that a folder is ours to empty
MAX_FIGURES = 12  # a study with more gets only those that sum it up; its report can plot the others
SHADES = (1, 3, 6)  # a cell is shaded by the first of these that its rank does not exceed


class Card(NamedTuple):
    """A study, as the front page lists it."""

    name: str
    size: str
    finding: str


def build(folder: Path, workers: int = 1) -> None:
    """Make the whole site in this folder, in place of an earlier one."""
    _empty(folder)
    studies = sorted(published.studies(), key=lambda study: (study.name != "paper", study.name))
    jobs = [functools.partial(_report, study, folder / study.name) for study in studies]
    made = dict(zip((study.name for study in studies), parallel.each(jobs, workers), strict=True))
    shutil.copyfile(page.plotly(), folder / "plotly.min.js")

    board = tracks.table_of(made)
    text = page.render(
        "site.html.jinja",
        [page.script("tables.js")],
        in_site=False,
        tracks=tracks.TRACKS,
        board=board,
        shades=SHADES,
        published=list(made),
        displayed=board.displayed,
        cards=[_card(study, made[study.name]) for study in studies],
        manual=_manual(folder / "manual"),
        commit=provenance.commit(),
    )
    (folder / "index.html").write_text(text, encoding="utf-8")


def _empty(folder: Path) -> None:
    if folder.is_dir() and any(folder.iterdir()):
        if not (folder / MARK).exists():
            raise ValueError(f"{folder} holds other files than a site: move it, or choose other `results`")
        shutil.rmtree(folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / MARK).touch()


def _report(study: Study, folder: Path) -> Tables:
    """Write one study's tables, figures and report, and return the tables."""
    tables.write(paper_figures.make_tables(study), folder / "tables")
    made = tables.read(study, folder / "tables")
    wanted = list(contents.figures(study))
    if len(wanted) > MAX_FIGURES:
        wanted = [name for name in wanted if "-" not in name]  # the others are named EXPERIMENT-METRIC
    figures.draw(study, made, folder / "figures", only=wanted, formats=["png"])
    page.write(study, made, _provenance(study), folder, in_site=True)
    return made


def _provenance(study: Study) -> dict[str, Any]:
    """What a run's provenance.json would say of these rows."""
    parts = published.parts(study)
    marks = files.read(parts, ["method", "fingerprint"]).drop_duplicates()
    return {
        "commit": provenance.commit(),
        "format": columns.FORMAT,
        "machines": list({repr(machine): machine for machine in files.machines(parts)}.values()),
        "fingerprints": marks.groupby("method")["fingerprint"].agg(" ".join).to_dict(),
        "config": study.config,
    }


def _card(study: Study, made: Tables) -> Card:
    summary = made["summary"]
    size = f"{names.counted(summary['method'].nunique(), 'method')}, {summary['trials'].sum():,} runs"
    return Card(study.name, size, next(iter(findings.what_came_out(study, made)), ""))


def _has_mkdocs() -> bool:
    return importlib.util.find_spec("mkdocs") is not None and (ROOT / "mkdocs.yml").is_file()


def _manual(folder: Path) -> dict[str, str]:
    """Build it with MkDocs, or else copy its Markdown. Returns the words of each link to it, by address."""
    if _has_mkdocs():
        command = [sys.executable, "-m", "mkdocs", "build", "--quiet", "--site-dir", str(folder.resolve())]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        if done.returncode == 0:
            return {"manual/index.html": "The manual"}
        print(f"{done.stderr}\nMkDocs failed, so the site links to the Markdown.", file=sys.stderr)
    if not (ROOT / "docs").is_dir():  # an installed copy has none
        return {}
    shutil.copytree(ROOT / "docs", folder, ignore=shutil.ignore_patterns("*.py*"), dirs_exist_ok=True)
    return {f"manual/{path.name}": path.stem.replace("-", " ") for path in sorted(folder.glob("*.md"))}
