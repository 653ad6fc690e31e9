"""Studies whose rows are made up, so that the right tables are known."""

import numpy as np

from linespec.bench.analysis import tables
from linespec.bench.rows import files
from linespec.bench.study import config


def load(experiments, methods=("anm", "omp"), chosen=None, **keys):
    keys = {"seed": 1, "trials": 10, "stored": "study"} | keys  # a folder with no published rows
    return config.load(keys | {"methods": list(methods), "experiments": experiments}, chosen)


def rows_of(study, outcome):
    """Each row is a failure to recover, with a bound of 30 dB in noise, until `outcome(row)` changes it."""
    rows = [
        {"experiment": name, "method": label, "trial": trial, "told": "K", "status": "ok", "message": ""}
        | {"rsnr_db": 0.0, "rel_error": 1.0, "success": False, "converged": True, "metric_errors": ""}
        | {"crb_db": 30.0 if point.key.get("snr_db", np.inf) < np.inf else None, "instance": f"{n}/{trial}"}
        | point.key
        for name, experiment in study.experiments.items()
        for label in experiment.labels
        for n, point in enumerate(experiment.points)
        for trial in range(study.trials(name, label))
    ]
    return files.from_rows([row | outcome(row) for row in rows]).to_pandas()


def table(study, name, outcome):
    return tables.make(study, rows_of(study, outcome), only=[name])[name]
