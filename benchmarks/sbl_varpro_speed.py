"""The time of sbl-varpro beside that of miaa, on the tuning slices of the measured sets.

Run it on an idle machine. Data sets that are not at hand are left out, and named.
"""

import time
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import linespec
from benchmarks import timing
from linespec import Problem
from linespec.plugins import discovery

SEED = 1


def tuning_slices(patterns: Sequence[str], trials: int) -> Iterator[Problem]:
    """So many trials of each data set, which take the patterns in turn."""
    for name in discovery.available(kind="dataset"):
        try:
            for trial in range(trials):
                pattern = patterns[trial % len(patterns)]
                yield linespec.draw(
                    "measured", seed=SEED, trial=trial, dataset=name, pattern=pattern, slices="tuning"
                )
        except (OSError, ValueError) as error:
            print(f"left out {name}: {error}")


def timed(method: str, problem: Problem) -> tuple[float, float]:
    """CPU seconds on one core, and the SNR in dB of the scored samples."""
    with threadpool_limits(1):
        start = time.process_time()
        found = linespec.estimate(problem.values, problem.indices, problem.length, method)
        seconds = time.process_time() - start
    truth = problem.signal[problem.scored]
    return seconds, float(
        20 * np.log10(np.linalg.norm(truth) / np.linalg.norm(found.signal[problem.scored] - truth))
    )


def beside_miaa(pattern: str, trials: int) -> dict[str, str]:
    results = [
        [timed(method, p) for method in ("sbl-varpro", "miaa")] for p in tuning_slices([pattern], trials)
    ]
    (our_seconds, their_seconds), (our_snr, their_snr) = np.transpose(results)
    return {
        "pattern": pattern,
        "trials": str(len(results)),
        "median time over miaa's": f"{np.median(our_seconds) / np.median(their_seconds):.1f}",
        "longest time over the median": f"{our_seconds.max() / np.median(our_seconds):.1f}",
        "mean SNR (dB)": f"{our_snr.mean():.2f}",
        "miaa's mean SNR (dB)": f"{their_snr.mean():.2f}",
    }


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("--trials", type=int, default=6, help="for each data set and pattern")
    args = parser.parse_args()
    if args.trials < 1:
        parser.error("the trials must be 1 or more")

    for method in ("sbl-varpro", "miaa"):  # loads and compiles their code
        timed(method, timing.draw(SEED, 127, 3, 25, snr_db=5))
    rows = [beside_miaa(pattern, args.trials) for pattern in ("field", "random")]
    timing.show(pd.DataFrame(rows), "sbl_varpro_measured", args.save)


if __name__ == "__main__":
    main()
