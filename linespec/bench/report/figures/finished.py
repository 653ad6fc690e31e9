"""`linespec.figure`: a figure of a finished run, as a Matplotlib object."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from linespec.bench.analysis import tables
from linespec.bench.report import figures
from linespec.bench.report.contents import Choice, Drawing, check_colour_map
from linespec.bench.report.figures.selection import Selection
from linespec.bench.report.figures.style import STYLES
from linespec.plugins.plugin import suggest

MAX_INCHES = 40
# Modules, as the runs of earlier releases name them.
RENAMED = {"sweeps": "accuracy", "swept": "parameters", "growth": "parameters"}


def figure(
    run: str | Path,
    name: str,
    *,
    style: str | None = None,
    methods: Sequence[str] | None = None,
    size: tuple[float, float] | None = None,
    colour_map: str | None = None,
) -> Figure:
    """Draw a figure again from the tables of a finished run. Nothing is computed or written.

    Parameters
    ----------
    run : str or Path
        The run's output folder; or a study's name or file, which stands for ``results/NAME``.
    name : str
        The figure's file name without its extension, such as ``"figure2_rsnr"``.
    style : {"ieee-column", "ieee-page", "screen"}, optional
        Replaces the study's style, and its size.
    methods : sequence of str, optional
        The labels to show, in order. They replace the study's choice.
    size : (float, float), optional
        The width and the height in inches. The figure stays larger where its text needs the room.
    colour_map : str, optional
        One of Matplotlib's, for phase transitions and heat maps.

    Returns
    -------
    matplotlib.figure.Figure
        It is laid out again whenever it is resized.

    Raises
    ------
    ValueError
        If there is no such run, figure, style, method or colour map, or the size is out of range.
    """
    path, folder = _locate(run)
    index = json.loads(path.read_text(encoding="utf-8"))
    choice = Choice(**index["choice"])
    _check("figure", name, list(index["drawings"]))
    if style is not None:
        _check("style", style, list(STYLES))
        choice = choice._replace(style=style, size=None)
    if size is not None:
        if np.shape(size) != (2,) or not all(1 <= inches <= MAX_INCHES for inches in size):
            raise ValueError(f"size must be a width and a height from 1 to {MAX_INCHES} inches, not {size!r}")
        choice = choice._replace(size=list(size))
    if colour_map is not None:
        check_colour_map(colour_map)
        choice = choice._replace(colour_map=colour_map)

    made = {
        table: tables.read_one(folder / f"{table}.csv", tuple(index["text"])) for table in index["tables"]
    }
    if methods is not None:
        choice = choice._replace(methods=[methods] if isinstance(methods, str) else list(methods))
        for label in choice.methods:
            _check("method", label, list(made["summary"]["method"].unique()))
    function, arguments = index["drawings"][name]
    module, _, function = function.partition(".")
    drawing = Drawing(f"{RENAMED.get(module, module)}.{function}", arguments)
    return figures.make(drawing, Selection(made, choice))[0]


def _locate(run: str | Path) -> tuple[Path, Path]:
    """The run's index of figures, and the folder of its tables."""
    given = Path(run).expanduser()
    output = given if given.is_dir() else Path("results") / given.stem
    if (output / "figures" / figures.INDEX).is_file():
        return output / "figures" / figures.INDEX, output / "tables"
    if (output / figures.INDEX).is_file() and (output / "summary.csv").is_file():  # as in paper_figures/
        return output / figures.INDEX, output
    raise ValueError(f"{output} is not the output folder of a finished run: run the study first")


def _check(kind: str, name: str, known: list[str]) -> None:
    if name not in known:
        raise ValueError(f"there is no {kind} '{name}'{suggest(name, known)}")
