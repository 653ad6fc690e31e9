"""Phase transitions: the success rate over the number of samples M and of lines K."""

from typing import Any

import contourpy
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from linespec.bench.report.contents import MAX_NAMED, Setup
from linespec.bench.report.figures import labels, scales, style
from linespec.bench.report.figures.layout import Layout
from linespec.bench.report.figures.selection import Selection, working

SMOOTH_BELOW = 20  # with fewer trials a cell, a contour is mostly noise, and is smoothed
SMOOTH_FROM = 10  # with fewer values of K or of M, smoothing would move a contour too far
COUNTING, UNIQUE = "Counting limit, 3K = 2M", "CP factors locally unique"
UNIQUE_LOOK: dict[str, Any] = {"color": "0.55", "linewidth": 2.5, "zorder": 1.8}


def panels(selection: Selection, setup: Setup, without: list[str]) -> tuple[Figure, pd.DataFrame]:
    """The paper's Figure 1: a panel for each method, by default in grey with white for success."""
    table, left_out = selection.capped(selection.summary([setup["name"]], without))
    captions = selection.captions(table, "\n")
    crowded = len(captions) > MAX_NAMED
    most = selection.style.small if crowded else selection.style.maps
    layout = Layout(selection.style, len(captions), most, aspect=0.88)
    colour_map = selection.style.colour_map or "gray"
    titles = list(captions.values()) if crowded else labels.lettered(list(captions.values()))
    for axis, title, (_, own) in zip(layout.axes, titles, table.groupby("method", sort=False), strict=True):
        if working(own).empty:
            axis.set_facecolor("mistyrose")
            axis.text(0.5, 0.5, "no result", ha="center", va="center", transform=axis.transAxes)
        else:
            _success_map(axis, own, colour_map)
        axis.set_title(title)
        _frame(axis, table, 4 if crowded else 7)
    layout.label_outer(*(("Samples, M", "Lines, K") if crowded else (labels.axis("M"), labels.axis("K"))))
    layout.colour_bar(ScalarMappable(Normalize(0, 1), colour_map), "Success rate")
    figure = layout.finish(notes=[*_notes(table, setup), left_out])
    return figure, selection.numbers(table, [*setup["swept"], "K", "M", "success_rate"])


def contours(selection: Selection, setup: Setup) -> tuple[Figure, pd.DataFrame]:
    """Every method's 50% contour, and the line beyond which there are more unknowns than measurements."""
    table = selection.summary([setup["name"]])
    layout = Layout(selection.style, 1, 1, aspect=0.8)
    (axis,) = layout.axes
    smooth = table["trials"].min() < SMOOTH_BELOW and table[["K", "M"]].nunique().min() >= SMOOTH_FROM
    looks, ends = selection.looks(table), _edges(np.unique(table["M"]))[[0, -1]]
    curves = [
        (label, selection.names[label], _contour(_grid(own, "success_rate"), smooth), looks[label])
        for label, own in working(table).groupby("method", sort=False)
    ]
    limits = [("", COUNTING, np.column_stack([ends, 2 * ends / 3]), style.REFERENCE)]
    if "uniqueness" in selection.tables:
        limits.append(
            ("", UNIQUE, _contour(_grid(selection.tables["uniqueness"], "unique"), False), UNIQUE_LOOK)
        )

    vertices = []
    for label, name, points, look in curves + limits:
        axis.plot(*points.T, markevery=max(1, len(points) // 8), **look)
        vertices += [(label, name, *point) for point in points]
    _frame(axis, table, 8)
    layout.label_outer(labels.axis("M"), labels.axis("K"))

    legend = selection.legend(table) + [(Line2D([], [], **look), name) for _, name, _, look in limits]
    notes = [*_notes(table, setup), f"Curves mark 50% success{', smoothed over one cell' * int(smooth)}."]
    if missing := [name for _, name, points, _ in curves + limits if not len(points)]:
        notes.append(f"No 50% crossing: {labels.some(missing)}.")
    return layout.finish(legend, notes), pd.DataFrame(vertices, columns=["method", "display", "M", "K"])


def _success_map(axis: Axes, table: pd.DataFrame, colour_map: str) -> None:
    """A histogram with one bin a cell, weighted by the success rate.

    Unlike seaborn's heat map it keeps M and K as coordinates, so an uneven grid is drawn to scale.
    """
    cells = table.groupby(["K", "M"], as_index=False)["success_rate"].mean().astype(float)
    cells["weight"] = cells["success_rate"].clip(lower=1e-9)  # only a cell without trials stays transparent
    bins = [list(_edges(np.unique(cells[name]))) for name in ("M", "K")]
    colours = {"cmap": colour_map, "vmin": 0, "vmax": 1}
    sns.histplot(cells, x="M", y="K", weights="weight", bins=bins, rasterized=True, ax=axis, **colours)
    axis.set(xlabel="", ylabel="")


def _grid(table: pd.DataFrame, column: str) -> pd.DataFrame:
    return table.groupby(["K", "M"])[column].mean().unstack()


def _edges(centres: Any) -> np.ndarray:
    """The edges of cells that meet halfway between these centres."""
    centres = np.asarray(centres, float)
    halves = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.5])
    return np.concatenate([[centres[0] - halves[0]], centres[:-1] + halves, [centres[-1] + halves[-1]]])


def _frame(axis: Axes, table: pd.DataFrame, most: int) -> None:
    columns, rows = np.unique(table["M"]), np.unique(table["K"])
    axis.set(xlim=_edges(columns)[[0, -1]], ylim=_edges(rows)[[0, -1]])
    scales.ticks_along(axis.xaxis, columns, most)
    scales.ticks_along(axis.yaxis, rows, most + 1)


def _contour(grid: pd.DataFrame, smooth: bool) -> np.ndarray:
    """The points (M, K) where a share crosses one half. A row of NaN separates two pieces."""
    shares = grid.to_numpy(float)
    if min(shares.shape) < 2:
        return np.empty((0, 2))
    if smooth:
        shares = _gaussian(shares.shape[0]) @ shares @ _gaussian(shares.shape[1]).T
    x, y = grid.columns.to_numpy(float), grid.index.to_numpy(float)
    lines: Any = contourpy.contour_generator(x, y, shares, line_type="ChunkCombinedNan").lines(0.5)
    return np.empty((0, 2)) if lines[0][0] is None else lines[0][0]


def _gaussian(size: int) -> np.ndarray:
    """The matrix that averages over neighbours, with a deviation of one cell."""
    weights = np.exp(-(np.subtract.outer(range(size), range(size)) ** 2) / 2)
    return weights / weights.sum(axis=1, keepdims=True)


def _notes(table: pd.DataFrame, setup: Setup) -> list[str]:
    others = ", ".join(name for name in setup["swept"] if name not in ("K", "M"))
    return [labels.trials(table, "a cell", setup["fixed"]), f"Averaged over {others}." if others else ""]
