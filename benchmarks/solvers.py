"""ANM's structured solver against two CVXPY forms of the program, all at the default tolerance."""

from pathlib import Path

import pandas as pd

from benchmarks import timing

FORMS: timing.Contestants = {
    "real": ("anm", {"solver": "cvxpy"}),
    "Hermitian": (Path(__file__).with_name("anm_hermitian.py"), {}),
}


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("--cells", type=int, default=13, help="how many cells of the grid to time")
    args = parser.parse_args()
    rows = timing.race({"structured": ("anm", {}), **FORMS}, timing.grid_sample(args.cells))
    wide = rows.pivot(index="problem", columns="label")
    lines = []
    for form in FORMS:
        ours, theirs = wide["seconds"]["structured"], wide["seconds"][form]
        difference = (wide["objective"]["structured"] / wide["objective"][form] - 1).abs()
        lines.append(
            {
                "form": form,
                "cells": args.cells,
                "structured (s)": f"{ours.mean():.3f}",
                "CVXPY (s)": f"{theirs.mean():.2f}",
                "times as fast": f"{theirs.mean() / ours.mean():.0f}",
                "in the median cell": f"{(theirs / ours).median():.0f}",
                "in the worst cell": f"{(theirs / ours).min():.0f}",
                "largest relative difference in the objective": f"{difference.max():.1e}",
            }
        )
    timing.show(pd.DataFrame(lines), "solvers", args.save)


if __name__ == "__main__":
    main()
