"""The sizes and fonts of each style, and the looks that tell curves apart."""

import contextlib
import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.figure import Figure


class Style(NamedTuple):
    width: float  # inches
    points: float  # the size of all text
    dpi: int  # of the PNG
    curves: int  # the most panels of curves in a row
    maps: int  # the most heat maps in a row
    small: int  # the same, in a figure of more than eight heat maps
    height: float | None = None  # inches; by default, what the content needs
    colour_map: str | None = None  # by default, each figure's own


STYLES = {
    "ieee-column": Style(3.5, 8, 220, 1, 2, 3),
    "ieee-page": Style(7.16, 8, 170, 3, 4, 7),
    "screen": Style(10, 11, 110, 3, 4, 7),
}
NARROW = 0.65  # inches of width for each point of font size, below which panels stack as in one column

# Okabe and Ito's colours without their yellow, and Tol's wine. The three lists have lengths with no common
# factor, so that 8 * 11 * 13 methods pass before a look comes back.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9", "#882255")
MARKERS = "os^DvPX<>*h"
DASHES = (
    "-",
    *(
        (0, (dash, 1.5, *(1, 1.5) * dots))
        for pair in ((4, 9), (2, 14))
        for dots in (0, 1, 2)
        for dash in pair
    ),
)
MARKER_EDGE = 0.9  # points
GREY = "0.78"  # of the methods that a crowded figure does not name
GREY_LOOK: dict[str, Any] = {"color": GREY, "linewidth": 0.6, "zorder": 1.5}
POINT: dict[str, Any] = {"marker": ".", "markersize": 7, "markeredgewidth": 1.2}  # where there is no curve
REFERENCE: dict[str, Any] = {"color": "0.3", "linestyle": (0, (1, 1)), "linewidth": 1.4, "zorder": 3}
SAVING: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "savefig.bbox": None}  # TrueType, at the exact width


def customised(name: str, size: Sequence[float] | None = None, colour_map: str | None = None) -> Style:
    """A named style, with the user's width and height in inches, and colour map."""
    style = STYLES[name]._replace(colour_map=colour_map)
    if not size:
        return style
    width, height = size
    style = style._replace(width=width, height=height)
    if width / style.points < NARROW:
        column = STYLES["ieee-column"]
        return style._replace(curves=column.curves, maps=column.maps, small=column.small)
    page = STYLES["ieee-page"]
    return style._replace(curves=page.curves, maps=page.maps, small=page.small)


class Printable(Figure):
    """A figure that embeds its fonts, lays itself out again when resized, and shows without pyplot."""

    on_resize: Callable[[float, float], None] | None = None

    def set_size_inches(self, w: Any, h: float | None = None, forward: bool = True) -> None:
        size = tuple(w) if h is None else (w, h)
        if self.on_resize and size != tuple(self.get_size_inches()):
            self.on_resize(*size)
        else:
            super().set_size_inches(w, h, forward)

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        keywords.setdefault("dpi", 300)  # of a PDF's maps too
        with matplotlib.rc_context(SAVING):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=self.dpi)
        return picture.getvalue()


def look(number: int) -> dict[str, Any]:
    """The colour, marker and dash of the curve of this number, as Matplotlib's keywords."""
    return {
        "color": COLOURS[number % len(COLOURS)],
        "marker": MARKERS[number % len(MARKERS)],
        "linestyle": DASHES[number % len(DASHES)],
    }


def context(style: Style = STYLES["screen"]) -> contextlib.AbstractContextManager[None]:
    """Matplotlib's settings while a figure is made. The user's own have no effect."""
    settings = {
        "font.family": ["STIXGeneral", "DejaVu Sans"],  # like Times; both come with Matplotlib
        "font.size": style.points,
        "text.parse_math": False,  # users' text stays text
        "axes.titlesize": "medium",
        "axes.titlepad": 4,
        "axes.titley": 1,  # a fixed place, which Matplotlib then need not search for
        "axes.labelpad": 2.5,
        "axes.linewidth": 0.6,
        "axes.axisbelow": True,
        "grid.color": "0.92",
        "grid.linewidth": 0.5,
        "lines.linewidth": style.points / 7.5,
        "lines.markersize": style.points / 1.9,
        "lines.markerfacecolor": "none",  # so that curves which coincide both show
        "lines.markeredgewidth": MARKER_EDGE,
        "legend.frameon": False,
        "legend.borderpad": 0,
        "legend.borderaxespad": 0,
        "legend.handlelength": 3.5,
        "legend.labelspacing": 0.3,
        "legend.columnspacing": 1.5,
    }
    for axis in "xy":
        settings |= {f"{axis}tick.major.{key}": v for key, v in (("size", 2.5), ("width", 0.6), ("pad", 2))}
    return matplotlib.style.context(["default", settings])
