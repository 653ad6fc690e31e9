"""The leaderboard: one line for each method on samples with gaps, and one on complete data."""

from typing import Any

import numpy as np
import pandas as pd

from linespec.bench import stats
from linespec.bench.study import Study
from linespec.bench.summary import counted


def leaderboard(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    kinds = rows["experiment"].map({name: e.kind for name, e in study.experiments.items()})
    rows = counted(rows).assign(kind=kinds, data=np.where(rows["M"] < rows["N"], "gaps", "complete"))
    grids = study.of_kind("phase")[:1]  # the share is of one grid, which may reach M = N
    rows = rows[rows["experiment"].isin(grids) | rows["kind"].isin(["rsnr", "resolution"])]
    rows["data"] = rows["data"].mask(rows["kind"] == "phase", "gaps")
    rows["entrants"] = rows.groupby(["data", "experiment"])["method"].transform("nunique")
    lines = [
        {"data": data, **_line(block, label, study.config.get("baseline", ""))}
        for data, block in rows.groupby("data")
        for label in block["method"].unique()
    ]
    ranking = {"data": False, "share": False, "crb_gap_db": True, "method": True}
    return pd.DataFrame(lines).sort_values(list(ranking), ascending=list(ranking.values()))


def _line(rows: pd.DataFrame, label: str, baseline: str) -> dict[str, Any]:
    own = rows[rows["method"] == label]
    grid, sweeps, pairs = (_most_shared(own[own["kind"] == kind]) for kind in ("phase", "rsnr", "resolution"))
    share = stats.grid_mean(stats.paired(grid, "success", [label])[label])
    both = stats.paired(rows[rows["kind"] == "phase"], "success", [label, baseline])
    difference = (
        stats.Interval(0)
        if label == baseline and len(grid)
        else stats.grid_mean(both[label] - both[baseline])
    )
    return {
        "method": label,
        "told": own["told"].iloc[0],
        "share": share.estimate,
        "share_low": np.clip(share.low, 0, 1),
        "share_high": np.clip(share.high, 0, 1),
        "difference": difference.estimate,
        "difference_low": difference.low,
        "difference_high": difference.high,
        "crb_gap_db": (sweeps["crb_db"] - sweeps["rsnr_db"]).median(),
        "frequency_error": sweeps["frequency_error"].median(),
        "order_right": sweeps["order_right"].mean(),
        "resolved": pairs["resolved"].mean(),
        "seconds": (grid if len(grid) else own)["seconds"].mean(),
        "failures": own["failed"].sum(),
        "trials": len(own),
    }


def _most_shared(rows: pd.DataFrame) -> pd.DataFrame:
    """A method's rows of the experiments that the most methods ran, so that its line compares with theirs."""
    return rows[rows["entrants"] == rows["entrants"].max()]
