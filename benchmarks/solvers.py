"""ANM's structured solver against CVXPY's real form, both at the default tolerance."""

import pandas as pd

from benchmarks import timing


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("--cells", type=int, default=13, help="how many cells of the grid to time")
    args = parser.parse_args()
    contestants: timing.Contestants = {"structured": ("anm", {}), "cvxpy": ("anm", {"solver": "cvxpy"})}
    wide = timing.race(contestants, timing.grid_sample(args.cells)).pivot(index="problem", columns="label")
    ours, theirs = wide["seconds"]["structured"], wide["seconds"]["cvxpy"]
    difference = (wide["objective"]["structured"] / wide["objective"]["cvxpy"] - 1).abs()
    line = {
        "cells": args.cells,
        "structured (s)": f"{ours.mean():.3f}",
        "CVXPY (s)": f"{theirs.mean():.2f}",
        "times as fast": f"{theirs.mean() / ours.mean():.0f}",
        "in the median cell": f"{(theirs / ours).median():.0f}",
        "in the worst cell": f"{(theirs / ours).min():.0f}",
        "largest relative difference in the objective": f"{difference.max():.1e}",
    }
    timing.show(pd.DataFrame([line]), "solvers", args.save)


if __name__ == "__main__":
    main()
