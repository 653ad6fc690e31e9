"""Panels with a curve for each method."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from linespec.bench.report.contents import Setup
from linespec.bench.report.figures import labels, scales, style
from linespec.bench.report.figures.layout import Layout
from linespec.bench.report.figures.selection import Selection, working

SHARES = ("success_rate", "resolved")  # columns that are shown from 0 to 1
MAX_PANELS = 24
MAX_MARKERS = 12  # on one curve


class Panel(NamedTuple):
    axis: Axes
    rows: pd.DataFrame  # with the column "place", along the horizontal axis


class Curves:
    def __init__(
        self, selection: Selection, table: pd.DataFrame, setups: list[Setup], along: list[str]
    ) -> None:
        """A panel for each experiment and setting, along the first keyword of `along` that it sweeps."""
        found: list[tuple[dict[str, Any], str, pd.DataFrame]] = []
        for setup in setups:
            rows = table[table["experiment"] == setup["name"]]
            x = next((keyword for keyword in along if keyword in setup["swept"]), along[0])
            others = [keyword for keyword in setup["swept"] if keyword != x]
            fixed = {keyword: value for keyword, value in setup["fixed"].items() if keyword != x}
            for (_, *values), own in rows.groupby(["experiment", *others], dropna=False):
                found.append((fixed | dict(zip(others, values, strict=True)), x, own))
        left_out = f"{MAX_PANELS} of {len(found)} panels are shown." if len(found) > MAX_PANELS else ""
        found = found[:MAX_PANELS]

        points = all(own["method"].is_unique for _, _, own in found)
        self.selection, self.table = selection, table
        self.looks, self.legend = (
            selection.looks(table, points=points),
            selection.legend(table, points=points),
        )
        self.columns = ["experiment", *(keyword for setting, x, _ in found for keyword in (*setting, x))]
        across = min(len(found), selection.style.curves)
        self.layout = Layout(selection.style, len(found), selection.style.curves, 0.8 if across > 2 else 0.62)
        settings = [setting for setting, _, _ in found]
        common = {k: v for k, v in settings[0].items() if all(k in s and s[k] == v for s in settings)}
        self.notes = [labels.trials(table, "a point", common), left_out]

        titles = [labels.setting({k: v for k, v in s.items() if k not in common}) for s in settings]
        if len(set(titles)) < len(titles):
            names = (own["experiment"].iloc[0].replace("_", " ") for _, _, own in found)
            titles = [", ".join(filter(None, parts)) for parts in zip(names, titles, strict=True)]
        self.panels = []
        for axis, title, (_, x, own) in zip(self.layout.axes, labels.lettered(titles), found, strict=True):
            axis.set_title(title)
            axis.grid(True)
            values = own[x].map(selection.names) if x == "method" else own[x]
            places = scales.places(axis, values, log=x == "separation")
            self.panels.append(Panel(axis, own.assign(place=places).sort_values("place", kind="stable")))

    def plot(self, column: str, label: str, *, log: bool = False) -> None:
        self.columns.append(column)
        for axis, rows in self.panels:
            known = np.isfinite(rows[column].astype(float))
            axis.set(ylabel=label, yscale="log" if log and (rows[column] > 0).any() else "linear")
            if column in SHARES:
                axis.set_ylim(-0.04, 1.04)
            if not known.any():
                axis.text(0.5, 0.5, "not in these rows", ha="center", va="center", transform=axis.transAxes)
                axis.tick_params(left=False, labelleft=False)
            for method, own in working(rows).groupby("method", sort=False):
                every = -(-len(own) // MAX_MARKERS)
                axis.plot(*_arrays(own, ["place", column]), markevery=every, **self.looks[method])

    def intervals(self, low: str, high: str) -> None:
        """Of the named methods. A band may leave the panel, which is scaled to the curves."""
        self.columns += [low, high]
        for axis, rows in self.panels:
            limits = axis.get_ylim()
            for method, own in working(rows).groupby("method", sort=False):
                if (colour := self.looks[method]["color"]) != style.GREY:
                    x, bottom, top = _arrays(own, ["place", low, high])
                    if len(own) > 1:
                        axis.fill_between(x, bottom, top, color=colour, alpha=0.12, linewidth=0)
                        axis.set_ylim(limits)
                    else:
                        axis.vlines(x, bottom, top, color=colour)

    def reference(self, column: str, name: str) -> None:
        """A line that belongs to no method: the median of their values, which differ only by their trials."""
        self.columns.append(column)
        for axis, rows in self.panels:
            axis.plot(rows.groupby("place")[column].median(), **style.REFERENCE)
        self.legend.append((Line2D([], [], **style.REFERENCE), name))

    def finish(self, note: str = "") -> tuple[Figure, pd.DataFrame]:
        for axis in self.layout.axes:
            scales.ticks(axis.yaxis, 7)
        figure = self.layout.finish(self.legend, [*self.notes, note])
        return figure, self.selection.numbers(self.table, self.columns)


def _arrays(table: pd.DataFrame, columns: list[str]) -> list[np.ndarray]:
    return [table[column].to_numpy(float) for column in columns]
