"""The figures of a study. They read only its tables; `contents` says which there are."""

import functools
import json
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
from linespec.bench.report.figures.selection import Selection
from linespec.bench.study.study import Study

INDEX = "figures.json"  # beside the figures: how to draw each again from the tables, without the study


def make(drawing: contents.Drawing, selection: Selection) -> tuple[Figure, pd.DataFrame]:
    """A figure, and the numbers that it shows."""
    with style.context(selection.style):
        return resolve_name(f"{__name__}.{drawing.function}")(selection, *drawing.arguments)


def draw(study: Study, made: tables.Tables, folder: Path, workers: int = 1) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    drawings, choice = contents.figures(study), contents.choice(study)
    selection = Selection(made, choice)
    parallel.each(
        [functools.partial(_save, d, selection, folder, name) for name, d in drawings.items()], workers
    )
    text = [column for column, kind in made["summary"].dtypes.items() if kind == "str"]
    index = {"choice": choice._asdict(), "tables": list(made), "text": text, "drawings": drawings}
    (folder / INDEX).write_text(json.dumps(index, default=str) + "\n", encoding="utf-8")


def _save(drawing: contents.Drawing, selection: Selection, folder: Path, name: str) -> None:
    figure, numbers = make(drawing, selection)
    tables.write({name: numbers}, folder)
    with style.context(selection.style):
        _picture(figure).save(folder / f"{name}.png", dpi=(figure.dpi, figure.dpi))
        figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})


def _picture(figure: Figure) -> Image.Image:
    """With a palette, which makes its file a third of the size."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    if any(isinstance(part, QuadMesh) for axis in figure.axes for part in axis.collections):
        return picture.quantize()  # slower, but it keeps the shades of a colour bar apart
    picture = picture.quantize(method=Image.Quantize.FASTOCTREE)
    picture.putpalette([255 if level > 250 else level for level in picture.getpalette() or []])  # white again
    return picture
