"""`linespec.figure`: a figure of a finished run, as a Matplotlib object."""

import json
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from linespec.bench.analysis import tables
from linespec.bench.report import figures
from linespec.bench.report.contents import Choice, Drawing
from linespec.bench.report.figures.selection import Selection
from linespec.bench.report.figures.style import STYLES
from linespec.plugins.plugin import suggest

RENAMED = {"sweeps": "accuracy", "swept": "parameters"}  # modules, as the runs of earlier releases name them


def figure(
    run: str | Path, name: str, *, style: str | None = None, methods: Sequence[str] | None = None
) -> Figure:
    """Draw a figure again from the tables of a finished run. Nothing is computed or written.

    Args:
        run: the run's output folder; or a study's name or file, which stands for `results/NAME`.
        name: the figure's file name without its ending, such as "figure2_rsnr".
        style: "ieee-column", "ieee-page" or "screen", in place of the study's.
        methods: the labels to show, in order, in place of the study's choice.

    Raises:
        ValueError: if there is no such run, figure, style or method.
    """
    path, folder = _locate(run)
    index = json.loads(path.read_text(encoding="utf-8"))
    choice = Choice(**index["choice"])
    _check("figure", name, list(index["drawings"]))
    if style is not None:
        _check("style", style, list(STYLES))
        choice = choice._replace(style=style)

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
