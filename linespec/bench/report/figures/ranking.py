"""The leaderboard as pictures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linespec.bench.report.figures import labels, scales, style
from linespec.bench.report.figures.layout import SPACING, Layout
from linespec.bench.report.figures.selection import Selection, working

SHARE, SECONDS = "Share of the grid recovered", "Mean CPU time of a trial (s)"
BARS = {  # column: its heading, and the format of its numbers
    "share": (SHARE, "{:.3f}"),
    "difference": ("Share less the baseline's", "{:+.3f}"),
    "crb_gap_db": ("Median gap to the bound (dB)", "{:.1f}"),
    "gross_errors": ("Share of gross errors in noise", "{:.3f}"),
    "order_right": ("Share with the right order", "{:.2f}"),
    "seconds": (SECONDS, "{:.3f}"),
}
NAMES = 0.42  # of the figure's width, at most


def leaderboard(selection: Selection) -> tuple[Figure, pd.DataFrame]:
    """Its numbers are the whole table, which has the same name and may lie in the same folder."""
    board = selection.tables["leaderboard"]
    table, left_out = selection.capped(
        selection.shown(board[board["data"] == "gaps"], rivals=True).sort_index()
    )
    table = table.reset_index(drop=True)
    columns = [column for column in BARS if table[column].notna().any()]
    if selection.style.curves == 1:  # too narrow for more
        columns = [column for column in columns if column in ("share", "seconds")]

    layout = Layout(selection.style, len(columns), len(columns))
    names = [layout.wrap(text, NAMES * selection.style.width) for text in selection.captions(table).values()]
    heights = np.array([0.35 + 1.2 * (name.count("\n") + 1) for name in names])  # in ems
    table["place"] = heights.cumsum() - heights / 2
    layout.hold_text_rows(heights.sum())
    layout.max_panel_width = selection.style.width
    looks, shown = selection.looks(table), working(table)
    for axis, column in zip(layout.axes, columns, strict=True):
        _bars(axis, shown, column, [looks[label]["color"] for label in shown["method"]])
        axis.set(ylim=(heights.sum(), 0), xticks=[], yticks=[], frame_on=False)
    layout.axes[0].set_yticks(table["place"], names, linespacing=SPACING)
    layout.axes[0].tick_params(left=False)
    notes = ["Samples with gaps;", labels.trials(table, "a method"), "Whiskers are 95% intervals.", left_out]
    return layout.finish(notes=notes), board


def _bars(axis: Axes, table: pd.DataFrame, column: str, colours: list[str]) -> None:
    """On the right of the panel, with their numbers on the left."""
    heading, form = BARS[column]
    values = table[column].where(np.isfinite(table[column]))
    ends = table.reindex(columns=[f"{column}_low", f"{column}_high"]).to_numpy(float)
    axis.hlines(table["place"], 0, values, colors=colours, linewidth=6)
    axis.hlines(table["place"], ends[:, 0], ends[:, 1], colors="0.35", linewidth=0.8)
    reach = np.concatenate([[0], values, ends.ravel()])
    low, span = np.nanmin(reach), np.nanmax(reach) - np.nanmin(reach) or 1
    for place, value in zip(table["place"], values, strict=True):
        if not np.isnan(value):
            text = (form if abs(value) < 100 else "{:.0f}").format(value).replace("-", "\N{MINUS SIGN}")
            axis.text(low - 0.1 * span, place, text, ha="right", va="center_baseline")
    axis.axvline(0, color="0.35", linewidth=0.5)
    axis.set(title=heading, xlim=(low - 1.15 * span, low + 1.02 * span))


def recovery_time(selection: Selection, *curves: list[str]) -> tuple[Figure, pd.DataFrame]:
    """A line joins the labels of each curve, which are one method with an option swept."""
    board = selection.tables["leaderboard"]
    table = selection.shown(board[board["data"] == "gaps"].dropna(subset="share"), rivals=True)
    layout = Layout(selection.style, 1, 1)
    (axis,) = layout.axes
    looks = selection.looks(table, points=True)
    for settings in curves:
        own = working(table).set_index("method").filter(settings, axis=0)
        axis.plot(own["seconds"], own["share"], color=style.GREY, zorder=1.5)
    for row in working(table).itertuples():
        look = looks[row.method]
        axis.plot([row.seconds] * 2, [row.share_low, row.share_high], color=look["color"], linewidth=0.8)
        axis.plot(row.seconds, row.share, **look)
    axis.set(xscale="log" if (table["seconds"] > 0).all() else "linear", xlabel=SECONDS, ylabel=SHARE)
    axis.grid(True)
    scales.ticks(axis.xaxis)
    scales.ticks(axis.yaxis)
    figure = layout.finish(
        selection.legend(table, points=True), [labels.trials(table, "a method"), "Bars are 95% intervals."]
    )
    return figure, selection.numbers(table, ["seconds", "share", "share_low", "share_high"])
