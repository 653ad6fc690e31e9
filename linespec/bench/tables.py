"""The tables of a study, from its rows."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from linespec.bench import claims, store, stored, summary
from linespec.bench.leaderboard import leaderboard
from linespec.bench.study import Study

Tables = dict[str, pd.DataFrame]
Maker = Callable[[pd.DataFrame], pd.DataFrame]
TEXT = ("experiment", "method", "method_reference", "told", "message", "text", "against", "variant")
FORMULA = r"^(?=['\t\r]|\s*[=+\-@])"  # where text opens as a spreadsheet formula, or with our own mark


def makers(study: Study) -> dict[str, Maker]:
    """The tables that this study has, by name."""
    config = study.config

    def with_rivals(rows: pd.DataFrame) -> pd.DataFrame:
        return pd.concat([rows, stored.rivals(study, rows)], ignore_index=True)

    made: dict[str, Maker] = {"summary": lambda rows: summary.summary(with_rivals(rows))}
    made["failures"] = summary.failures
    if study.of_kind("phase") or study.of_kind("rsnr") or study.of_kind("resolution"):
        made["leaderboard"] = lambda rows: leaderboard(study, with_rivals(rows))
    if config.get("claims"):
        made["claims"] = lambda rows: claims.claims(config["claims"], rows)
    if config.get("claims") and "variants" in config:
        made["sensitivity"] = lambda rows: claims.sensitivity(config["claims"], config["variants"], rows)
    if study.of_kind("agreement"):
        made["solver_agreement"] = lambda rows: summary.solver_agreement(study, rows)
    if "stored" not in config:
        made["stored_agreement"] = lambda rows: stored.agreement(rows, store.read(stored.all_parts()))
    return made


def make(study: Study, rows: pd.DataFrame) -> Tables:
    rows = ordered(study, rows)
    return {name: maker(rows) for name, maker in makers(study).items()}


def ordered(study: Study, rows: pd.DataFrame) -> pd.DataFrame:
    """Methods in the study's order; all else by key."""
    place = rows["method"].map({label: n for n, label in enumerate(study.entries)})
    by = ["experiment", "place", *store.KEY[1:]]
    return rows.assign(place=place).sort_values(by, ignore_index=True).drop(columns="place")


def write(tables: Tables, folder: Path) -> None:
    """As CSV. Text that a spreadsheet would run gets a leading apostrophe, which `read` takes off again."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        text = {c: table[c].astype(str).str.replace(FORMULA, "'", regex=True) for c in TEXT if c in table}
        table.assign(**text).to_csv(folder / f"{name}.csv", index=False, float_format="%.6g")


def read(study: Study, folder: Path) -> Tables:
    return {name: read_one(folder / f"{name}.csv") for name in makers(study)}


def read_one(path: Path) -> pd.DataFrame:
    """Text comes back as it was, even where it is empty or looks like a number or a missing value."""
    table = pd.read_csv(path, dtype=dict.fromkeys(TEXT, str), keep_default_na=False, na_values=[""])
    return table.assign(**{c: table[c].fillna("").str.removeprefix("'") for c in TEXT if c in table})
