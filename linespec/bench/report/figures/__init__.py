"""The static figures of a study. They read only its tables; `contents.figures` says which there are."""

import functools
import json
from collections.abc import Collection
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from PIL import Image

from linespec.bench.analysis import tables
from linespec.bench.report import contents, parallel
from linespec.bench.report.figures import style
from linespec.bench.report.figures.layout import message
from linespec.bench.report.figures.selection import NoRows, Selection
from linespec.bench.study.study import Study

INDEX = "figures.json"  # beside the figures: how to draw each again from the tables, without the study


def make(drawing: contents.Drawing, selection: Selection) -> tuple[Figure, pd.DataFrame]:
    """A figure, and the numbers that it shows."""
    with style.context(selection.style):
        try:
            return resolve_name(f"{__name__}.{drawing.function}")(selection, *drawing.arguments)
        except NoRows:
            return message(selection.style, "No trial of this figure has a row"), pd.DataFrame({"method": []})


def draw(
    study: Study,
    made: tables.Tables,
    folder: Path,
    workers: int = 1,
    only: Collection[str] | None = None,
    formats: Collection[str] = contents.FORMATS,
) -> None:
    """Write a study's figures into a folder.

    Parameters
    ----------
    study
        The study that was run.
    made
        Its tables.
    folder
        Where the files go.
    workers
        The number of processes that draw.
    only
        The names of the figures to draw. By default all are drawn, and `INDEX` is written.
    formats
        Some of "png", "pdf" and "csv".
    """
    folder.mkdir(parents=True, exist_ok=True)
    drawings, choice = contents.figures(study), contents.choice(study)
    selection = Selection(made, choice)
    jobs = [
        functools.partial(_write, drawing, selection, folder, name, formats)
        for name, drawing in drawings.items()
        if only is None or name in only
    ]
    if workers > 1:
        import seaborn  # noqa: F401  (once, before the workers are forked, rather than in each)
    parallel.each(jobs, workers)
    if only is None:
        text = [column for column, kind in made["summary"].dtypes.items() if kind == "str"]
        index = {"choice": choice._asdict(), "tables": list(made), "text": text, "drawings": drawings}
        (folder / INDEX).write_text(json.dumps(index, default=str) + "\n", encoding="utf-8")


def draw_gallery(study: Study, made: tables.Tables, folder: Path, *, shipped_only: bool) -> None:
    """For a study of measured data, write `gallery`: the leading methods' fills of one slice of each set.

    The methods run again, in this process. So one that failed on a first trial is left out: it might hang.
    """
    if not contents.measured(study):
        return
    from linespec.bench.report.figures.gallery import gallery

    failed = set(made["failures"].query("trial == 0")["method"])
    leading = [label for label in made["overall"]["method"].unique() if label not in failed]
    save(gallery(study, leading, shipped_only=shipped_only), folder, "gallery")


def save(figure: Figure, folder: Path, name: str, formats: Collection[str] = contents.FORMATS) -> None:
    """Write NAME.png and NAME.pdf. The same figure always gives the same bytes."""
    if "png" in formats:
        _picture(figure).save(folder / f"{name}.png", dpi=(figure.dpi, figure.dpi))
    if "pdf" in formats:
        figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})


def _write(
    drawing: contents.Drawing, selection: Selection, folder: Path, name: str, formats: Collection[str]
) -> None:
    figure, numbers = make(drawing, selection)
    if "csv" in formats:
        tables.write({name: numbers}, folder)
    with style.context(selection.style):
        save(figure, folder, name, formats)


def _picture(figure: Figure) -> Image.Image:
    """The figure with a palette of 256 colours, which makes its file a third of the size."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    if any(isinstance(part, QuadMesh) for axis in figure.axes for part in axis.collections):
        return picture.quantize()  # slower, but it keeps the shades of a colour bar apart
    picture = picture.quantize(method=Image.Quantize.FASTOCTREE)
    # The fast method turns the background a little grey. Make it white again.
    picture.putpalette([255 if level > 250 else level for level in picture.getpalette() or []])
    return picture
