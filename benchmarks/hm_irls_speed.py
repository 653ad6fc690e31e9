"""HM-IRLS against MIAA on the tuning slices of the measured sets of 256 samples: time, rounds and SNR.

It also runs HM-IRLS with the stopping rule of its authors, cut to `--rounds`, to show what stopping early
costs. The sets must be on this machine: see `linespec datasets`.
"""

import time
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import linespec
from benchmarks import timing

DATASETS = "nmr-cosy,nmr-fid1d,mrs-fid,vibration-impact"


def measure(problem: linespec.Problem, method: str, **options: Any) -> dict[str, float]:
    """CPU seconds, rounds, and the SNR on the hidden samples in dB."""
    with threadpool_limits(1):
        start = time.process_time()
        found = linespec.estimate(problem.values, problem.indices, problem.length, method, **options)
        seconds = time.process_time() - start
    truth, error = problem.signal[problem.scored], (found.signal - problem.signal)[problem.scored]
    snr_db = 20 * np.log10(np.linalg.norm(truth) / np.linalg.norm(error))
    return {"seconds": seconds, "rounds": found.iterations, "snr_db": snr_db}


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("--datasets", default=DATASETS, help="names, with commas between")
    parser.add_argument("--orders", default="8,16", help="the model orders that HM-IRLS is told")
    parser.add_argument("--trials", type=int, default=4)
    parser.add_argument("--rounds", type=int, default=60)
    args = parser.parse_args()

    for method in ("miaa", "hm-irls"):  # load their code
        linespec.estimate([1, 1j, -1], [0, 1, 6], method=method, order=1)
    rows = []
    for dataset in args.datasets.split(","):
        problems = [
            linespec.draw("measured", seed=1, trial=trial, dataset=dataset, slices="tuning")
            for trial in range(args.trials)
        ]
        miaa = pd.DataFrame([measure(problem, "miaa") for problem in problems]).mean()
        for order in map(int, args.orders.split(",")):
            early, late = (
                pd.DataFrame([measure(p, "hm-irls", order=order, **options) for p in problems]).mean()
                for options in ({}, {"stall": 0, "max_iter": args.rounds})
            )
            rows.append(
                {
                    "set": dataset,
                    "order": order,
                    "HM-IRLS (s)": f"{early['seconds']:.2f}",
                    "times MIAA's": f"{early['seconds'] / miaa['seconds']:.0f}",
                    "rounds": f"{early['rounds']:.0f}",
                    "SNR (dB)": f"{early['snr_db']:.1f}",
                    f"SNR with up to {args.rounds} rounds (dB)": f"{late['snr_db']:.1f}",
                }
            )
    timing.show(pd.DataFrame(rows), "hm_irls_speed", args.save)


if __name__ == "__main__":
    main()
