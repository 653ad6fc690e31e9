"""A table that is ready to be read: its numbers are text, and each column has its entry of the glossary."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from linespec.bench.report.tables.glossary import COLUMNS, Column

MAX_COLUMNS = 8  # of a table in the docs or the report
LABELS = ("method", "against", "method_reference")  # the columns that hold labels of methods


@dataclass(frozen=True)
class Table:
    title: str
    source: str  # the name of the CSV file that holds its numbers
    cells: pd.DataFrame  # of text. Each writer shows the labels of methods in its own way.
    columns: dict[str, Column]  # one for each column of `cells`
    note: str = ""
    footnotes: tuple[str, ...] = ()  # on single methods; they start with their displayed names
    detail: bool = False  # whether the report folds it away
    ranked: bool = True  # whether its best value may be marked

    def parts(self) -> list["Table"]:
        """Tables of at most `MAX_COLUMNS` columns and of similar widths. Each repeats the first column."""
        first, *others = self.columns
        count = max(1, math.ceil(len(others) / (MAX_COLUMNS - 1)))
        return [self.only([first, *map(str, chunk)]) for chunk in np.array_split(others, count)]

    def only(self, keys: list[str]) -> "Table":
        """With those of these columns that it has."""
        keys = [key for key in keys if key in self.columns]
        return replace(self, cells=self.cells[keys], columns={key: self.columns[key] for key in keys})

    def definitions(self) -> dict[str, str]:
        """Each distinct explanation, with the headings that it applies to."""
        groups: dict[str, list[str]] = {}
        for column in self.columns.values():
            groups.setdefault(column.explanation, []).append(column.heading)
        return {
            text: f"{own[0]} … {own[-1]}" if len(own) > 2 else ", ".join(own) for text, own in groups.items()
        }

    def headed(self) -> pd.DataFrame:
        """The cells under their headings."""
        return self.cells.set_axis([column.heading for column in self.columns.values()], axis=1)


def from_columns(
    title: str, source: str, numbers: pd.DataFrame, keys: list[str], own: Mapping[str, Column] | None = None
) -> Table:
    """A table of some columns of `numbers`. One that is absent or empty is left out.

    Parameters
    ----------
    title, source : str
        As in `Table`.
    numbers : DataFrame
        A table of `bench/analysis`.
    keys : list of str
        The columns to show, in order.
    own : mapping, optional
        Entries for columns that the glossary lacks, or that need other words in this table.
    """
    entries = COLUMNS | dict(own or {})
    cells = {key: formatted(numbers, key, entries[key].form) for key in keys if key in numbers}
    cells = {key: texts for key, texts in cells.items() if key == keys[0] or (texts != "").any()}
    return Table(title, source, pd.DataFrame(cells), {key: entries[key] for key in cells})


def by_method(
    title: str, source: str, cells: pd.DataFrame, columns: dict[str, Column], note: str = ""
) -> Table:
    """A row for each method, in order of first appearance, and a column for each key of `columns`.

    `cells` has a line for each cell, with its "method", "origin", "column" and "cell".
    """
    filled = cells[cells["cell"] != ""]
    wide = filled.pivot(index="method", columns="column", values="cell")
    columns = {key: column for key, column in columns.items() if key in wide}
    about = from_columns(title, source, filled.drop_duplicates("method"), ["method", "origin", "told"])
    if filled.empty:
        return about
    joined = about.cells.join(wide[list(columns)].fillna(""), on="method")
    return Table(title, source, joined, about.columns | columns, note)


def formatted(numbers: pd.DataFrame, key: str, form: str) -> pd.Series:
    """One column as text: "value [low, high] (on n of m)".

    The interval comes from the columns KEY_low and KEY_high. The last part marks a statistic over a subset
    of the trials, and comes from KEY_trials and KEY_of.
    """
    if not form:
        return numbers[key].astype("str").fillna("")
    texts = plain(numbers[key], form)
    if f"{key}_low" in numbers:
        low, high = plain(numbers[f"{key}_low"], form), plain(numbers[f"{key}_high"], form)
        texts += (" [" + low + ", " + high + "]").where((low != "") & (texts != ""), "")
    if f"{key}_trials" in numbers and f"{key}_of" in numbers:
        used, whole = numbers[f"{key}_trials"], numbers[f"{key}_of"]
        share = " (on " + plain(used, ",.0f") + " of " + plain(whole, ",.0f") + ")"
        texts += share.where((used < whole) & (texts != ""), "")
    return texts


def plain(values: pd.Series, form: str) -> pd.Series:
    """Numbers as text, and a missing one as no text."""
    form = f"+z{form[1:]}" if form.startswith("+") else f"z{form}"  # "z" prints -0.0 as 0.0
    texts = ["" if pd.isna(value) else format(float(value), form) for value in values.tolist()]
    return pd.Series(texts, values.index, dtype="str")
