"""The rows that are kept with the project, in paper_figures/data: one folder of Parquet parts per study."""

from pathlib import Path

import pandas as pd

from linespec.bench import store
from linespec.bench.study import Study
from linespec.paths import PACKAGE, PAPER_FIGURES, ROOT

DATA = PAPER_FIGURES / "data"


def require_checkout() -> None:
    if ROOT == PACKAGE:
        raise ValueError(
            "paper_figures/ belongs to a git checkout of linespec, and this is an installed copy"
        )


def all_parts() -> list[Path]:
    return sorted(DATA.glob("*/*.parquet"))


def parts(study: Study) -> list[Path]:
    """The study's own parts: none, unless it has the key `stored`."""
    return sorted((DATA / study.config["stored"]).glob("*.parquet")) if "stored" in study.config else []


def rivals(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """The stored rows of the methods that this run left out, on the trials that it ran."""
    kept = store.read(parts(study))
    shared = kept.merge(rows[["experiment", "instance"]].drop_duplicates())
    return shared[~shared["method"].isin(rows["method"])]


def agreement(rows: pd.DataFrame, kept: pd.DataFrame) -> pd.DataFrame:
    """For each method, how many fresh trials end as the stored ones did.

    They agree if the status is the same, and both succeed or both fail; in noise, if the RSNR is within 1 dB.
    """
    key = ["method", "instance"]
    both = rows.drop_duplicates(key).merge(kept.drop_duplicates(key), on=key, suffixes=("", "_stored"))
    close = (both["rsnr_db"] - both["rsnr_db_stored"]).fillna(0).abs() < 1
    same = (both["success"] == both["success_stored"]).where(both["snr_db"] == float("inf"), close)
    both["agree"] = same & (both["status"] == both["status_stored"])
    both["same_code"] = both["fingerprint"] == both["fingerprint_stored"]
    columns = {"compared": ("agree", "size"), "agree": ("agree", "sum"), "same_code": ("same_code", "all")}
    return both.groupby("method", sort=False).agg(**columns).reset_index()
