"""A picture of the samples, the fit, the residual and the spectrum."""

import warnings
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linespec.fit import units
from linespec.fit.analysis import Result

SAMPLES, FIT, TREND = "0.25", "tab:blue", "tab:orange"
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
    """Panels for the series (two if it is complex), the residual and the spectrum."""
    record, axis = result.record, result.record.axis
    parts = {record.name: np.real} if record.is_real else {"real part": np.real, "imaginary part": np.imag}
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    *series, residual, spectrum = figure.subplots(
        len(parts) + 2, height_ratios=[3 / len(parts)] * len(parts) + [1, 3]
    )
    times = axis.positions(np.arange(axis.length))
    size = float(np.clip(60 / np.sqrt(len(record.values)), 0.6, 6))
    layer = 3 if len(record.values) > 500 else 1  # a dense cloud of samples would hide the fit
    for panel, (name, part) in zip(series, parts.items(), strict=True):
        panel.plot(times, part(result.signal), color=FIT, lw=0.8, label="fit", zorder=layer)
        panel.plot(times[record.indices], part(record.values), ".", color=SAMPLES, ms=size, label="samples")
        if result.has_trend:
            panel.plot(times, result.baseline, color=TREND, lw=1.2, label="trend", zorder=4)
        residual.plot(times[record.indices], part(result.residual), ".", color=SAMPLES, ms=size)
        panel.sharex(residual)
        panel.set_ylabel(name)
        panel.tick_params(labelbottom=False)
    series[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, markerscale=6 / size, borderpad=0)
    residual.set(xlabel=axis.name, ylabel="residual")
    _spectrum(spectrum, result)
    count = f"{len(result.lines)} line{'s' * (len(result.lines) != 1)}"
    figure.suptitle(f"{title}: {count} by {result.method}, residual {100 * result.relative_residual:.3g}%")
    figure.align_ylabels()
    return figure


def _spectrum(panel: Axes, result: Result) -> None:
    """The Fourier transform of the samples, scaled so that a lone line's peak is its mean amplitude."""
    record, axis = result.record, result.record.axis
    unit, step = units.suited(axis)
    size = max(4 * axis.length, 2048)
    frequencies = np.fft.fftshift(np.fft.fftfreq(size, step))
    shown = frequencies >= (0 if record.is_real else -np.inf)
    curves = {
        "samples, less the baseline": (record.values - result.baseline[record.indices], "0.45"),
        "residual": (result.residual, "0.8"),
    }
    levels = []
    for label, (values, colour) in curves.items():
        padded = np.zeros(size, complex)
        padded[record.indices] = values * (1 + record.is_real) / len(values)
        levels.append(abs(np.fft.fftshift(np.fft.fft(padded)))[shown])
        panel.plot(frequencies[shown], levels[-1], color=colour, lw=0.7, label=label)
    amplitudes = [abs(line.amplitude) for line in result.lines]
    if top := max([*amplitudes, levels[0].max()]):
        floor = float(max(np.median(levels[1]), np.median(levels[0]) / 100))
        bottom = max(min([*amplitudes, floor]) / 3, top * 1e-8)
        panel.set(yscale="log", ylim=(bottom, 2 * top))
        panel.yaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_minor_formatter("")
        places = [line.frequency / step for line in result.lines]
        panel.vlines(places, bottom, amplitudes, color=FIT, lw=0.8, zorder=3)
        panel.plot(places, amplitudes, "o", color=FIT, ms=4, label="lines")
    panel.set(xlabel=f"frequency ({units.frequency(unit)})", ylabel="amplitude")
    panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderpad=0)
