"""The figures of a study. They read only its tables."""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from linespec.bench.study import Study
from linespec.bench.tables import Tables

FORMATS = ("png", "pdf")

Drawer = Callable[[Tables], Any]  # returns a Matplotlib figure


def drawers(study: Study) -> dict[str, Drawer]:
    """The figures that this study has, by name."""
    apart = [label for label, entry in study.entries.items() if entry.apart]
    grids, noisy = study.of_kind("phase"), study.of_kind("rsnr")
    figures: dict[str, Drawer] = {}
    for number, grid in enumerate(grids):
        suffix = f"_{grid}" if number else ""
        labels = study.experiments[grid].labels
        if set(labels) - set(apart):
            figures[f"figure1_phase{suffix}"] = _later("phase.panels", grid, without=apart)
        if set(labels) & set(apart):
            others = [label for label in labels if label not in apart]
            figures[f"apart_phase{suffix}"] = _later("phase.panels", grid, without=others)
    if noisy:
        figures["figure2_rsnr"] = _later("sweeps.rsnr", noisy, without=apart)
    if noisy and apart:
        figures["apart_rsnr"] = _later("sweeps.rsnr", noisy, without=[])
    if grids:
        figures["contours"] = _later("phase.contours", grids[0])
        figures["leaderboard"] = _later("ranking.leaderboard")
        figures["recovery_time"] = _later("ranking.recovery_time")
    for kind in ("resolution", "holdout"):
        if study.of_kind(kind):
            figures[kind] = _later(f"sweeps.{kind}", study.of_kind(kind))
    return figures


def draw(study: Study, tables: Tables, folder: Path) -> None:
    from linespec.bench.figures import style

    folder.mkdir(parents=True, exist_ok=True)
    with style.context():
        for name, drawer in drawers(study).items():
            figure = drawer(tables)
            figure.savefig(folder / f"{name}.png", dpi=130)
            figure.savefig(folder / f"{name}.pdf", metadata={"CreationDate": None})


def _later(function: str, *arguments: Any, **keywords: Any) -> Drawer:
    """Planning a run needs only the figures' names, and importing seaborn would double its time."""
    return lambda tables: resolve_name(f"{__name__}.{function}")(*arguments, tables, **keywords)
