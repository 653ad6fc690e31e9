"""Any metric against a swept keyword or option: curves for one, and heat maps for two or more."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from linespec.bench.report.contents import MAX_NAMED, Setup
from linespec.bench.report.figures import labels, scales, style
from linespec.bench.report.figures.curves import SHARES, Curves, line
from linespec.bench.report.figures.layout import Layout
from linespec.bench.report.figures.selection import MAX_SHOWN, Selection, working

ANNOTATED_EMS = 3.6, 1.5  # the width and height from which a cell of a heat map shows its number


class Metric(NamedTuple):
    mean: str  # its column in the summary
    label: str


def keywords(selection: Selection, setup: Setup, column: str, label: str) -> tuple[Figure, pd.DataFrame]:
    """A metric against the keywords that one experiment sweeps."""
    table, mean = _with_mean(selection.summary([setup["name"]]), column)
    if len(setup["swept"]) > 1:
        table, left_out = selection.capped(table)
        notes = [labels.trials(table, "a cell", setup["fixed"]), left_out]
        notes.append(labels.subset(table, f"{column}_trials", "This metric"))
        titles = selection.captions(table, "\n")
        figure = _heat_maps(selection, table, "method", titles, setup["swept"], Metric(mean, label), notes)
        return figure, selection.numbers(table, [*setup["swept"], mean])

    curves = Curves(selection, table, [setup], setup["swept"] or ["method"])
    curves.plot(mean, label, log=mean not in SHARES and scales.spans_decades(table[mean]))
    curves.subset(f"{column}_trials", "This metric")
    stem = mean.rpartition("_")[0]
    if f"{stem}_low" not in table:  # the tables of an earlier release
        return curves.finish()
    curves.intervals(f"{stem}_low", f"{stem}_high")
    return curves.finish(f"{'Bands' if setup['swept'] else 'Bars'} are 95% intervals.")


def options(
    selection: Selection, family: str, settings: list[str], swept: list[str], column: str, label: str
) -> tuple[Figure, pd.DataFrame]:
    """A metric's mean over each experiment, against a method's `swept` options. `settings` are its labels."""
    summary = selection.tables["summary"]
    table, mean = _with_mean(summary[summary["method"].isin(settings)], column)
    names = {name: name.replace("_", " ") for name in table["experiment"].unique()}
    note = "; ".join(
        filter(None, [f"{family}: the mean over each experiment's points", labels.failures(table)])
    )
    notes = [f"{note}.", labels.subset(table, f"{column}_trials", "This metric")]
    numbers = table.groupby(["experiment", *swept], sort=False, dropna=False)[mean].mean().reset_index()
    if len(swept) > 1:
        return _heat_maps(selection, table, "experiment", names, swept, Metric(mean, label), notes), numbers

    layout = Layout(selection.style, 1, 1)
    (axis,) = layout.axes
    placed, legend = numbers.assign(place=scales.places(axis, numbers[swept[0]])), []
    for number, (name, own) in enumerate(placed.groupby("experiment", sort=False)):
        line(axis, own["place"].to_numpy(), own[mean].to_numpy(), style.look(number))
        legend.append((Line2D([], [], **style.look(number)), names[name]))
    axis.set(ylabel=label, yscale="log" if scales.spans_decades(numbers[mean]) else "linear")
    axis.grid(True)
    scales.ticks(axis.yaxis)
    return layout.finish(legend, notes), numbers


def seconds(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    """CPU time against the length N. It shows medians, since a worker's first trial may include imports."""
    table = _as_one_experiment(selection, setups)
    work = table["N"] * np.log(table["N"].astype(float))
    typical = table.loc[table["N"] == table["N"].max(), "seconds_median"].median()
    curves = _along_length(selection, table.assign(n_log_n=typical * work / work.max()), setups[0])
    curves.plot("seconds_median", "Median CPU time of a trial (s)", log=True)
    curves.subset("timed_trials", "The time")
    curves.reference("n_log_n", "The slope of N log N")
    return curves.finish()


def peak_mb(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    """Peak memory against the length N."""
    curves = _along_length(selection, _as_one_experiment(selection, setups), setups[0])
    curves.plot("peak_mb_median", "Median peak memory (MB)", log=True)
    curves.subset("peak_mb_trials", "The memory")
    return curves.finish("The memory includes Python and its libraries.")


def _as_one_experiment(selection: Selection, setups: list[Setup]) -> pd.DataFrame:
    """Join experiments that differ only in their methods and lengths."""
    table = selection.summary([setup["name"] for setup in setups])
    return table.drop_duplicates(["method", "N"]).assign(experiment=setups[0]["name"])


def _along_length(selection: Selection, table: pd.DataFrame, setup: Setup) -> Curves:
    curves = Curves(selection, table, [setup], ["N"])
    for axis, rows in curves.panels:
        axis.set_xscale("log")
        scales.ticks_along(axis.xaxis, rows["N"], 8)
    return curves


def _with_mean(table: pd.DataFrame, column: str) -> tuple[pd.DataFrame, str]:
    """The table with this metric's infinite means blanked, and the name of the column of those means."""
    mean = {"success": "success_rate", "rsnr_db": "rsnr_mean"}.get(column, f"{column}_mean")
    return table.assign(**{mean: table[mean].replace([np.inf, -np.inf], np.nan).astype(float)}), mean


def _heat_maps(
    selection: Selection,
    table: pd.DataFrame,
    by: str,
    titles: dict[str, str],
    swept: list[str],
    metric: Metric,
    notes: list[str],
) -> Figure:
    """A map over the first two `swept` columns, for each value of the column `by` and of any further ones."""
    y, x, *rest = swept
    if rest and table.groupby([by, *rest], dropna=False).ngroups > MAX_SHOWN:
        notes, rest = [*notes, f"Averaged over {', '.join(rest)}."], []
    panels = table.groupby([by, *rest], sort=False, dropna=False)
    crowded = len(panels) > MAX_NAMED
    most = selection.style.small if crowded else selection.style.maps
    layout = Layout(selection.style, len(panels), most, aspect=0.85)

    cells = table.groupby([y, x], dropna=False).size().unstack()
    cell_ems = np.array([layout.panel_width, layout.panel_height]) / cells.shape[::-1] / layout.em
    annotated = bool((cell_ems >= ANNOTATED_EMS).all())
    norm = _colour_scale(pd.Series([0, 1]) if metric.mean in SHARES else working(table)[metric.mean].dropna())
    colour_map = selection.style.colour_map or "viridis"

    texts = []
    layout.figure.set_visible(False)  # seaborn draws the whole figure after each heat map
    for axis, ((name, *values), own) in zip(layout.axes, panels, strict=True):
        grid = working(own).groupby([y, x], dropna=False)[metric.mean].mean().unstack().reindex_like(cells)
        colours = {"cmap": colour_map, "norm": norm, "vmin": norm.vmin, "vmax": norm.vmax, "cbar": False}
        numbers = {"annot": annotated, "fmt": ".3g", "xticklabels": False, "yticklabels": False}
        sns.heatmap(grid.to_numpy(float), rasterized=True, ax=axis, **colours, **numbers)
        axis.invert_yaxis()
        scales.categories(axis.xaxis, cells.columns, 4 if crowded else 7, 0.5)
        scales.categories(axis.yaxis, cells.index, 4 if crowded else 7, 0.5)
        texts.append(f"{titles[name]}\n{labels.setting(dict(zip(rest, values, strict=True)))}".strip())
    layout.figure.set_visible(True)

    for axis, text in zip(layout.axes, texts if crowded else labels.lettered(texts), strict=True):
        axis.set_title(text)
    layout.label_outer(labels.axis(x), labels.axis(y))
    layout.colour_bar(ScalarMappable(norm, colour_map), metric.label)
    return layout.finish(notes=notes)


def _colour_scale(values: pd.Series) -> Normalize:
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    scale = LogNorm if scales.spans_decades(values) else Normalize
    return scale(low, high if high > low else low + 1)
