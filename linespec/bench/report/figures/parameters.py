"""Any measure against whatever is swept: one keyword gives curves, and two give heat maps."""

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from linespec.bench.report.contents import Setup
from linespec.bench.report.figures import labels, scales, style
from linespec.bench.report.figures.curves import SHARES, Curves
from linespec.bench.report.figures.layout import Layout
from linespec.bench.report.figures.selection import CROWD, MAX_SHOWN, Selection, working

CELL = 3.6, 1.5  # the width and height, in ems, from which a cell of a heat map shows its number


def keywords(selection: Selection, setup: Setup, column: str, label: str) -> tuple[Figure, pd.DataFrame]:
    table, mean = _with_mean(selection.summary([setup["name"]]), column)
    if len(setup["swept"]) > 1:
        table, left_out = selection.capped(table)
        notes = [labels.trials(table, "a cell", setup["fixed"]), left_out]
        figure = _heat_maps(
            selection, table, "method", selection.captions(table, "\n"), setup["swept"], mean, label, notes
        )
        return figure, selection.numbers(table, [*setup["swept"], mean])

    curves = Curves(selection, table, [setup], setup["swept"] or ["method"])
    curves.plot(mean, label, log=mean not in SHARES and scales.spans_decades(table[mean]))
    low, high = mean.removesuffix("mean") + "low", mean.removesuffix("mean") + "high"
    if low not in table:
        return curves.finish()
    curves.intervals(low, high)
    return curves.finish(f"{'Bands' if setup['swept'] else 'Bars'} are 95% intervals.")


def options(
    selection: Selection, family: str, settings: list[str], swept: list[str], column: str, label: str
) -> tuple[Figure, pd.DataFrame]:
    """The mean over each experiment's points, against a method's swept options."""
    import seaborn as sns  # slow to import

    summary = selection.tables["summary"]
    table, mean = _with_mean(summary[summary["method"].isin(settings)], column)
    names = {name: name.replace("_", " ") for name in table["experiment"].unique()}
    failed = labels.failures(table)
    notes = [f"{family}: the mean over each experiment's points{'; ' * bool(failed)}{failed}."]
    numbers = table.groupby(["experiment", *swept], sort=False, dropna=False)[mean].mean().reset_index()
    if len(swept) > 1:
        return _heat_maps(selection, table, "experiment", names, swept, mean, label, notes), numbers

    layout = Layout(selection.style, 1, 1)
    (axis,) = layout.axes
    places, legend = scales.places(axis, table[swept[0]]), []
    for number, (name, own) in enumerate(table.groupby("experiment", sort=False)):
        look = style.look(number)
        look["markeredgecolor"] = look["color"]  # seaborn would make it white
        sns.lineplot(x=places[own.index], y=own[mean], estimator="mean", errorbar=None, ax=axis, **look)
        legend.append((Line2D([], [], **look), names[name]))
    axis.set(ylabel=label, yscale="log" if scales.spans_decades(numbers[mean]) else "linear")
    axis.grid(True)
    scales.ticks(axis.yaxis)
    return layout.finish(legend, notes), numbers


def _with_mean(table: pd.DataFrame, column: str) -> tuple[pd.DataFrame, str]:
    """The table, with no infinite mean of this measure; and the name of that mean."""
    mean = {"success": "success_rate", "rsnr_db": "rsnr_mean"}.get(column, f"{column}_mean")
    return table.assign(**{mean: table[mean].replace([np.inf, -np.inf], np.nan).astype(float)}), mean


def _heat_maps(
    selection: Selection,
    table: pd.DataFrame,
    by: str,
    titles: dict[str, str],
    swept: list[str],
    mean: str,
    label: str,
    notes: list[str],
) -> Figure:
    import seaborn as sns  # slow to import

    y, x, *rest = swept
    if rest and table.groupby([by, *rest], dropna=False).ngroups > MAX_SHOWN:
        notes, rest = [*notes, f"Averaged over {', '.join(rest)}."], []
    panels = table.groupby([by, *rest], sort=False, dropna=False)
    known = pd.Series([0, 1]) if mean in SHARES else working(table)[mean].dropna()
    low, high = (known.min(), known.max()) if len(known) else (0, 1)
    norm = (LogNorm if scales.spans_decades(known) else Normalize)(low, high if high > low else low + 1)
    crowded = len(panels) > CROWD
    layout = Layout(
        selection.style, len(panels), selection.style.small if crowded else selection.style.maps, aspect=0.85
    )
    cells = table.groupby([y, x], dropna=False).size().unstack()
    roomy = (
        np.array([layout.panel_width, layout.panel_height]) / cells.shape[::-1] / layout.em >= CELL
    ).all()
    texts = []
    for axis, ((name, *values), own) in zip(layout.axes, panels, strict=True):
        grid = working(own).groupby([y, x], dropna=False)[mean].mean().unstack().reindex_like(cells)
        look = {"cmap": "viridis", "norm": norm, "vmin": norm.vmin, "vmax": norm.vmax, "annot": bool(roomy)}
        ticks = {"xticklabels": False, "yticklabels": False}
        sns.heatmap(grid.to_numpy(float), fmt=".3g", cbar=False, rasterized=True, ax=axis, **look, **ticks)
        axis.invert_yaxis()
        scales.categories(axis.xaxis, cells.columns, 4 if crowded else 7, 0.5)
        scales.categories(axis.yaxis, cells.index, 4 if crowded else 7, 0.5)
        texts.append(f"{titles[name]}\n{labels.setting(dict(zip(rest, values, strict=True)))}".strip())
    for axis, text in zip(layout.axes, texts if crowded else labels.lettered(texts), strict=True):
        axis.set_title(text)
    layout.label_outer(labels.axis(x), labels.axis(y))
    layout.colour_bar(ScalarMappable(norm, "viridis"), label)
    return layout.finish(notes=notes)
