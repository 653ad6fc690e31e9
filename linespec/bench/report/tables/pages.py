"""Keep the tables in the README and the docs equal to the stored rows.

A page marks a table with `<!-- table: STUDY, NAME -->` and `<!-- end -->`. What lies between is generated.
Besides a stored study, STUDY may be `benchmarks` (NAME is a CSV file), `methods` (Evidence), or `glossary`
(Columns or Terms).
"""

import re
from pathlib import Path

import pandas as pd

from linespec.bench.analysis.tables import ORIGINS, Tables
from linespec.bench.report.tables import display, glossary, names, points, table
from linespec.bench.report.tables.glossary import COLUMNS, Column
from linespec.bench.report.tables.table import Table
from linespec.bench.study.study import Study
from linespec.paths import METHODS, PAPER_FIGURES, ROOT
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources
from linespec.plugins.plugin import suggest

MARKED = re.compile(r"(<!-- table: (.+?), (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
BENCHMARKS = PAPER_FIGURES / "benchmarks"
EVIDENCE = {  # a method's EVIDENCE in words, the strongest first
    "authors": "held to its authors' code",
    "third-party": "held to a third party's code",
    "description": "from its description only",
}


def filled(studies: dict[str, tuple[Study, Tables]]) -> dict[Path, str]:
    """The text that each page should have, given each stored study with its tables."""
    shown = {name: _of_study(study, tables) for name, (study, tables) in studies.items()} | without_rows()
    displayed = {name: names.display_names(tables["methods"]) for name, (_, tables) in studies.items()}
    displayed["methods"] = {
        label: described.get("DISPLAY", label) for label, described in _built_in().items()
    }

    def fill(mark: re.Match[str]) -> str:
        opening, study, name, closing = mark.groups()
        known = shown.get(study, {})
        if name not in known:
            hint = suggest(name, known) if known else ""
            raise ValueError(f"the docs ask for the table '{name}' of '{study}', which is not stored{hint}")
        return f"{opening}{markdown(known[name], displayed.get(study, {}))}\n{closing}"

    pages = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    return {page: MARKED.sub(fill, page.read_text(encoding="utf-8")) for page in pages}


def without_rows() -> dict[str, display.Shown]:
    """The tables that need no stored rows."""
    benchmarks = {
        path.stem: _as_it_is(pd.read_csv(path, dtype=str, keep_default_na=False))
        for path in BENCHMARKS.glob("*.csv")
    }
    columns = [
        (entry.heading, glossary.IN_CSV.get(key, key), entry.explanation)
        for key, entry in COLUMNS.items()
        if entry.form or key in ("origin", "told", "verdict", "depends_on", "reversed_at")
    ]
    return {
        "benchmarks": benchmarks,
        "methods": {"Evidence": _evidence()},
        "glossary": {
            "Columns": _as_it_is(pd.DataFrame(columns, columns=["Heading", "In the CSV files", "Meaning"])),
            "Terms": _as_it_is(pd.DataFrame(glossary.TERMS.items(), columns=["Term", "Meaning"])),
        },
    }


def markdown(shown: Table, displayed: dict[str, str]) -> str:
    """One table, or several if it is wide, and its notes. `displayed` has the methods' names by label."""
    blocks = []
    for part in shown.parts():
        cells = part.cells.map(_escaped)
        for key in table.LABELS:
            if key in cells and displayed:
                cells[key] = [_named(label, displayed) for label in part.cells[key]]
        headings = [_escaped(column.heading) for column in part.columns.values()]
        lines = [headings, ["---"] * len(headings), *cells.to_numpy()]
        blocks.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
    notes = [_escaped(text) for text in (shown.note, *shown.footnotes) if text]
    # Without the empty lines, MkDocs would take the table for part of the comments around it.
    return "\n" + "\n\n".join([*blocks, *notes]) + "\n"


def _of_study(study: Study, tables: Tables) -> display.Shown:
    shown = display.readable(study, tables)
    for experiment in study.experiments.values():
        shown |= dict(points.sweeps(study, experiment, tables["summary"]))
    if len(tables.get("claims", ())):
        shown["Verdicts"] = display.verdicts(study, tables)
    if study.name == "paper":
        shown["Recovery"] = _recovery(tables)
    return shown


def _recovery(tables: Tables) -> Table:
    """The paper's grid and its noisy point at 40 dB, in one table."""
    summary = tables["summary"]
    grid = summary[summary["experiment"] == "phase"]
    noisy = summary.query("experiment == 'rsnr_snr' and snr_db == 40").set_index("method")
    totals = grid.groupby("method")[["lines_right", "success_rate"]].sum()
    further = {
        "trials_a_cell": grid.groupby("method")["trials"].min(),
        "share_few": grid.query("M <= 50").groupby("method")["success_rate"].mean(),
        "lines_right": totals["lines_right"] / totals["success_rate"],
        "rsnr": noisy["rsnr_mean"],
    }
    board = tables["leaderboard"].query("data == 'gaps'")
    board = board[["method", "origin", "told", "share", "share_low", "share_high"]]
    own = {"rsnr": COLUMNS["rsnr"]._replace(name="Mean RSNR (dB) at 40 dB SNR", unit="")}
    lines = board.join(pd.DataFrame(further), on="method")
    return table.from_columns(
        "Recovery", "summary", lines, ["method", "origin", "told", "share", *further], own
    )


def _evidence() -> Table:
    """Each built-in method that implements someone else's work, with the best checked first."""
    lines = [
        (label, ORIGINS.get(described.get("ORIGIN", ""), ""), words)
        for grade, words in EVIDENCE.items()
        for label, described in _built_in().items()
        if described.get("EVIDENCE") == grade
    ]
    keys = ["method", "origin", "evidence"]
    return table.from_columns("Evidence", "methods", pd.DataFrame(lines, columns=keys), keys)


def _built_in() -> dict[str, dict[str, str]]:
    paths = discovery.modules(METHODS)
    return {discovery.name_of(path): sources.description(discovery.file_of(path)) for path in paths}


def _as_it_is(cells: pd.DataFrame) -> Table:
    return Table("", "", cells, {heading: Column(heading, "") for heading in cells})


def _named(label: str, displayed: dict[str, str]) -> str:
    """The displayed name, which figures use, beside the label, which commands use."""
    name = displayed.get(label, label)
    code = "`" + label.replace("|", r"\|") + "`" if label else ""
    return code if name == label else f"{_escaped(name)} {code}"


def _escaped(text: str) -> str:
    return re.sub(r"([|*`\\])", r"\\\1", re.sub(r"<(?=[A-Za-z/!])", "&lt;", text))
