"""Where on the paper's grid the CP factors are locally unique, given only the observed entries.

They are if the Jacobian of those entries by all entries of A, B and C has full rank, up to 2K scalings. That
matrix has up to 5,547 columns, but its null space can be read from a far smaller one. With poles z, the
entry (i, j, p) holds sample n = i + j + p, so row i of A meets the samples of one window, i <= n <= i + L.

1. A window with fewer than K samples leaves a direction of its row of A free.
2. Otherwise, the two copies of each sample force every null direction to move B and C as a change g of the
   frequencies would. Row i of A can undo that only if sum_k g_k n z_k^n lies in the span of the z_k^n on its
   window. So the factors are unique if no g but 0 does so on all windows.

The rank is the same for almost all lines, so it is taken at lines far apart, where rounding cannot blur it.
"""

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import timing
from linespec.bench.rows import files, published
from linespec.bench.run.scoring import Scorer
from linespec.bench.study import config, trials
from linespec.lines import atoms

ZERO = 1e-9  # of the largest singular value; a true zero comes out near 1e-14


def spread_omegas(order: int) -> np.ndarray:
    """Evenly spaced omegas with a jitter, without which samples K apart would be equal."""
    return 2 * np.pi * (np.arange(order) + np.random.default_rng(0).uniform(0, 0.5, order)) / order


def locally_unique(indices: np.ndarray, length: int, order: int) -> bool:
    """Whether samples at these indices fix the factors of the paper's tensor: two near-square slices."""
    columns = (length - 1) // 2
    windows = [indices[(row <= indices) & (indices <= row + columns)] for row in range(length - columns)]
    if min(map(len, windows)) < order:
        return False
    omegas, remainders = spread_omegas(order), np.zeros((0, order))
    for window in sorted({tuple(window) for window in windows}, key=len, reverse=True):
        times = np.array(window)
        lines = atoms(times, omegas)
        slopes = (times[:, None] - times.mean()) / length * lines
        triangle = np.asarray(np.linalg.qr(np.hstack([lines, slopes]), "r"))
        remainders = np.vstack([remainders, triangle[order:, order:]])  # the slopes outside that span
        if len(remainders) >= order and np.linalg.matrix_rank(remainders, rtol=ZERO) == order:
            return True
    return False


def main() -> None:
    """Decide every trial of the grid, and compare the result with what each method recovers."""
    args = timing.parser(__doc__).parse_args()
    study, scorer, found = config.load("paper"), Scorer(), []
    grid = [cell for cell in trials.cells(study) if cell.source.experiment == "phase"]
    with threadpool_limits(1):
        for trial in (trials.Trial(cell, number) for cell in grid for number in range(cell.trials)):
            problem = scorer.problem(trial)
            unique = locally_unique(problem.indices, len(problem.signal), trial.key["K"])
            found.append((trial.key["K"], trial.key["M"], problem.instance, unique))
    table = pd.DataFrame(found, columns=["K", "M", "instance", "unique"])
    timing.show(table.groupby(["K", "M"], as_index=False)["unique"].mean(), "uniqueness", args.save)

    rows = files.read(published.parts(study)).query("experiment == 'phase'").merge(table)
    rows["limit"] = 3 * rows["K"] <= 2 * rows["M"]
    shares = {
        "within the counting limit": rows["limit"],
        "locally unique": rows["unique"],
        "recovered": rows["success"],
        "unique but not recovered": rows["unique"] & ~rows["success"],
        "recovered but not unique": rows["success"] & ~rows["unique"],
    }
    split = pd.DataFrame(shares).groupby(rows["method"]).mean().map("{:.3f}".format)
    timing.show(split.reset_index(), "uniqueness_shares", args.save)


if __name__ == "__main__":
    main()
