"""Methods by scenarios, or by fields of measured data. A cell's shade is its distance from the best."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from linespec.bench.report.contents import ALL_PATTERNS
from linespec.bench.report.figures import labels
from linespec.bench.report.figures.layout import PAD, SPACING, Layout, Legend, message
from linespec.bench.report.figures.selection import Selection

# For up to so many dB behind the best. The shades darken in a grey-scale print too.
SHADES = {0.5: "#ffffff", 1: "#fdf0d5", 3: "#f9cf8f", 10: "#ec9355", 30: "#b8481f", np.inf: "#66200f"}
WHITE_TEXT_DB = 10  # further behind than this, the cell is too dark for black text
FRAME, EDGE = "#0072b2", "0.8"
NAMES_WIDTH = 0.3  # the most that the names take, as a share of the figure's width
ROOMY_EMS, NARROW_EMS = 2.9, 1.4  # the widths of a cell that hold two lines of numbers, or one rounded number
MAX_COLUMNS = 24
UNRANKED = "Nothing is ranked"
NEEDED = "A rank needs two methods with an RSNR on the same trials, and the study's stored rivals."
PLUS_MINUS = "\N{PLUS-MINUS SIGN}"


class Box(NamedTuple):
    """A cell: its column, and its top and height in ems."""

    column: int
    top: float
    height: float


def behind(
    selection: Selection, experiments: list[str], name: str = "standings"
) -> tuple[Figure, pd.DataFrame]:
    """The standings. The figure's numbers are the whole table, since both may be written to the same file."""
    whole = selection.tables[name]
    if whole.empty:
        return message(selection.style, UNRANKED, NEEDED), whole

    table, left_out = selection.capped(selection.shown(whole, rivals=True).sort_index())
    present = [experiment for experiment in experiments if experiment in set(table["experiment"])]
    columns = present[:MAX_COLUMNS]
    table = table[table["experiment"].isin(columns)]

    margins = table["behind_high"] - table["behind_db"]
    texts = table["behind_db"].map("{:.1f}".format) + _formatted(margins, f"\n{PLUS_MINUS}{{:.1f}}")
    texts = texts.mask(table["behind_db"] == 0, _formatted(table["rsnr"], "best\n{:.1f}"))
    cells = table.assign(column=table["experiment"], text=texts)
    layout, roomy = _matrix(selection, cells, columns, "RSNR behind the best method (dB)")

    notes = [labels.trials(table, "a cell"), left_out]
    if roomy:
        notes.append(
            f"The best method's cell has its mean RSNR in dB; {PLUS_MINUS} is a paired 95% interval."
        )
    if len(present) > len(columns):
        notes.append(f"{len(columns)} of {len(present)} scenarios are shown.")
    return layout.finish(_legend(), notes), whole


def fields(selection: Selection) -> tuple[Figure, pd.DataFrame]:
    """The SNR on the hidden samples of measured data, in each field and over all sets."""
    overall, by_field = (selection.tables[name] for name in ("overall", "by_field"))
    overall, by_field = (table[table["pattern"] == ALL_PATTERNS] for table in (overall, by_field))
    if overall["place"].isna().all():
        return message(selection.style, UNRANKED, NEEDED), by_field

    overall, left_out = selection.capped(selection.shown(overall, rivals=True).sort_index())
    by_field = by_field[by_field["method"].isin(overall["method"])]
    low, high = (_formatted(overall[end], "{:.0f}") for end in ("place_low", "place_high"))
    places = ("\n(" + low.where(low == high, low + " to " + high) + ")").where(low != "", "")
    last = overall.assign(
        column="all sets",
        text=_formatted(overall["rsnr"], "{:.1f}") + places,
        tied=overall["behind_low"] <= 0,
    )
    others = by_field.assign(
        column=by_field["field"], text=_formatted(by_field["rsnr"], "{:.1f}"), tied=False
    )
    columns = [*by_field["field"].unique()[: MAX_COLUMNS - 1], "all sets"]
    cells = pd.concat([last, others[others["column"].isin(columns)]])
    layout, roomy = _matrix(selection, cells, columns, "SNR on the hidden samples (dB)", totals=overall)

    shades = "The shade is the distance from the best of the column."
    if not roomy:
        shades = "The cells are too narrow for the SNR, so their numbers and shades give dB behind the best."
    notes = [
        f"{overall['sets'].max()} sets; {labels.trials(overall, 'a method')}",
        shades,
        "In brackets is the 95% interval of the rank, from resampling the sets." * roomy,
        overall["note"].iloc[0],
        left_out,
    ]
    return layout.finish(_legend(), notes), by_field


def _formatted(values: pd.Series, form: str) -> pd.Series:
    return values.map(lambda value: "" if pd.isna(value) else form.format(value)).astype(str)


def _matrix(
    selection: Selection,
    cells: pd.DataFrame,
    columns: list[str],
    title: str,
    totals: pd.DataFrame | None = None,
) -> tuple[Layout, bool]:
    """Draw cells that have a `method`, `column`, `text`, `behind_db` and `tied`.

    The methods' captions count the failures in `totals`, or else in the cells. Returns the layout, and
    whether the cells are wide enough for their text.
    """
    layout, full = Layout(selection.style, 1, 1), selection.style.width
    (axis,) = layout.axes
    captions = selection.captions(cells if totals is None else totals, "\n")
    names = {label: layout.wrap(caption, NAMES_WIDTH * full) for label, caption in captions.items()}
    heights = pd.Series({label: 0.5 + 1.15 * max(2, name.count("\n") + 1) for label, name in names.items()})
    tops = heights.cumsum() - heights  # in ems
    layout.hold_text_rows(heights.sum())
    layout.max_panel_width = 8 * layout.em * len(columns)
    room = min(full - max(map(layout.measure, names.values())) - 4 * PAD, layout.max_panel_width)

    ems = room / len(columns) / layout.em
    for row in cells.itertuples():
        _cell(axis, row, Box(columns.index(row.column), tops[row.method], heights[row.method]), ems)
    axis.set(xlim=(0, len(columns)), ylim=(heights.sum(), 0), frame_on=False)
    axis.set_yticks(tops + heights / 2, list(names.values()), linespacing=SPACING)
    axis.tick_params(length=0, labelbottom=False, labeltop=True)
    _headings(layout, columns, room / len(columns), title)
    return layout, ems >= ROOMY_EMS


def _cell(axis: Axes, row: Any, box: Box, ems: float) -> None:
    """`ems` is the width of the cell. One whose trials all failed stays empty."""
    if row.failures == row.trials or np.isnan(row.behind_db):
        return
    shade = next(shade for most, shade in SHADES.items() if row.behind_db <= most)
    axis.add_patch(Rectangle((box.column, box.top), 1, box.height, fc=shade, ec=EDGE, linewidth=0.4))
    if row.tied:
        inset = 0.1  # ems, so that the frames of neighbours stay apart
        corner = box.column + inset / ems, box.top + inset
        size = 1 - 2 * inset / ems, box.height - 2 * inset
        axis.add_patch(Rectangle(corner, *size, fill=False, edgecolor=FRAME, linewidth=1.1, zorder=2))

    text = row.text
    if ems < ROOMY_EMS:
        text = f"{row.behind_db:.0f}" if ems >= NARROW_EMS and abs(row.behind_db) < 99.5 else ""
    axis.text(
        box.column + 0.5,
        box.top + box.height / 2,
        text.replace("-", "\N{MINUS SIGN}"),
        ha="center",
        va="center",
        weight="bold" if row.behind_db == 0 else "normal",
        color="white" if row.behind_db > WHITE_TEXT_DB else "black",
        linespacing=SPACING,
    )


def _headings(layout: Layout, columns: list[str], inches: float, title: str) -> None:
    """One word a line; or turned upright, if a word is wider than its column."""
    (axis,) = layout.axes
    texts = [labels.short(name).replace("_", "\n").replace(" ", "\n") for name in columns]
    upright = max(map(layout.measure, texts)) > inches
    if upright:
        texts = [text.replace("\n", " ") for text in texts]
        height = max(map(layout.measure, texts))
    else:
        height = 1.2 * layout.em * (1 + max(text.count("\n") for text in texts))
    axis.set_xticks(np.arange(len(texts)) + 0.5, texts, rotation=90 * upright, linespacing=SPACING)
    axis.set_title(title, pad=72 * height + 8)


def _legend() -> Legend:
    def square(fill: str, edge: str) -> Line2D:
        return Line2D([], [], linestyle="", marker="s", markersize=8, markerfacecolor=fill, color=edge)

    *ends, _ = SHADES
    texts = [*(f"to {most:g} dB" for most in ends), "more"]
    legend = [(square(shade, EDGE), text) for shade, text in zip(SHADES.values(), texts, strict=True)]
    return [*legend, (square("white", FRAME), "not distinguishable from the best")]
