"""A picture of the samples, the fit, the residual and the spectrum."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linespec.fitting import spectrum
from linespec.fitting.output import units
from linespec.fitting.result import Result

SAMPLES, FIT, TREND, NOISE, FILL = "0.25", "tab:blue", "tab:orange", "tab:red", "tab:green"
MAX_SPECTRUM = 500_000  # of a longer record, the spectrum is that of this many samples in its middle
MAX_PANELS = 6  # of series
MAX_POINTS = 200_000  # of a curve; more would not show
LABELLED = 8  # the number of lines that have their frequency written beside them
STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # names of files and columns are plain text
    "date.converter": "concise",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "agg.path.chunksize": 10_000,
    "legend.frameon": False,
}


def save(result: Result, title: str, path: Path) -> None:
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(result, title).savefig(path, dpi=130, format=path.suffix[1:] or "png")


def draw(result: Result, title: str) -> Figure:
    """Panels for each channel (two if it is complex), the residual and the spectrum."""
    record, axis = result.record, result.record.axis
    kinds = {"": np.real} if record.is_real else {"real part": np.real, "imaginary part": np.imag}
    names = record.channels or [record.name * record.is_real]
    parts = [
        (f"{name} {kind}".strip(), at, part) for at, name in enumerate(names) for kind, part in kinds.items()
    ]
    parts = parts[:MAX_PANELS]
    figure = Figure(figsize=(10, 7.5 + max(len(parts) - 2, 0)), layout="constrained")
    heights = [max(3 / len(parts), 1.2)] * len(parts) + [1, 3]
    *series, residual, lines = figure.subplots(len(heights), height_ratios=heights)

    places, times = _between(result)
    signal, trend, measured = (
        result.at(places),
        result.baseline_at(places),
        axis.positions(record.indices[result.shown]),
    )
    size = float(np.clip(60 / np.sqrt(len(measured)), 0.6, 6))
    layer = 3 if len(measured) > 500 else 1  # a dense cloud of samples would hide the fit
    for panel, (name, at, part) in zip(series, parts, strict=True):
        values, aside = part(result.values[result.shown, at]), result.outliers
        panel.plot(times, part(signal[:, at]), color=FIT, lw=0.8, label="fit", zorder=layer)
        panel.plot(measured, values, ".", color=SAMPLES, ms=size, label="samples")
        if len(aside):
            panel.plot(measured[aside], values[aside], "x", color=NOISE, ms=size + 2, label="set aside")
        if axis.is_even and len(record.indices) < axis.length:
            _band(panel, result, at, part)
        if result.has_trend[at]:
            panel.plot(times, trend[:, at], color=TREND, lw=1.2, label="trend", zorder=4)
        residual.plot(measured, part(result.residual[:, at]), ".", color=SAMPLES, ms=size)
        panel.sharex(residual)
        panel.set_ylabel(name)
        panel.tick_params(labelbottom=False)
    series[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, markerscale=5 / size, borderpad=0)
    residual.set(xlabel=axis.name, ylabel="residual")

    _spectrum(lines, result)
    count = f"{len(result.rows)} line{'s' * (len(result.rows) != 1)}"
    figure.suptitle(f"{title}: {count} by {result.method}, residual {100 * result.relative_residual:.3g}%")
    figure.align_ylabels()
    return figure


def _band(panel: Axes, result: Result, channel: int, part: Callable[[np.ndarray], np.ndarray]) -> None:
    """The filled values, with a band of two standard deviations that narrows to the samples beside a gap."""
    values, std = part(result.fill.values[:, channel]), result.fill.std[:, channel]
    is_near = np.convolve(~np.isnan(std), np.ones(3))[1:-1] > 0
    reach = 2 * np.nan_to_num(std) / (1 if result.record.is_real else np.sqrt(2))  # of one complex part
    times = result.times
    panel.fill_between(
        times,
        values - reach,
        values + reach,
        is_near.tolist(),
        color=FILL,
        alpha=0.25,
        lw=0,
        label="2 std. dev.",
    )
    panel.plot(times, np.where(is_near, values, np.nan), color=FILL, lw=0.8, label="filled", zorder=3)


def _between(result: Result) -> tuple[np.ndarray, np.ndarray]:
    """Places that give the fastest line 20 points a cycle, and their times."""
    axis = result.record.axis
    fastest, last = max((abs(line.frequency) for line in result.rows), default=0), axis.last
    places = np.linspace(0, last, int(np.clip(20 * fastest * last, 2000, MAX_POINTS)))
    anchors = axis.places if axis.length <= MAX_SPECTRUM else np.array([0, last])
    known = axis.positions(anchors)
    if known.dtype.kind != "M":
        return places, np.interp(places, anchors, known)
    micros = np.interp(places, anchors, (known - known[0]) / np.timedelta64(1, "us"))
    return places, known[0] + micros.astype("m8[us]")


def _spectrum(panel: Axes, result: Result) -> None:
    """The Fourier transform of the samples, scaled so that a lone line's peak is its mean amplitude.

    Of several channels, the highest is shown at each frequency.
    """
    record, axis = result.record, result.record.axis
    unit, step = units.suited(axis)
    first = max(len(record.indices) - MAX_SPECTRUM, 0) // 2
    kept = np.delete(np.arange(first, min(first + MAX_SPECTRUM, len(record.indices))), result.outliers)
    places, samples = record.indices[kept], result.values[kept]
    size = max(spectrum.size_for(places, 4), 2048)
    cycles = np.fft.fftshift(np.fft.fftfreq(size))
    shown = cycles >= (0 if record.is_real else -np.inf)
    curves = {
        "samples, less the baseline": (samples - result.baseline_at(places), "0.45"),
        "residual": (samples - result.at(places), "0.8"),
    }
    levels, gain = [], (1 + record.is_real) / len(kept)
    for label, (values, colour) in curves.items():
        transform = spectrum.transform(gain * values, places, size)
        levels.append(np.fft.fftshift(abs(transform).max(axis=1))[shown])
        panel.plot(cycles[shown] / step, levels[-1], color=colour, lw=0.7, label=label)

    coarse = cycles[shown][:: 1 + size // 8000]
    floor = np.full(len(coarse), np.median(levels[1]) / np.sqrt(np.log(2)))  # the RMS of white noise
    floor = result.noise_at(coarse).max(axis=1) * gain * np.sqrt(len(kept)) if result.noise_at else floor
    panel.plot(coarse / step, floor, "--", color=NOISE, lw=1, label="noise floor")

    amplitudes = [abs(line.amplitude) for line in result.rows]
    top = max([*amplitudes, levels[0].max()])
    if top:
        lowest = float(max(np.quantile(floor, 0.1), np.median(levels[0]) / 100))
        panel.set(yscale="log", ylim=(max(min([*amplitudes, lowest]) / 3, top * 1e-8), 4 * top))
        panel.yaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_minor_formatter("")
        _mark(panel, result, step)
    panel.set(xlabel=f"frequency ({units.frequency(unit)})", ylabel="amplitude")
    panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, borderpad=0)


def _mark(panel: Axes, result: Result, step: float) -> None:
    """A stem for each line. The strongest are labelled, where the labels do not collide."""
    for label, steady, face in (("lines", True, FIT), ("not steady", False, "white")):
        chosen = [line for line in result.rows if line.is_steady == steady]
        if chosen:
            places, heights = [x.frequency / step for x in chosen], [abs(x.amplitude) for x in chosen]
            panel.vlines(places, panel.get_ylim()[0], heights, color=FIT, lw=0.8, zorder=3)
            panel.plot(places, heights, "o", color=FIT, mfc=face, ms=4.5, label=label, zorder=4)

    taken: list[float] = []
    for line in result.rows[:LABELLED]:
        place = line.frequency / step
        if all(abs(place - other) > np.ptp(panel.get_xlim()) / 16 for other in taken):
            taken.append(place)
            point = (place, abs(line.amplitude))
            text = panel.annotate(f"{place:.5g}", point, (0, 6), textcoords="offset points", ha="center")
            text.set(color=FIT, fontsize=8, bbox={"color": "white", "alpha": 0.8, "pad": 0.5})
