"""One trial: a method's error against its cap on iterations."""

from matplotlib.figure import Figure

from linespec.bench.report.figures import scales, style
from linespec.bench.report.figures.layout import Layout

SUCCESS = 1e-3  # the relative error below which a trial succeeds


def error_by_cap(errors: dict[int, float], option: str, title: str) -> Figure:
    """`errors` has the relative error for each value of the cap `option`."""
    layout = Layout(style.STYLES["screen"], 1, 1, aspect=0.4)
    (axis,) = layout.axes
    axis.plot(
        list(errors), [max(error, 1e-17) for error in errors.values()], label="estimate", **style.look(0)
    )
    axis.axhline(SUCCESS, label="success below this line", **style.REFERENCE)
    axis.set(xscale="log", yscale="log", xlabel=f"Iterations allowed ({option})", ylabel="Relative error")
    axis.set_title(title)
    scales.ticks(axis.xaxis)
    scales.ticks(axis.yaxis)
    axis.grid()
    return layout.finish([(line, str(line.get_label())) for line in axis.lines])
