"""Lay out panels, a legend and a note at an exact width, with no text clipped.

Matplotlib's layout engines need the height in advance, and measure everything several times. Here the height
follows from the content, unless the user gives one. All lengths are in inches, or in ems where so named.
"""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.text import Text

from linespec.bench.report.figures import scales
from linespec.bench.report.figures.style import Printable, Style, context

Legend = list[tuple[Line2D, str]]

PAD = 0.06  # between any two things, and to the edge
BAR_WIDTH = 0.1  # of a colour bar
MARGINS_EMS = 5  # a first guess at the room that the vertical axis takes
MAX_PANEL_HEIGHT_EMS = 28
MIN_PANEL_EMS = 6  # a figure grows beyond the size asked for, rather than have panels smaller than this
MAX_PANEL_ASPECT = 1.7  # width over height, unless the figure asks for flatter panels
SPACING = 1.15  # of lines of text
MAX_LINES = 8  # of one paragraph of a title or label


class Overhang(NamedTuple):
    """How far a panel's ticks and labels reach beyond its frame."""

    left: float
    below: float
    right: float
    above: float


class Layout:
    """A figure with rows of panels. Draw in `axes`, and then call `finish`.

    Parameters
    ----------
    style
        The figure's width, font size and, optionally, height.
    panels
        The number of panels.
    most
        The most panels in a row. Rows differ by one panel at most, and are centred.
    aspect
        A panel's height over its width.
    """

    def __init__(self, style: Style, panels: int, most: int, aspect: float = 0.68) -> None:
        self.style, self.em = style, style.points / 72
        self.figure = Printable(figsize=(style.width, style.width), dpi=style.dpi)
        self._ruler = RendererAgg(1, 1, style.dpi)

        rows = np.array_split(range(panels), math.ceil(panels / most))
        self.across = len(rows[0])
        self.panel_width = (style.width - MARGINS_EMS * self.em) / self.across
        self.panel_height = min(aspect * self.panel_width, MAX_PANEL_HEIGHT_EMS * self.em)
        self.max_panel_width = self.panel_height * max(MAX_PANEL_ASPECT, 1 / aspect)
        self.min_panel_height = MIN_PANEL_EMS * self.em

        box = (0, 0, self.panel_width / style.width, self.panel_height / style.width)
        self.axes = [self.figure.add_axes(box) for _ in range(panels)]
        self.rows = [[self.axes[number] for number in row] for row in rows]
        self._bar: Axes | None = None
        self._legend: Legend = []
        self._note = ""
        self._footer: list[Artist] = []
        self._wrapped: dict[Text, tuple[str, str]] = {}  # each label's text before and after wrapping

    def hold_text_rows(self, ems: float) -> None:
        """Give the panels the height that their rows of text need."""
        self.panel_height = self.min_panel_height = ems * self.em

    def label_outer(self, x: str, y: str) -> None:
        """Label only the left and bottom edges, for panels that all have the same axes."""
        for first, *others in self.rows:
            first.set_ylabel(y)
            for axis in others:
                axis.tick_params(labelleft=False)
        for axis in self.rows[-1]:
            axis.set_xlabel(x)

    def colour_bar(self, colours: ScalarMappable, label: str) -> None:
        """Add one beside the top row."""
        full = self.style.width
        self._bar = self.figure.add_axes((0, 0, BAR_WIDTH / full, self.panel_height / full))
        bar: Any = self.figure.colorbar(colours, self._bar, label=label)
        bar.solids.set(rasterized=False, edgecolor="face")
        scales.ticks(self._bar.yaxis)

    def finish(self, legend: Legend | None = None, notes: Sequence[str] = ()) -> Figure:
        """Place everything, with the legend and the notes beneath the panels."""
        self._legend, self._note = legend or [], " ".join(filter(None, notes))
        if self.style.height:
            self.resize(self.style.width, self.style.height)
        else:
            self._arrange(self.style.width)
        self.figure.on_resize = self.resize
        return self.figure

    def resize(self, width: float, height: float) -> None:
        """Place everything again. The figure stays larger than this where its text needs the room."""
        self.max_panel_width = math.inf
        with context(self.style):
            for _ in range(3):  # the size of a panel decides how its labels wrap, and they decide its size
                width = self._arrange(width, height)

    def wrap(self, text: str, inches: float) -> str:
        """Break each paragraph into lines of at most this width."""
        return self._wrap(text, inches, MAX_LINES)

    def measure(self, text: str) -> float:
        """The width of the longest line, plus 3%, since each file format spaces letters its own way."""
        size = self._ruler.get_text_width_height_descent
        pixels = max(size(line, FontProperties(), False)[0] for line in text.split("\n"))
        return 1.03 * pixels / self.style.dpi

    def _arrange(self, width: float, height: float | None = None) -> float:
        """Size the figure and place its parts. Returns the width, which grows if the panels need it."""
        figure = self.figure
        self._renderer = FigureCanvasAgg(figure).get_renderer()
        hang = {axis: self._overhang(axis) for axis in figure.axes}

        # From left to right.
        left = PAD + max(hang[row[0]].left for row in self.rows)
        right = max(hang[axis].right for axis in self.axes)
        inner_left = max((hang[axis].left for row in self.rows for axis in row[1:]), default=0)
        gap = right + 1.5 * PAD + inner_left
        bar = PAD + BAR_WIDTH + hang[self._bar].right if self._bar else 0
        margins = left + gap * (self.across - 1) + right + bar + PAD
        if height:
            width = max(width, margins + self.across * MIN_PANEL_EMS * self.em)
        self.panel_width = min((width - margins) / self.across, self.max_panel_width)
        left += (width - margins - self.across * self.panel_width) / 2
        step = self.panel_width + gap

        # From the bottom up.
        y = self._place_footer(width)
        below = [
            max(hang[axis].below for axis in row) + PAD * (row is not self.rows[-1]) for row in self.rows
        ]
        above = [self._fit_titles(row) + PAD for row in self.rows]
        if height:
            room = height - y - sum(below) - sum(above)
            self.panel_height = max(room / len(self.rows), self.min_panel_height)
        boxes = {}
        for number, row in reversed(list(enumerate(self.rows))):
            y += below[number]
            start = left + (self.across - len(row)) * step / 2
            for place, axis in enumerate(row):
                boxes[axis] = (start + place * step, y, self.panel_width, self.panel_height)
            if self._bar and number == 0:
                boxes[self._bar] = (
                    left + self.across * step - gap + right + PAD,
                    y,
                    BAR_WIDTH,
                    self.panel_height,
                )
            y += self.panel_height + above[number]

        whole_pixels = math.ceil(y * figure.dpi) / figure.dpi
        size = (width, height if height and math.isclose(y, height) else whole_pixels)
        Figure.set_size_inches(figure, size)  # the base class does not call `on_resize`
        for axis, box in boxes.items():
            axis.set_position(tuple(np.divide(box, size * 2)))
        return width

    def _wrap(self, text: str, inches: float, max_lines: int | None) -> str:
        paragraphs = []
        for whole in text.split("\n"):
            paragraph, letters = whole, len(whole)
            width = self.measure(paragraph)
            while width > inches and letters > 4:
                letters = max(4, min(letters - 1, int(letters * 1.1 * inches / width)))
                paragraph = textwrap.fill(whole, letters, max_lines=max_lines, placeholder="…")
                width = self.measure(paragraph)
            paragraphs.append(paragraph)
        return "\n".join(paragraphs)

    def _unwrapped(self, label: Text) -> str:
        """Its text before it was wrapped, or the new text that a user has set since."""
        before, after = self._wrapped.get(label, ("", None))
        return before if label.get_text() == after else label.get_text()

    def _set_wrapped(self, label: Text, text: str) -> None:
        self._wrapped[label] = self._unwrapped(label), text
        label.set_text(text)

    def _overhang(self, axis: Axes) -> Overhang:
        """Wrap the labels of both axes, and then measure."""
        rooms = {axis.xaxis.label: self.panel_width, axis.yaxis.label: self.panel_height + self.em}
        for label, room in rooms.items():
            self._set_wrapped(label, self.wrap(self._unwrapped(label), room))
        whole: Any = axis.get_tightbbox(self._renderer, bbox_extra_artists=[], for_layout_only=True)
        return Overhang(*abs(whole.extents - axis.bbox.extents) / self.figure.dpi)

    def _fit_titles(self, row: list[Axes]) -> float:
        """Wrap the titles of a row, with their first lines level, and return their height."""
        titles = [self.wrap(self._unwrapped(axis.title), self.panel_width + PAD) for axis in row]
        breaks = max(title.count("\n") for title in titles)
        for axis, title in zip(row, titles, strict=True):
            self._set_wrapped(axis.title, title + "\n " * (breaks - title.count("\n")))
            axis.title.set_linespacing(SPACING)
        tops = [a.title.get_window_extent(self._renderer).y1 - a.bbox.y1 for a in row if a.get_title()]
        return max(tops, default=0) / self.figure.dpi or self.em / 2

    def _place_footer(self, width: float) -> float:
        """Put the note at the bottom and the legend above it, and return the height that they take."""
        while self._footer:
            self._footer.pop().remove()
        y = PAD
        if self._note:
            text = self._wrap(self._note, width - 2 * PAD, max_lines=None)
            look: dict[str, Any] = {"ha": "center", "va": "bottom", "linespacing": SPACING}
            y += self._add(
                self.figure.text(width / 2, y, text, transform=self.figure.dpi_scale_trans, **look)
            )
        if self._legend:
            y += self._add(self._draw_legend(width, y))
        return y

    def _add(self, part: Artist) -> float:
        self._footer.append(part)
        return part.get_window_extent(self._renderer).height / self.figure.dpi + PAD

    def _draw_legend(self, width: float, y: float) -> Artist:
        """In as few rows as fit."""
        room, handle, between = width - 2 * PAD, 4.3 * self.em, 1.5 * self.em
        texts = [self.wrap(text, room - handle) for _, text in self._legend]
        widths = np.array([self.measure(text) + handle + between for text in texts])
        for rows in range(1, len(texts) + 1):
            columns = math.ceil(len(texts) / rows)
            if sum(column.max() for column in np.array_split(widths, columns)) - between <= room:
                break
        legend = self.figure.legend(
            [line for line, _ in self._legend],
            texts,
            ncols=columns,
            loc="lower center",
            bbox_to_anchor=(width / 2, y),
            bbox_transform=self.figure.dpi_scale_trans,
        )
        for text in legend.get_texts():
            text.set_linespacing(SPACING)
        return legend


def message(style: Style, title: str, note: str = "") -> Figure:
    """A figure that has only words, in place of one that has nothing to show."""
    layout = Layout(style, 1, 1, aspect=0.02)
    layout.axes[0].set(xticks=[], yticks=[], frame_on=False, title=title)
    return layout.finish(notes=[note])
