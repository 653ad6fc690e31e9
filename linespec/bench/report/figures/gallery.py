"""One slice of each set of measured records: the truth, the samples, and the leading methods' fills.

No stored row holds samples or fills, so this draws each set's first trial again and reruns the methods.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from linespec.bench.report.figures import style
from linespec.bench.report.figures.layout import Layout
from linespec.bench.scenarios import measured
from linespec.bench.study import contenders
from linespec.bench.study.study import Entry, Study
from linespec.plugins import call, dataset, discovery
from linespec.plugins.scenario import Scenario
from linespec.problem import Problem

METHODS = 3
WINDOW = 130  # the most samples in a panel
TRUTH: dict[str, Any] = {"color": "0.72", "linewidth": 2.2}
SAMPLES: dict[str, Any] = {"color": "black", "linestyle": "", "marker": ".", "markersize": 1.8, "zorder": 3}


class Panel(NamedTuple):
    experiment: str
    about: dataset.Description
    problem: Problem


def gallery(study: Study, leading: Sequence[str], *, shipped_only: bool) -> Figure:
    """Draw a panel for each of the study's sets whose files are here. Nothing is downloaded.

    Parameters
    ----------
    study : Study
        A study with experiments of the scenario `measured`.
    leading : sequence of str
        Labels of methods, best first. The first three that the study can run are shown.
    shipped_only : bool
        Show only the sets that come with linespec. Only these may be published with it.
    """
    panels = list(_panels(study, shipped_only))
    if not panels:
        raise ValueError(f"study '{study.name}' has no data set that the gallery can show")
    entries = [study.entries[label] for label in leading if label in study.entries][:METHODS]
    page = style.STYLES["ieee-page"]
    with style.context(page):
        layout = Layout(page, len(panels), 2, aspect=0.36)
        for axis, panel in zip(layout.axes, panels, strict=True):
            _draw(axis, panel, [_fill(study, entry, panel) for entry in entries])
        for axis in layout.rows[-1]:
            axis.set_xlabel("Sample")
        for row in layout.rows:
            row[0].set_ylabel("Real part")

        legend = [(Line2D([], [], **TRUTH), "Truth"), (Line2D([], [], **SAMPLES), "Samples")]
        legend += [(Line2D([], [], **_look(n)), e.display or e.label) for n, e in enumerate(entries)]
        credit = "; ".join(f"{p.about.name}: {p.about.credit}" for p in panels if p.about.credit)
        notes = [
            "The first trial of each set. Titles give the SNR on all hidden samples, in the legend's order."
        ]
        return layout.finish(legend, [*notes, credit and f"Data from {credit}."])


def _panels(study: Study, shipped_only: bool) -> Iterator[Panel]:
    """Each set once, at the first point that has it."""
    scenario, shown = discovery.load_as(Scenario, "measured"), set()
    for experiment in study.experiments.values():
        if experiment.scenario != "measured":
            continue
        for point in experiment.points:
            name = (scenario.defaults() | point.arguments)["dataset"]
            about = dataset.describe(name)
            if name in shown or (shipped_only and not about.shipped):
                continue
            shown.add(name)
            if not measured.missing(fetch=False, dataset=name):
                yield Panel(experiment.name, about, scenario.draw(study.config["seed"], 0, point.arguments))


def _fill(study: Study, entry: Entry, panel: Panel) -> np.ndarray | None:
    """The method's signal, with the options and prior information of the study. None if it has none."""
    if entry.label not in study.experiments[panel.experiment].labels:
        return None
    entry = entry.within(panel.experiment)
    method = contenders.load(study, entry, imported=True)
    problem = contenders.contend(study, entry, method).shown(panel.problem)
    try:
        return call.run(method, **call.request(problem, method.needs), options=entry.options).signal
    except Exception:  # the rows say why it fails, and the other methods are still worth seeing
        return None


def _draw(axis: Axes, panel: Panel, fills: list[np.ndarray | None]) -> None:
    problem, hidden = panel.problem, panel.problem.scored
    truth = problem.signal
    centre = int(np.median(np.flatnonzero(hidden)))
    start = max(0, min(centre - WINDOW // 2, len(truth) - WINDOW))
    window = np.arange(start, min(start + WINDOW, len(truth)))
    seen = np.intersect1d(window, problem.indices)

    axis.plot(window, truth.real[window], **TRUTH)
    axis.plot(seen, truth.real[seen], **SAMPLES)
    axis.margins(x=0.01, y=0.15)
    axis.set_ylim(axis.get_ylim())  # so that a wild fill does not flatten the truth

    in_or_beside_gap = np.convolve(hidden, np.ones(3), "same") > 0
    scores = []
    for number, fill in enumerate(fills):
        if fill is None:
            scores.append("none")
            continue
        curve = np.where(in_or_beside_gap, np.where(hidden, fill, truth).real, np.nan)
        axis.plot(window, curve[window], **_look(number))
        error = np.linalg.norm((fill - truth)[hidden]) / np.linalg.norm(truth[hidden])
        scores.append(f"{-20 * np.log10(max(float(error), 1e-16)):.1f}")
    axis.set_title(f"{panel.about.name}: {', '.join(scores)} dB" if scores else panel.about.name)


def _look(number: int) -> dict[str, Any]:
    return style.look(number) | {"marker": "", "linewidth": 0.8}
