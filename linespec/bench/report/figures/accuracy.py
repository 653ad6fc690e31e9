"""Curves along one axis: accuracy in noise, resolution, and the error on a real record's hidden samples."""

import pandas as pd
from matplotlib.figure import Figure

from linespec.bench.report.contents import Setup
from linespec.bench.report.figures.curves import Curves
from linespec.bench.report.figures.selection import Selection

IN_NOISE = ["snr_db", "M", "K", "N"]
BOUND = "Cramér-Rao bound"
WORST = 2.2  # relative error, beyond which a curve leaves the top: guessing zero scores 1


def rsnr(selection: Selection, setups: list[Setup], without: list[str]) -> tuple[Figure, pd.DataFrame]:
    """The paper's Figure 2. No bound applies to a mean of decibels."""
    curves = Curves(selection, selection.summary(_names(setups), without), setups, IN_NOISE)
    curves.plot("rsnr_mean", "Mean RSNR (dB)")
    curves.intervals("rsnr_low", "rsnr_high")
    return curves.finish("Bands are 95% intervals.")


def mse(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    curves = Curves(selection, selection.summary(_names(setups)), setups, IN_NOISE)
    curves.plot("mse_db", "Relative mean squared error (dB)")
    curves.reference("mse_bound_db", BOUND)
    return curves.finish()


def frequency(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    """Rows of the first release lack this measure, so their methods are left out, unless all are."""
    table = selection.summary(_names(setups))
    scored = table[table["frequency_rmse_bound"].notna().groupby(table["method"]).transform("any")]
    curves = Curves(selection, scored if len(scored) else table, setups, IN_NOISE)
    curves.plot("frequency_rmse", "Frequency RMSE (rad/sample)", log=True)
    curves.reference("frequency_rmse_bound", BOUND)
    return curves.finish("The other methods' rows lack this measure." if 0 < len(scored) < len(table) else "")


def resolution(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    """How often each of two close lines is found within half their separation."""
    curves = Curves(selection, selection.summary(_names(setups)), setups, ["separation"])
    curves.plot("resolved", "Share of trials resolved")
    return curves.finish()


def holdout(selection: Selection, setups: list[Setup]) -> tuple[Figure, pd.DataFrame]:
    curves = Curves(
        selection, selection.summary(_names(setups)).assign(guessing_zero=1.0), setups, ["hidden"]
    )
    curves.plot("rel_error_median", "Median relative error", log=True)
    curves.reference("guessing_zero", "Guessing zero")
    for axis, _ in curves.panels:
        axis.set_ylim(top=min(axis.get_ylim()[1], WORST), bottom=0.8 * axis.dataLim.minposy)
    return curves.finish("The error is that of the hidden samples.")


def _names(setups: list[Setup]) -> list[str]:
    return [setup["name"] for setup in setups]
