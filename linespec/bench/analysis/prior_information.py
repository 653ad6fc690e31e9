"""What a wrong model order or a wrong noise level costs the methods that are told them."""

import pandas as pd

from linespec.bench.analysis import stats
from linespec.bench.report.contents import RIGHT_VALUES

COLUMNS = "experiment method told keyword value rsnr loss_db loss_low loss_high trials"


def losses(experiments: dict[str, str], rows: pd.DataFrame) -> pd.DataFrame:
    """The RSNR lost at each value of an experiment's keyword, against the same trials at the right value.

    `experiments` gives the keyword that each one sweeps: `order_error` or `noise_factor`.
    """
    lines = []
    for name, keyword in experiments.items():
        for label, own in rows[rows["experiment"] == name].groupby("method", sort=False):
            wide = own.pivot(index="trial", columns=keyword, values="rsnr_db").dropna()
            if RIGHT_VALUES[keyword] not in wide:
                continue
            for value, rsnr in wide.items():
                loss = stats.mean(wide[RIGHT_VALUES[keyword]] - rsnr)
                lines.append(
                    [name, label, own["told"].iloc[0], keyword, value, rsnr.mean(), *loss, len(wide)]
                )
    return pd.DataFrame(lines, columns=COLUMNS.split())
