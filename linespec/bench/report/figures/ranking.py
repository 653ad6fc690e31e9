"""The leaderboard as pictures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linespec.bench.report.figures import labels, scales, style
from linespec.bench.report.figures.layout import SPACING, Layout
from linespec.bench.report.figures.selection import Selection, working

SHARE, SECONDS = "Success rate on the grid", "Mean CPU time of a trial (s)"
BARS = {  # column: its heading, and the format of its numbers
    "share": (SHARE, "{:.3f}"),
    "difference": ("Difference from the baseline", "{:+.3f}"),
    "crb_gap_db": ("Median gap to the bound (dB)", "{:.1f}"),
    "gross_errors": ("Share of gross errors in noise", "{:.3f}"),
    "order_right": ("Share with the right order", "{:.2f}"),
    "seconds": (SECONDS, "{:.3f}"),
}
MAX_NOTES = 4
NAMES_WIDTH = 0.42  # the most that the names take, as a share of the figure's width


def leaderboard(selection: Selection) -> tuple[Figure, pd.DataFrame]:
    """Bars for the methods with gaps. The numbers are the whole table, whose file they may share."""
    board = selection.tables["leaderboard"]
    shown = selection.shown(board[board["data"] == "gaps"], rivals=True).sort_index()
    table, left_out = selection.capped(shown)
    table = table.reset_index(drop=True)
    columns = [column for column in BARS if table[column].notna().any()]
    if selection.style.curves == 1:  # too narrow for more
        columns = [column for column in columns if column in ("share", "seconds")]

    layout = Layout(selection.style, len(columns), len(columns))
    names = [
        layout.wrap(text, NAMES_WIDTH * selection.style.width) for text in selection.captions(table).values()
    ]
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
    return layout.finish(notes=[*notes, *_subsets(selection, table)]), board


def _subsets(selection: Selection, table: pd.DataFrame) -> list[str]:
    """The first few of the leaderboard's notes on statistics that cover only some trials."""
    noted = table[table["note"] != ""] if "note" in table else table[:0].assign(note="")
    names = noted["method"].map(selection.names).groupby(noted["note"], sort=False).agg(list)
    notes = [f"{labels.some(own, 3)}: {note}" for note, own in names.items()]
    return notes if len(notes) <= MAX_NOTES else [*notes[:MAX_NOTES], "The table has further such notes."]


def _bars(axis: Axes, table: pd.DataFrame, column: str, colours: list[str]) -> None:
    """Bars on the right of the panel, with their numbers on the left."""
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
    """The success rate against CPU time. A line joins each of `curves`, the settings of a swept option."""
    board = selection.tables["leaderboard"]
    table = selection.shown(board[board["data"] == "gaps"].dropna(subset="share"), rivals=True)
    untimed = list(table.loc[table["seconds"].isna(), "method"].map(selection.names))
    table = table.dropna(subset="seconds")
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
    axis.set(xscale="log" if table["seconds"].min() > 0 else "linear", xlabel=SECONDS, ylabel=SHARE)
    axis.grid(True)
    scales.ticks(axis.xaxis)
    scales.ticks(axis.yaxis)
    notes = [labels.trials(table, "a method"), "Bars are 95% intervals."] if len(table) else []
    if untimed:
        notes.append(f"Left out for want of a time at every point: {labels.some(untimed)}.")
    figure = layout.finish(selection.legend(table, points=True), [*notes, *_subsets(selection, table)])
    return figure, selection.numbers(table, ["seconds", "share", "share_low", "share_high"])
