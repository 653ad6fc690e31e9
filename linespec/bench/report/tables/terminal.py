"""What a run prints when it ends: the rankings, any warnings, the verdicts, and where the report is."""

import textwrap
from pathlib import Path

from linespec.bench.analysis.tables import Tables
from linespec.bench.report.tables import display, findings
from linespec.bench.report.tables.table import Table
from linespec.bench.study.study import Study

# The sources of the tables that are printed.
PRINTED = ("leaderboard", "standings", "standings_tuned", "overall", "thresholds")
WIDTH = 110  # of prose


def closing(study: Study, tables: Tables, output: Path) -> str:
    """The text, for a run whose report is in the folder `output`."""
    shown = display.readable(study, tables).values()
    blocks = [_table(table) for table in shown if table.source in PRINTED and not table.detail]
    warnings = findings.warnings(tables)
    checks = [*(f"WARNING: {line}" for line in warnings), *findings.agreement_with_stored(tables)]
    blocks += ["\n".join(checks), _verdicts(tables), f"Report: {output / 'report.html'}"]
    return "\n" + "\n\n".join(filter(None, blocks))


def _table(table: Table) -> str:
    parts = [part.headed().to_string(index=False) for part in table.parts()]
    prose = [textwrap.fill(text, WIDTH) for text in (table.note, *table.footnotes) if text]
    return "\n".join([table.title, *parts, *prose])


def _verdicts(tables: Tables) -> str:
    """Each claim, for the first method that it was judged on, and what a reader should know beside it."""
    if not len(tables.get("claims", ())):
        return ""
    claims = tables["claims"]
    subject = claims["subject"].iloc[0]
    lines = [f"Verdicts, judged on {subject}" if subject else "Verdicts"]
    for claim in claims[claims["subject"] == subject].to_dict("records"):
        lines.append(f"  {claim['verdict']:10}{claim['claim']}. {claim['text']}")
        others = claims[(claims["claim"] == claim["claim"]) & (claims["verdict"] != claim["verdict"])]
        on_others = "; ".join(f"on {other.subject}: {other.verdict}" for other in others.itertuples())
        indent = " " * 15
        for remark in (display.beside_the_mean(claim), claim["depends_on"], on_others):
            lines += textwrap.wrap(remark, WIDTH, initial_indent=indent, subsequent_indent=indent)
    return "\n".join(lines)
