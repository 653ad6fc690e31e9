"""What a study writes for a manuscript: its tables as LaTeX, its set-up and its references."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from linespec.bench.analysis.tables import ORIGINS, Tables
from linespec.bench.report.latex import booktabs, manuscript_files, references, setup_text
from linespec.bench.report.tables import by_point, display, points
from linespec.bench.study.study import Experiment, Study

HEADER = "% Written by linespec. It needs \\usepackage{booktabs}.\n"
HIGHER = ("share recovered", "mean RSNR (dB)")  # columns of `display` with intervals, where more is better


def write(
    study: Study,
    tables: Tables,
    works: references.Cited,
    machines: list[dict[str, Any]],
    folder: Path,
    tables_folder: Path,
) -> None:
    ran = set(tables["summary"]["method"])
    works = {label: own for label, own in works.items() if label in ran}
    texts = {tables_folder / f"{name}.tex": text for name, text in latex(study, tables).items()}
    texts[folder / manuscript_files.SETUP] = setup_text.paragraph(study, tables, works, machines)
    texts[folder / manuscript_files.REFERENCES] = references.bibliography(works)
    for path, text in texts.items():
        path.write_text(text, encoding="utf-8")


def latex(study: Study, tables: Tables) -> dict[str, str]:
    """By file. A table of `display` goes into the file that starts its title, or else into the summary."""
    baseline = points.names(tables).get(study.config.get("baseline", ""))
    tables = points.named(tables)
    better = {m.display: m.better for m in study.measures.values()} | dict.fromkeys(HIGHER, "higher")
    files: dict[str, list[str]] = {name: [] for name in manuscript_files.tables(study)}

    for title, table in display.readable(study, tables).items():
        name = next((name for name in files if title.lower().replace(" ", "_").startswith(name)), "summary")
        note = f"The baseline is {baseline}." if baseline and "less the baseline" in table else ""
        files[name] += _floats(table, title, better, display.NOTES.get(title, note))
    for experiment in study.experiments.values():
        files["summary"] += _sweep(study, experiment, tables["summary"])
    return {name: _file(name, floats) for name, floats in files.items()}


def _sweep(study: Study, experiment: Experiment, summary: pd.DataFrame) -> Iterator[str]:
    """Of the listed measures, or else of the main one."""
    if experiment.kind in ("holdout", "agreement"):  # `display` has a table of those
        return
    note = "; ".join(
        filter(None, [points.setting(experiment.fixed), f"{points.trials(experiment)} a point."])
    )
    sweeps = by_point.sweeps(study, experiment, summary)
    for title, table, better in itertools.islice(sweeps, max(1, len(experiment.listed))):
        yield from _floats(table, title, better, note)


def _floats(table: pd.DataFrame, caption: str, better: dict[str, str], note: str) -> Iterator[str]:
    """In someone else's paper, "our own" alone would claim a method for its authors."""
    if "origin" in table and table["origin"].isin([ORIGINS["tuned"], ORIGINS["own"]]).any():
        note = f"{note} For linespec's methods, “here” and “our” mean linespec."
    return booktabs.floats(table, caption, better, note)


def _file(name: str, floats: list[str]) -> str:
    """Its floats are labelled tab:NAME, tab:NAME-2 and so on."""
    labelled = (
        text.replace(r"\label{}", rf"\label{{tab:{name}{f'-{number}' * (number > 1)}}}")
        for number, text in enumerate(floats, start=1)
    )
    return HEADER + ("\n".join(labelled) or "% This study has nothing to put in this table.\n")
