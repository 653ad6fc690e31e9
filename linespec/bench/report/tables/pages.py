"""Keep the numbers in the README and the docs equal to the stored rows.

A page marks a table with `<!-- table: STUDY, TITLE -->` and `<!-- end -->`. What lies between is generated.
"""

import re
from pathlib import Path

import pandas as pd

from linespec.bench.analysis.tables import Tables
from linespec.bench.report.tables import by_point, display
from linespec.bench.study.study import Study
from linespec.paths import PAPER_FIGURES, ROOT

MARKED = re.compile(r"(<!-- table: (.+?), (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
BENCHMARKS = PAPER_FIGURES / "benchmarks"


def filled(studies: dict[str, tuple[Study, Tables]]) -> dict[Path, str]:
    """The text that each page should have, given each stored study with its tables."""
    shown = {name: display.readable(study, tables) for name, (study, tables) in studies.items()}
    for name, (study, tables) in studies.items():
        for experiment in study.experiments.values():
            sweeps = by_point.sweeps(study, experiment, tables["summary"])
            shown[name] |= {sweep.title: sweep.table for sweep in sweeps}
    made = {name: tables for name, (_, tables) in studies.items()}
    shown["benchmarks"] = {
        path.stem: pd.read_csv(path, dtype=str, keep_default_na=False) for path in BENCHMARKS.glob("*.csv")
    }
    if "paper" in made:
        shown["paper"]["Recovery"] = _recovery(made["paper"]["summary"], shown["paper"]["Leaderboard"])
        shown["paper"]["Verdicts"] = _verdicts(made["paper"]["claims"], made["paper"]["methods"])

    def fill(mark: re.Match[str]) -> str:
        opening, study, title, closing = mark.groups()
        if title not in shown.get(study, {}):
            raise ValueError(f"the docs ask for the table '{title}' of '{study}', which is not stored")
        return f"{opening}{_markdown(shown[study][title])}\n{closing}"

    pages = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    return {page: MARKED.sub(fill, page.read_text(encoding="utf-8")) for page in pages}


def _verdicts(claims: pd.DataFrame, methods: pd.DataFrame) -> pd.DataFrame:
    """A column for each method that the claims were judged on."""
    cells = claims.assign(claim=claims["claim"].astype(str) + ". " + claims["text"])
    wide = cells.pivot(index="claim", columns=["subject"], values="verdict")[claims["subject"].unique()]
    names = {method.method: f"{method.display}, {method.origin}" for method in methods.itertuples()}
    return wide.rename(columns=names).rename_axis(columns=None).reset_index()


def _recovery(summary: pd.DataFrame, leaderboard: pd.DataFrame) -> pd.DataFrame:
    grid = summary[summary["experiment"] == "phase"]
    noisy = summary.query("experiment == 'rsnr_snr' and snr_db == 40").set_index("method")
    totals = grid.groupby("method", sort=False)[["lines_right", "success_rate"]].sum()
    columns = {
        "trials a cell": grid.groupby("method")["trials"].min(),
        "share for M <= 50": grid.query("M <= 50")
        .groupby("method")["success_rate"]
        .mean()
        .map("{:.3f}".format),
        "lines right": (totals["lines_right"] / totals["success_rate"]).map("{:.1%}".format),
        "mean RSNR (dB)": noisy["rsnr_mean"].map("{:.1f}".format),
    }
    return leaderboard[["method", "origin", "told", "share recovered"]].join(
        pd.DataFrame(columns), on="method"
    )


def _markdown(table: pd.DataFrame) -> str:
    lines = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy()]
    cells = ([re.sub(r"([|*`\\]|<(?=[A-Za-z/!]))", r"\\\1", str(cell)) for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)
