"""The paper's methods against their plain solvers, averaged over the paper's grid."""

import warnings
from pathlib import Path

import pandas as pd

from benchmarks import timing

METHODS = ["anm", "mc-pwgd", "scs-cpf", "scs-cpf-published"]


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("--cells", type=int, default=34, help="how many cells of the grid to time")
    parser.add_argument("--plain", type=Path, help="time this folder's METHOD_plain.py, not solver='plain'")
    args = parser.parse_args()
    warnings.simplefilter("ignore")

    contestants: timing.Contestants = {}
    for name in METHODS:
        contestants[name] = (name, {})
        if args.plain:
            contestants[f"plain {name}"] = (args.plain / f"{name.replace('-', '_')}_plain.py", {})
        else:
            contestants[f"plain {name}"] = (name, {"solver": "plain"})
    rows = timing.race(contestants, timing.grid_sample(args.cells))
    totals = rows.groupby("label")[["seconds", "success"]].sum()

    lines = []
    for label, names in {**{name: [name] for name in METHODS}, "all four": METHODS}.items():
        tuned = totals.loc[names].sum()
        plain = totals.loc[[f"plain {name}" for name in names]].sum()
        lines.append(
            {
                "method": label,
                "tuned (s)": f"{tuned['seconds'] / args.cells:.3f}",
                "plain (s)": f"{plain['seconds'] / args.cells:.3f}",
                "times as fast": f"{plain['seconds'] / tuned['seconds']:.1f}",
                "recovered, tuned and plain": f"{tuned['success']:g} and {plain['success']:g} of "
                f"{args.cells * len(names)}",
            }
        )
    timing.show(pd.DataFrame(lines), "speed", args.save)


if __name__ == "__main__":
    main()
