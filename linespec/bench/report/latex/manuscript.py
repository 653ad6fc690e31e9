"""What a study writes for a manuscript: its tables as LaTeX, its set-up and its references."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from linespec.bench.analysis.tables import ORIGINS, Tables
from linespec.bench.report.latex import booktabs, manuscript_files, references, setup_text
from linespec.bench.report.tables import display, names, points
from linespec.bench.report.tables.table import LABELS, Table
from linespec.bench.study.study import Study

HEADER = "% Written by linespec. It needs \\usepackage{booktabs}.\n"
# In someone else's paper, "our own" would claim a method for that paper's authors.
LINESPECS_ORIGINS = {ORIGINS["tuned"]: "tuned in linespec", ORIGINS["own"]: "from linespec"}
# These keep all their lines: a claim names its own methods.
UNFILTERED = ("methods", "claims", "comparisons", "sensitivity", "recovery_split")


def write(
    study: Study,
    tables: Tables,
    works: references.Cited,
    machines: list[dict[str, Any]],
    folder: Path,
    tables_folder: Path,
    provenance: Mapping[str, Any] | None = None,
) -> None:
    """Write the LaTeX files, for the methods that the study picks for its figures.

    Parameters
    ----------
    study, tables
        The study, and its tables from `bench/analysis`.
    works : dict
        What each method cites.
    machines : list of dict
        Where the rows were computed, those of stored rivals included.
    folder, tables_folder : Path
        For setup.tex and references.bib, and for the tables.
    provenance : mapping, optional
        The run's provenance.json. Without it, all rows count as stored ones.
    """
    chosen = _picked(study, tables)
    works = {label: works[label] for label in names.methods(study, chosen) if label in works}
    data = {f"data set {own.name}": {own.key: own.bibtex} for own in names.datasets(study) if own.bibtex}
    texts = {tables_folder / f"{name}.tex": text for name, text in latex(study, tables).items()}
    texts[folder / manuscript_files.SETUP] = setup_text.paragraph(study, chosen, works, machines, provenance)
    texts[folder / manuscript_files.REFERENCES] = references.bibliography(works | data)
    for path, text in texts.items():
        path.write_text(text, encoding="utf-8")


def latex(study: Study, tables: Tables) -> dict[str, str]:
    """The text of each file of tables, by its name. A table goes into the file of its CSV source."""
    methods, chosen = names.methods(study, tables), _picked(study, tables)
    shown = list(display.readable(study, chosen).values())
    for experiment in study.experiments.values():
        # `display` already has tables of these.
        if experiment.kind not in ("holdout", "agreement") and experiment.scenario != "measured":
            sweeps = points.sweeps(study, experiment, chosen["summary"])
            listed_or_main = itertools.islice(sweeps, max(1, len(experiment.listed)))
            shown += [replace(table, ranked=display.may_rank(study, tables)) for _, table in listed_or_main]

    files: dict[str, list[str]] = {name: [] for name in manuscript_files.tables(study)}
    for table in shown:
        files[table.source] += _floats(table, methods, chosen["summary"]["method"].nunique())
    return {name: _file(name, floats) for name, floats in files.items()}


def _picked(study: Study, tables: Tables) -> Tables:
    """The tables with only the methods that the user picked for the figures, if any of those has rows."""
    picked = tables["methods"].query("shown")["method"]
    if not tables["summary"]["method"].isin(picked).any():
        return tables
    chosen = {
        name: lines[lines["method"].isin(picked)] if "method" in lines and name not in UNFILTERED else lines
        for name, lines in tables.items()
    }
    return chosen | {display.ALL_METHODS: tables["summary"][["method"]].drop_duplicates()}


def _floats(table: Table, methods: dict[str, names.Method], picked: int) -> Iterator[str]:
    table = table.only([key for key in table.columns if key != "replay"])
    cells = table.cells.copy()
    if "origin" in cells:
        origins = (methods[label].origin for label in cells["method"])
        cells["origin"] = [LINESPECS_ORIGINS.get(origin, origin) for origin in origins]
    for key in LABELS:
        if key in cells:
            cells[key] = [methods[label].name if label in methods else label for label in cells[key]]

    notes = [table.note, *table.footnotes]
    if picked < len(methods) and table.source not in UNFILTERED:
        notes.append(f"{picked} of the {len(methods)} methods that were compared are shown.")
    better = {column.heading: column.better for column in table.columns.values() if table.ranked}
    return booktabs.floats(replace(table, cells=cells).headed(), table.title, better, " ".join(notes).strip())


def _file(name: str, floats: list[str]) -> str:
    """Its floats are labelled tab:NAME, tab:NAME-2 and so on."""
    labelled = []
    for number, text in enumerate(floats, start=1):
        label = name if number == 1 else f"{name}-{number}"
        labelled.append(text.replace(r"\label{}", rf"\label{{tab:{label}}}"))
    return HEADER + ("\n".join(labelled) or "% This study has nothing to put in this table.\n")
