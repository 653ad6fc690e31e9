"""Run `linespec fit` on a long CSV file of planted lines; print its time, peak memory and the lines."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks import timing

CASES = ("complex", "real", "trend")
NOISE = 0.1  # its standard deviation; the lines' amplitudes run from 0.5 to 2
MISSING = 0.1  # the share of empty cells


def plant(path: Path, case: str, samples: int, lines: int) -> np.ndarray:
    """Write a noisy record with gaps, and return its frequencies."""
    rng, places = np.random.default_rng(0), np.arange(samples)
    frequencies = rng.uniform(-0.5 if case == "complex" else 0.001, 0.499, lines)
    values = NOISE * (rng.normal(size=samples) + 1j * rng.normal(size=samples))
    for frequency in frequencies:
        values += rng.uniform(0.5, 2) * np.exp(2j * np.pi * (frequency * places + rng.random()))
    if case == "trend":
        values += 100 + 10 * (places / samples) ** 2
    table = pd.DataFrame({"real": values.real} | ({"imag": values.imag} if case == "complex" else {}))
    table[rng.random(samples) < MISSING] = np.nan
    table.to_csv(path, index_label="index")
    return frequencies


class Run(NamedTuple):
    printed: dict[str, Any]
    seconds: float
    cpu_seconds: float
    megabytes: int


def run(path: Path, checkout: Path | None = None) -> Run:
    """The command in a process of its own, from this checkout or another."""
    command = [sys.executable, "-m", "linespec", "fit", str(path), "--json"]
    # As in an installed copy, compiled modules are kept from one run to the next.
    environment = {name: text for name, text in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    start = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=checkout, env=environment
    ) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"linespec fit failed on {path.name}")
    megabytes = round(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)
    return Run(json.loads(printed), seconds, usage.ru_utime + usage.ru_stime, megabytes)


def measure(case: str, samples: int, lines: int) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "record.csv"
        planted = plant(path, case, samples, lines)
        result, seconds, cpu_seconds, megabytes = run(path)
    found = np.array([line["frequency"] for line in result["lines"]])
    errors = abs(np.subtract.outer(planted, found)).min(axis=1, initial=np.inf) * samples
    return {
        "record": case,
        "method": result["method"],
        "seconds": round(seconds, 1),
        "CPU seconds": round(cpu_seconds, 1),
        "peak MB": megabytes,
        "lines found": len(found),
        "planted lines within 0.1 bin": f"{np.sum(errors < 0.1)} of {lines}",
    }


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("--samples", type=int, default=100_000)
    parser.add_argument("--lines", type=int, default=20)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    args = parser.parse_args()
    rows = [measure(case, args.samples, args.lines) for case in args.cases]
    timing.show(pd.DataFrame(rows), "fit_size", args.save)


if __name__ == "__main__":
    main()
