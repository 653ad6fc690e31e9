"""Time and memory against the length of the signal, on logarithmic axes."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from linespec.bench.report.contents import Setup
from linespec.bench.report.figures import scales
from linespec.bench.report.figures.curves import Curves
from linespec.bench.report.figures.selection import Selection


def seconds(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    """Medians, since a worker's first trial may also pay for imports."""
    table = _joined(selection, setups)
    work = table["N"] * np.log(table["N"].astype(float))
    middling = table.loc[table["N"] == table["N"].max(), "seconds_median"].median()
    curves = _curves(selection, table.assign(n_log_n=middling * work / work.max()), setups[0])
    curves.plot("seconds_median", "Median CPU time of a trial (s)", log=True)
    curves.reference("n_log_n", "The slope of N log N")
    return curves.finish()


def peak_mb(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    curves = _curves(selection, _joined(selection, setups), setups[0])
    curves.plot("peak_mb_median", "Median peak memory (MB)", log=True)
    return curves.finish("The memory includes Python and its libraries.")


def _joined(selection: Selection, setups: list[Setup]) -> pd.DataFrame:
    """As one experiment: they differ only in their methods and lengths."""
    table = selection.summary([setup["name"] for setup in setups])
    return table.drop_duplicates(["method", "N"]).assign(experiment=setups[0]["name"])


def _curves(selection: Selection, table: pd.DataFrame, setup: Setup) -> Curves:
    curves = Curves(selection, table, [setup], ["N"])
    for axis, rows in curves.panels:
        axis.set_xscale("log")
        scales.ticks_along(axis.xaxis, rows["N"], 8)
    return curves
