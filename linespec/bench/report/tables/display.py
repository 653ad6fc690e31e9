"""Tables as people read them: in the terminal, the report and the docs."""

import numpy as np
import pandas as pd

from linespec.bench.analysis.tables import Tables
from linespec.bench.report import contents
from linespec.bench.report.tables import by_point
from linespec.bench.study.study import Study

Shown = dict[str, pd.DataFrame]
TITLES = {"gaps": "Leaderboard", "complete": "Leaderboard on complete data"}
NOTES = {
    "Standings": "Decibels of RSNR behind the best method. A ~ marks those not distinguishable from it.",
    "Standings with intervals": "Decibels of RSNR behind the best method, paired by trial.",
}


def readable(study: Study, tables: Tables) -> Shown:
    """The main tables with their numbers as text, by title."""
    shown: Shown = {}
    origins = tables["methods"].set_index("method")["origin"]
    for subject, block in tables["claims"].groupby("subject", sort=False) if "claims" in tables else ():
        named = {"judged on": f"{subject} ({origins[subject]})".removesuffix(" ()")} if subject else {}
        shown[f"Claims on {subject}" if shown else "Claims"] = claims(block).assign(**named)
    if "sensitivity" in tables:
        shown["Sensitivity"] = sensitivity(tables["sensitivity"])
    if len(tables.get("standings", ())):
        shown |= standings(study, tables["standings"], tables.get("leaderboard"))
    shown |= by_point.growth(study, tables["summary"])
    if "leaderboard" in tables:
        for (data, name), block in tables["leaderboard"].groupby(["data", "experiment"], sort=False):
            shown[TITLES.get(data, f"Leaderboard of {name}")] = leaderboard(study, block)
    if held_out := study.of_kind("holdout"):
        shown["Median error on hidden samples"] = holdout(
            tables["summary"].query(f"experiment in {held_out}")
        )
    if len(tables.get("solver_agreement", ())):
        shown["Solver agreement"] = solvers(tables["solver_agreement"])
    if len(tables["failures"]):
        counts = tables["failures"].groupby(["method", "status", "message"]).size().rename("trials")
        shown["Failures"] = counts.sort_values(ascending=False).groupby("method").head(5).reset_index()
    return shown


def claims(table: pd.DataFrame) -> pd.DataFrame:
    against = np.where(table["against"] == "", "", " (against " + table["against"] + ")")
    return pd.DataFrame(
        {
            "claim": table["claim"].astype(str) + ". " + table["text"],
            "criterion": table["criterion"],
            "estimate [95% interval]": _interval(table, "estimate", "low", "high", "{:.3f}") + against,
            "trials": _numbers(table["trials"], "{:,}"),
            "verdict": table["verdict"],
        }
    )


def sensitivity(table: pd.DataFrame) -> pd.DataFrame:
    """A line for each variant and a column for each claim. A changed verdict is in capitals."""
    verdicts = table["verdict"].mask(table["changed"], table["verdict"].str.upper())
    cells = table.assign(cell=verdicts + " " + _numbers(table["estimate"], "({:.2f})"))
    wide = cells.pivot(index="variant", columns="claim", values="cell").loc[table["variant"].unique()]
    return wide.add_prefix("claim ").rename_axis(columns=None).reset_index()


def standings(study: Study, table: pd.DataFrame, board: pd.DataFrame | None) -> Shown:
    """Methods by scenarios: the standings, the RSNR and each listed metric."""
    names, best = contents.compared(study), table["behind_db"] == 0

    def wide(lines: pd.DataFrame, cells: pd.Series) -> pd.DataFrame:
        lines = lines.assign(cell=cells.mask(lines["failures"] == lines["trials"], "failed"))[cells != ""]
        cells = lines.pivot(index="method", columns="experiment", values="cell").filter(names).fillna("")
        methods = table[["method", "origin", "told"]].drop_duplicates("method")
        cells = cells.rename(columns={name: f"experiment {name}" for name in methods})
        return methods.join(cells, on="method", how="inner")

    marked = np.where(table["tied"], "~", "") + _numbers(table["behind_db"], "{:.1f}")
    paired = _interval(table, "behind_db", "behind_low", "behind_high", "{:.1f}")
    shown = {
        "Standings": wide(table, marked.mask(best, "best")),
        "Standings with intervals": wide(table, paired.mask(best, "best")),
    }
    if board is None or (board := board[board["experiment"].isin(names)]).empty:  # hold-outs are not on it
        return shown
    shown["By scenario: mean RSNR (dB)"] = wide(board, _numbers(board["rsnr"], "{:.1f}"))
    for column in study.listed:
        if board.loc[board[column].notna(), "experiment"].nunique() > 1:
            cells = _interval(board, column, f"{column}_low", f"{column}_high", "{:.3g}")
            shown[f"By scenario: {study.measures[column].display}"] = wide(board, cells)
    return shown


def leaderboard(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "method": table["method"],
        "origin": table["origin"],
        "told": table["told"],
        "share recovered": _interval(table, "share", "share_low", "share_high", "{:.3f}"),
        "less the baseline": _interval(table, "difference", "difference_low", "difference_high", "{:+.3f}"),
        "mean RSNR (dB)": _interval(table, "rsnr", "rsnr_low", "rsnr_high", "{:.1f}"),
        **{
            study.measures[c].display: _interval(table, c, f"{c}_low", f"{c}_high", "{:.3g}")
            for c in study.listed
        },
        "MSE over bound (dB)": _numbers(table["mse_gap_db"], "{:.1f}"),
        "median gap (dB)": _numbers(table["crb_gap_db"], "{:.1f}"),
        "gross errors": _numbers(table["gross_errors"], "{:.1%}"),
        "frequency MSE over bound (dB)": _numbers(table["frequency_gap_db"], "{:.0f}"),
        "lines missed": _numbers(table["missed_lines"], "{:.1%}"),
        "false lines": _numbers(table["false_lines"], "{:.2f}"),
        "order right": _numbers(table["order_right"], "{:.0%}"),
        "resolved": _numbers(table["resolved"], "{:.0%}"),
        "unconverged": _numbers(table["unconverged"], "{:.0%}"),
        "failures": _numbers(table["failures"], "{:,}") + " of " + _numbers(table["trials"], "{:,}"),
        "seconds": _numbers(table["seconds"], "{:.3f}"),
    }
    return pd.DataFrame({name: column for name, column in columns.items() if (column != "").any()})


def holdout(table: pd.DataFrame) -> pd.DataFrame:
    table = table.sort_values(["experiment", "hidden"])
    cells = table.assign(
        column=table["experiment"] + " " + _numbers(table["hidden"], "{:.0%}"),
        cell=_numbers(table["rel_error_median"], "{:.1%}").mask(table["rel_error_median"] > 9.99, "> 999%"),
    )
    joined = cells.groupby(["method", "origin", "told", "column"])["cell"].agg(", ".join)  # over other sweeps
    wide = joined.unstack(fill_value="")
    return wide[cells["column"].unique()].rename_axis(columns=None).reset_index()


def solvers(table: pd.DataFrame) -> pd.DataFrame:
    return table[["K", "M", "trial"]].assign(
        **{
            "SNR (dB)": _numbers(table["snr_db"], "{:g}"),
            "objective": _numbers(table["objective"], "{:.7g}"),
            "reference's objective": _numbers(table["objective_reference"], "{:.7g}"),
            "relative difference": _numbers(table["objective_difference"], "{:.1e}"),
            "both converged": np.where(table["converged"] & table["converged_reference"], "yes", "no"),
        }
    )


def _numbers(values: pd.Series, form: str) -> pd.Series:
    return values.map(lambda value: "" if pd.isna(value) else form.format(value)).astype(str)


def _interval(table: pd.DataFrame, estimate: str, low: str, high: str, form: str) -> pd.Series:
    ends = " [" + _numbers(table[low], form) + ", " + _numbers(table[high], form) + "]"
    return _numbers(table[estimate], form) + ends.where(table[low].notna(), "")
