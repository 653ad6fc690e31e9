"""One HTML file for a study, which opens offline, and the few lines that close a run."""

import base64
import hashlib
import json
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import jinja2
from jinja2.utils import htmlsafe_json_dumps

from linespec.bench.analysis.tables import Tables
from linespec.bench.report import contents
from linespec.bench.report.html import explorer
from linespec.bench.report.latex import manuscript_files
from linespec.bench.report.tables import display, points
from linespec.bench.study.study import Study

HERE = Path(__file__).parent
MOST_BYTES = 9_500_000  # of scripts, data and pictures, so that the page stays under 10 MB and can be mailed


def warnings(tables: Tables) -> list[str]:
    """A line for each method that failed, in capitals if always; each metric that raised; and each note."""
    totals = tables["summary"].groupby("method", sort=False)["trials"].sum()
    lines = []
    for label, own in tables["failures"].groupby("method", sort=False):
        count = f"FAILED ON ALL {len(own):,} TRIALS"
        if len(own) < totals[label]:
            count = f"failed on {len(own):,} of {totals[label]:,} trials"
        lines.append(f"{label} {count}, most often with: {own['message'].mode().iloc[0]}")
    for name, own in tables["metric_errors"].groupby("metric", sort=False):
        lines.append(
            f"metric {name} is empty in {len(own):,} rows; most often it {own['message'].mode().iloc[0]}"
        )
    return [*lines, *(tables["notes"]["note"] if "notes" in tables else [])]


def comparison(tables: Tables) -> list[str]:
    """How the fresh trials compare with the stored ones, for a study that stores none of its own."""
    if "stored_agreement" not in tables:
        return []
    table = tables["stored_agreement"]
    if table.empty:
        return ["None of these trials is among the stored rows, so there is nothing to compare."]
    each = ", ".join(f"{row.method} {row.agree:,} of {row.compared:,}" for row in table.itertuples())
    agree, compared = table[["agree", "compared"]].sum()
    return [f"{agree:,} of {compared:,} outcomes agree with the stored rows: {each}."]


def closing(study: Study, tables: Tables, output: Path) -> str:
    shown = display.readable(study, tables)
    wanted = ["method", "origin", "told", "share recovered", "less the baseline", "mean RSNR (dB)"]
    wanted += [
        *(study.measures[column].display for column in study.listed),
        "median gap (dB)",
        "gross errors",
    ]
    lines = []
    for title, table in shown.items():
        if title == "Leaderboard" or title.startswith("Leaderboard of"):
            lines += [title, table.filter(dict.fromkeys([*wanted, "seconds"])).to_string(index=False), ""]
    if "Standings" in shown:
        standings = shown["Standings"].drop(columns=["origin", "told"]).to_string(index=False)
        lines += [f"Standings. {display.NOTES['Standings']}", standings, ""]
    lines += [f"WARNING: {line}" for line in warnings(tables)]
    return "\n".join(["", *lines, *comparison(tables), f"Report: {output / 'report.html'}"])


def write(study: Study, tables: Tables, provenance: dict[str, Any], output: Path) -> None:
    data, names = explorer.data(study, tables), points.names(tables)
    data_json = htmlsafe_json_dumps(data, separators=(",", ":"), allow_nan=False)
    scripts = {_base64(hashlib.sha256(code.encode()).digest()): code for code in _scripts()}
    methods = tables["methods"].rename(columns={"method": "label"})
    room = MOST_BYTES - len(data_json) - sum(map(len, scripts.values()))
    latex = [f"tables/{name}.tex" for name in manuscript_files.tables(study)]

    page = (
        jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
        .from_string((HERE / "report.html.jinja").read_text(encoding="utf-8"))
        .render(
            name=study.name,
            warnings=warnings(tables),
            comparison=comparison(tables),
            data=data,
            data_json=data_json,
            scripts=scripts,  # by their hashes: the page lets no other script run
            baseline=names.get(study.config.get("baseline", "")),
            shown=display.readable(study, points.named(tables)) | {"Methods": methods},
            notes=display.NOTES,
            pictures=_pictures(study, output, room),
            files={
                "Tables": ["tables/trials.parquet", *(f"tables/{name}.csv" for name in tables)],
                "For a manuscript": [*latex, manuscript_files.SETUP, manuscript_files.REFERENCES],
            },
            provenance=provenance,
            config=json.dumps(provenance["config"], indent=1, ensure_ascii=False),
        )
    )
    (output / "report.html").write_text(page, encoding="utf-8")


def _scripts() -> list[str]:
    """Plotly's is read from its package, which is not worth importing."""
    plotly = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    own = "".join((HERE / name).read_text(encoding="utf-8") for name in ("plots.js", "explorer.js"))
    return [plotly.read_text(encoding="utf-8"), own]


def _pictures(study: Study, output: Path, room: int) -> dict[str, str]:
    """Each figure's PNG, or nothing for one that there is no room left for."""
    pictures = {}
    for name in contents.figures(study):
        encoded = _base64((output / "figures" / f"{name}.png").read_bytes())
        pictures[name] = encoded if len(encoded) <= room else ""
        room -= len(pictures[name])
    return pictures


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
