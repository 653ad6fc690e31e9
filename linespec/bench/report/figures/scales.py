"""Scales and their ticks. Tick labels are plain text, since Matplotlib sets powers of ten too small."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from linespec.bench.report.figures import labels

DECADES = 100  # values that span this factor get a logarithmic scale
FEW = 6  # up to this many values can each have a tick
POWERS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, _: object = None) -> str:
    """A tick label, with a power of ten for very small or large values."""
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return f"{value:.10g}".replace("-", "\N{MINUS SIGN}")
    digits, power = f"{value:.9e}".split("e")
    factor = "" if float(digits) == 1 else f"{number(float(digits))}\N{MULTIPLICATION SIGN}"
    return f"{factor}10{str(int(power)).translate(POWERS)}"


def ticks(axis: Axis, most: int = FEW, *, whole: bool = False) -> None:
    """Put ticks at round numbers. Call it once the axis has its final limits."""
    low, high = sorted(axis.get_view_interval())
    if axis.get_scale() == "log" and high > 5 * low:
        axis.set_major_locator(
            LogLocator(subs=(1,) if high > 3 * DECADES * low else (1, 2, 5), numticks=most + 2)
        )
    else:
        axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(number))


def ticks_along(axis: Axis, values: Iterable[float], most: int = FEW) -> None:
    """Put ticks at the values where they are few, short and well apart, and else at round numbers."""
    distinct = np.unique(np.array(list(values), float))
    ticks(axis, most, whole=bool((distinct % 1 == 0).all()))
    places = np.log(distinct) if axis.get_scale() == "log" else distinct
    apart = (np.diff(places) >= np.ptp(places) / (most + 2)).all()
    if len(distinct) <= most and apart and all(len(number(value)) <= 5 for value in distinct):
        axis.set_ticks(distinct)


def places(axis: Axes, values: pd.Series, *, log: bool = False) -> pd.Series:
    """Set up the horizontal axis for a keyword's values, and return the coordinate of each.

    Text values, and numbers among which is infinity, are spaced evenly.
    """
    axis.set_xlabel(labels.axis(str(values.name)))
    if values.dtype.kind in "iuf" and np.isfinite(values.astype(float)).all():
        axis.set_xscale("log" if log or spans_decades(values) else "linear")
        axis.update_datalim([(values.min(), 0), (values.max(), 0)], updatey=False)
        axis.autoscale_view(scaley=False)
        ticks_along(axis.xaxis, values)
        return values.astype(float)
    spots, distinct = pd.factorize(values, use_na_sentinel=False)
    axis.set_xlim(-0.5, len(distinct) - 0.5)
    categories(axis.xaxis, distinct, len(distinct))
    return pd.Series(spots, values.index)


def categories(axis: Axis, values: pd.Index, most: int, offset: float = 0) -> None:
    """Ticks for values that lie one unit apart. Along x, labels are turned upright if they would touch."""
    panel: Any = axis.axes
    ems = panel.bbox.width / panel.figure.dpi * 72 / axis.label.get_fontproperties().get_size_in_points()
    spots = np.arange(0, len(values), -(-len(values) // min(most, max(2, int(ems / 1.2)))))
    texts = [labels.short(values[spot]) for spot in spots]
    crowded = axis is panel.xaxis and len(texts) * (0.6 * max(map(len, texts)) + 0.8) > ems
    axis.set_ticks(spots + offset, texts, rotation=90 if crowded else 0)


def spans_decades(values: pd.Series) -> bool:
    """Whether the values call for a logarithmic scale."""
    values = values.dropna()
    return bool(len(values) and values.min() > 0 and values.max() > DECADES * values.min())
