"""Time and peak memory at N = 1,048,575 against N = 65,535, on the problem of the `speed` study.

Each method and length runs in a fresh process, so that its peak memory is its own. The time is the best of
`--repeats` runs at the short length, and that of one run at the long one.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import linespec
from benchmarks import timing

SHORT, LONG = 65_535, 1_048_575


def measure(method: str, length: int, repeats: int, seed: int) -> dict[str, float]:
    """CPU seconds, iterations, the relative error, and the whole process's peak memory in MB."""
    linespec.estimate(np.exp(1j * np.arange(32)), method=method, order=1)  # load its compiled code
    problem = linespec.draw("proportional", seed=seed, N=length, K=10, min_M=60, magnitudes="hankel")
    seconds = np.inf
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.process_time()
            order = None if method == "sbl-varpro" else problem.order
            found = linespec.estimate(problem.values, problem.indices, length, method, order=order)
            seconds = min(seconds, time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    error = float(np.linalg.norm(found.signal - problem.signal) / np.linalg.norm(problem.signal))
    return {"seconds": seconds, "iterations": found.iterations, "error": error, "peak": peak / 1e6}


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("--methods", default="nomp,fiht,pgd,sbl-varpro", help="names, with commas between")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=timing.SEED)
    args = parser.parse_args()

    rows = []
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        for method in args.methods.split(","):
            short = fresh.submit(measure, method, SHORT, args.repeats, args.seed).result()
            long = fresh.submit(measure, method, LONG, 1, args.seed).result()
            rows.append(
                {
                    "method": method,
                    f"N = {SHORT:,} (s)": f"{short['seconds']:.2f}",
                    f"N = {LONG:,} (s)": f"{long['seconds']:.1f}",
                    "times as long": f"{long['seconds'] / short['seconds']:.1f}",
                    "iterations": f"{short['iterations']} and {long['iterations']}",
                    "peak (MB)": round(long["peak"]),
                    "relative error": f"{long['error']:.0e}",
                }
            )
    timing.show(pd.DataFrame(rows), "long_records", args.save)


if __name__ == "__main__":
    main()
