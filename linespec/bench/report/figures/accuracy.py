"""Curves along one axis: accuracy in noise, resolution, and the error on a real record's hidden samples."""

import pandas as pd
from matplotlib.figure import Figure

from linespec.bench.report.contents import Setup
from linespec.bench.report.figures.curves import Curves
from linespec.bench.report.figures.selection import Selection

IN_NOISE = ["snr_db", "M", "K", "N"]
BOUND = "Cramér-Rao bound"
WORST = 2.2  # the top of the axis of the relative error; an estimate of zero scores 1


def rsnr(selection: Selection, setups: list[Setup], without: list[str]) -> tuple[Figure, pd.DataFrame]:
    """The paper's Figure 2. It has no bound, since none applies to a mean of decibels."""
    curves = Curves(selection, selection.summary(_names(setups), without), setups, IN_NOISE)
    curves.plot("rsnr_mean", "Mean RSNR (dB)")
    curves.intervals("rsnr_low", "rsnr_high")
    return curves.finish("Bands are 95% intervals.")


def mse(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    """The mean squared error of the signal, against its Cramér-Rao bound."""
    curves = Curves(selection, selection.summary(_names(setups)), setups, IN_NOISE)
    curves.plot("mse_db", "Relative mean squared error (dB)")
    curves.reference("mse_bound_db", BOUND)
    curves.subset("bounded_trials", "The bound")
    return curves.finish()


def frequency(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    """The RMSE of the frequencies, against its Cramér-Rao bound.

    Rows of format 1 lack this metric. Their methods are left out, unless no method would remain.
    """
    table = selection.summary(_names(setups))
    scored = table[table["frequency_rmse_bound"].notna().groupby(table["method"]).transform("any")]
    curves = Curves(selection, scored if len(scored) else table, setups, IN_NOISE)
    curves.plot("frequency_rmse", "Frequency RMSE (rad/sample)", log=True)
    curves.reference("frequency_rmse_bound", BOUND)
    curves.subset("frequency_trials", "The error")
    curves.subset("bounded_trials", "The bound")
    return curves.finish("The other methods' rows lack this measure." if 0 < len(scored) < len(table) else "")


def resolution(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    """How often each of two close lines is found within half their separation."""
    curves = Curves(selection, selection.summary(_names(setups)), setups, ["separation"])
    curves.plot("resolved", "Probability of resolution")
    return curves.finish()


def holdout(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    """The error on a record's hidden samples, against the share that is hidden."""
    table = selection.summary(_names(setups)).assign(guessing_zero=1.0)
    curves = Curves(selection, table, setups, ["hidden"])
    curves.plot("rel_error_median", "Median relative error", log=True)
    curves.reference("guessing_zero", "Guessing zero")
    for axis, _ in curves.panels:
        axis.set_ylim(top=min(axis.get_ylim()[1], WORST), bottom=0.8 * axis.dataLim.minposy)
    return curves.finish("The error is that of the hidden samples.")


def _names(setups: list[Setup]) -> list[str]:
    return [setup["name"] for setup in setups]
