"""One trial: the truth against a method's estimate."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from linespec.bench.report.figures import style
from linespec.bench.report.figures.layout import Layout
from linespec.bench.rows.files import Row
from linespec.contract import Estimate
from linespec.problem import Problem


def truth_and_estimate(problem: Problem, found: Estimate | None, row: Row) -> Figure:
    """The first channel above, and the lines below. `found` is None where the method failed."""
    layout = Layout(style.STYLES["screen"], 2, 1, aspect=0.25)
    (signal, lines), colour = layout.axes, style.COLOURS[1]
    places = np.ravel_multi_index(tuple(problem.indices.reshape(len(problem.indices), -1).T), problem.shape)
    first = slice(None, None, problem.channels)  # of the entries in row-major order

    signal.plot(problem.signal.real.flat[first], color="black", linewidth=1, label="truth")
    signal.plot(places, problem.values.real.flat[first], "o", color="black", markersize=4, label="samples")
    if problem.omegas is not None and problem.amplitudes is not None:
        _lines(lines, problem.omegas, problem.amplitudes, "o", "-", "black")
    result = f"{row['status']}: {row['message']}"
    if found is not None:
        signal.plot(found.signal.real.flat[first], "--", color=colour, label="estimate")
        _lines(lines, found.omegas, found.amplitudes, "x", "--", colour)
        result = f"relative error {row['rel_error']:.2g}, {row['order']:g} lines found"

    signal.set(xlabel="Sample, n", ylabel="Real part, channel 1" if problem.channels > 1 else "Real part")
    if len(problem.shape) > 1:
        signal.set(xlabel="Sample, row by row")
        lines.set(xlabel="Frequency on axis 1 (rad/sample)", ylabel="On axis 2", ylim=(0, 2 * np.pi))
    else:
        lines.set(xlabel="Frequency (rad/sample)", ylabel="Magnitude", ylim=(0, None))
    lines.set(xlim=(0, 2 * np.pi))
    where = f"K = {row['K']}, M = {row['M']}, trial {row['trial']}"
    signal.set_title(f"{row['method']} on {row['experiment']}, {where}: {result}")
    return layout.finish([(line, str(line.get_label())) for line in signal.lines])


def _lines(
    axis: Axes, omegas: np.ndarray, amplitudes: np.ndarray, marker: str, dashes: str, colour: str
) -> None:
    """Stems of their root-mean-square magnitudes over the channels, or in several dimensions points."""
    if omegas.shape[1:] > (1,):
        axis.plot(omegas[:, 0], omegas[:, 1], marker, color=colour)
        return
    magnitudes = np.sqrt(np.mean(abs(amplitudes) ** 2, axis=tuple(range(1, amplitudes.ndim))))
    axis.vlines(omegas.ravel(), 0, magnitudes, color=colour, linewidth=1, linestyle=dashes)
    axis.plot(omegas.ravel(), magnitudes, marker, color=colour)
