"""Methods by scenarios, in one picture."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from linespec.bench.report.figures import labels
from linespec.bench.report.figures.layout import PAD, SPACING, Layout, Legend
from linespec.bench.report.figures.selection import Selection

# Up to so many dB behind. The shades darken in grey too.
SHADES = {0.5: "#ffffff", 1: "#fdf0d5", 3: "#f9cf8f", 10: "#ec9355", 30: "#b8481f", np.inf: "#66200f"}
DARK_FROM = 10  # dB, beyond which the text is white
FRAME, EDGE = "#0072b2", "0.8"
NAMES = 0.3  # of the figure's width, at most
ROOMY, NARROW = 2.9, 1.4  # the width of a cell, in ems, that holds a number with its margin, or a rounded one
MAX_COLUMNS = 24


def behind(selection: Selection, experiments: list[str]) -> tuple[Figure, pd.DataFrame]:
    """Its numbers are the whole table, which has the same name and may lie in the same folder."""
    whole, layout = selection.tables["standings"], Layout(selection.style, 1, 1)
    (axis,) = layout.axes
    axis.set(xticks=[], yticks=[], frame_on=False)
    if whole.empty:
        return layout.finish(notes=["No trial has an RSNR."]), whole

    table, left_out = selection.capped(selection.shown(whole, rivals=True).sort_index())
    present = [name for name in experiments if name in set(table["experiment"])]
    columns = present[:MAX_COLUMNS]
    table = table[table["experiment"].isin(columns)]

    names = {
        label: layout.wrap(caption, NAMES * selection.style.width)
        for label, caption in selection.captions(table, "\n").items()
    }
    heights = pd.Series({label: 0.5 + 1.15 * max(2, name.count("\n") + 1) for label, name in names.items()})
    tops = heights.cumsum() - heights  # in ems
    layout.hold_text_rows(heights.sum())
    layout.max_panel_width = 8 * layout.em * len(columns)
    room = min(
        selection.style.width - max(map(layout.measure, names.values())) - 4 * PAD, layout.max_panel_width
    )

    ems = room / len(columns) / layout.em
    for row in table.itertuples():
        _cell(axis, row, (columns.index(row.experiment), tops[row.method], heights[row.method]), ems)
    axis.set(xlim=(0, len(columns)), ylim=(heights.sum(), 0))
    axis.set_yticks(tops + heights / 2, list(names.values()), linespacing=SPACING)
    axis.tick_params(length=0, labelbottom=False, labeltop=True)
    _headings(layout, columns, room / len(columns))

    notes = [
        labels.trials(table, "a cell"),
        "The best method's cell has its mean RSNR in dB; \N{PLUS-MINUS SIGN} is a paired 95% interval."
        * (ems >= ROOMY),
        f"{len(columns)} of {len(present)} scenarios are shown." * (len(present) > len(columns)),
        left_out,
    ]
    return layout.finish(_legend(), notes), whole


def _cell(axis: Axes, row: Any, place: tuple[int, float, float], ems: float) -> None:
    left, top, height = place
    if row.failures == row.trials or np.isnan(row.behind_db):
        return
    shade = next(shade for most, shade in SHADES.items() if row.behind_db <= most)
    axis.add_patch(Rectangle((left, top), 1, height, facecolor=shade, edgecolor=EDGE, linewidth=0.4))
    if row.tied:
        inset = 0.1  # ems, so that the frames of neighbours stay apart
        corner, size = (left + inset / ems, top + inset), (1 - 2 * inset / ems, height - 2 * inset)
        axis.add_patch(Rectangle(corner, *size, fill=False, edgecolor=FRAME, linewidth=1.1, zorder=2))

    look: dict[str, Any] = {"color": "white" if row.behind_db > DARK_FROM else "k", "linespacing": SPACING}
    weight = "bold" if row.behind_db == 0 else "normal"
    text = _text(row, ems).replace("-", "\N{MINUS SIGN}")
    axis.text(left + 0.5, top + height / 2, text, ha="center", va="center", weight=weight, **look)


def _text(row: Any, ems: float) -> str:
    if ems < ROOMY:
        return f"{row.behind_db:.0f}" if ems >= NARROW and abs(row.behind_db) < 99.5 else ""
    if row.behind_db == 0:
        return f"best\n{row.rsnr:.1f}"
    margin = row.behind_high - row.behind_db
    return f"{row.behind_db:.1f}" + ("" if np.isnan(margin) else f"\n\N{PLUS-MINUS SIGN}{margin:.1f}")


def _headings(layout: Layout, experiments: list[str], inches: float) -> None:
    """A word a line, or upright if a word is wider than its column."""
    (axis,) = layout.axes
    texts = [labels.short(name).replace("_", "\n") for name in experiments]
    upright = max(map(layout.measure, texts)) > inches
    texts = [text.replace("\n", " ") for text in texts] if upright else texts
    lines = 1 + max(text.count("\n") for text in texts)
    height = max(map(layout.measure, texts)) if upright else 1.2 * lines * layout.em

    axis.set_xticks(np.arange(len(texts)) + 0.5, texts, rotation=90 * upright, linespacing=SPACING)
    axis.set_title("RSNR behind the best method (dB)", pad=72 * height + 8)


def _legend() -> Legend:
    def square(fill: str, edge: str) -> Line2D:
        return Line2D([], [], linestyle="", marker="s", markersize=8, markerfacecolor=fill, color=edge)

    *ends, _ = SHADES
    texts = [*(f"to {most:g} dB" for most in ends), "more"]
    legend = [(square(shade, EDGE), text) for shade, text in zip(SHADES.values(), texts, strict=True)]
    return [*legend, (square("white", FRAME), "not distinguishable from the best")]
