"""Run methods on ordinary records, unlike the benchmark's own signals, and list their faults.

A fault is an exception, a NaN, or a diverged signal that is reported as converged.

    python benchmarks/ordinary_records.py --methods pgd,nomp --count 300 --output new.csv

To compare two versions, run this same file from an older checkout too, and then pass both tables:

    cd OLD && PYTHONPATH=. python NEW/benchmarks/ordinary_records.py --count 300 --output old.csv
    python benchmarks/ordinary_records.py --compare OLD/old.csv new.csv

For that reason this file uses only the public `linespec.estimate`, which every release has.
"""

import argparse
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import linespec

# The counts 7, 4 and 3 have no common factor, so 84 consecutive records hold every combination.
SHAPES = ("tones", "constant", "trend", "tone at 0", "tone at Nyquist", "one tone", "decays")
PATTERNS = ("complete", "gap", "blocks", "random")
NUMBERS = ("real", "complex", "real")
SNRS_DB = (-10, 0, 10, 20, 40, 60, 90, 120, np.inf)
SHORTEST, LONGEST = 16, 600
REFUSALS = ("above the limit", "cannot bridge gaps")  # the messages of a method's stated limits
DIVERGED = 10.0  # a signal whose root mean square is this many times the largest sample has diverged
WORSE_DB = 3.0  # a comparison lists the records that lost this much SNR,
GOOD_DB = 60.0  # counting any SNR above this as equally good


@dataclass(frozen=True)
class Record:
    """The noisy `values` (M,) at `indices` (M,) of a noiseless `signal` (N,) of Hankel rank `order`."""

    name: str
    signal: np.ndarray
    indices: np.ndarray
    values: np.ndarray
    order: int
    noise_variance: float


def record(number: int, seed: int = 1, *, length: int | None = None, pattern: str | None = None) -> Record:
    """Draw one record. Its `number` sets its shape, its pattern of gaps, and whether it is real.

    The length, the SNR and the unit are random. `length` and `pattern` override the choice.
    """
    rng = np.random.default_rng([seed, number])
    drawn_length = round(np.exp(rng.uniform(np.log(SHORTEST), np.log(LONGEST))))
    length = length or drawn_length
    pattern = pattern or PATTERNS[number % len(PATTERNS)]
    shape, numbers = SHAPES[number % len(SHAPES)], NUMBERS[number % len(NUMBERS)]
    snr_db = rng.choice(SNRS_DB)

    signal, order = draw_signal(rng, shape, length, real=numbers == "real")
    signal = signal * 10 ** rng.uniform(-6, 6)
    indices = draw_indices(rng, pattern, length)
    noise_variance = float(np.mean(abs(signal) ** 2) * 10 ** (-snr_db / 10))
    noise = rng.standard_normal(len(indices))
    if numbers == "complex":
        noise = (noise + 1j * rng.standard_normal(len(indices))) / np.sqrt(2)
    values = signal[indices] + np.sqrt(noise_variance) * noise
    name = f"{number}: {numbers} {shape}, {pattern}, N = {length}, {snr_db:g} dB"
    return Record(name, signal, indices, values, order, noise_variance)


def draw_signal(rng: np.random.Generator, shape: str, length: int, real: bool) -> tuple[np.ndarray, int]:
    """A signal (N,) of one of the `SHAPES`, and the rank of its Hankel matrix."""
    times = np.arange(length)
    count = {"constant": 0, "tones": int(rng.integers(2, 4)), "decays": 2}.get(shape, 1)
    if shape in ("trend", "tone at 0", "tone at Nyquist"):
        count = int(rng.integers(2))  # alone, or beside one tone
    omegas = rng.uniform(0, 2 * np.pi, count)
    dampings = rng.uniform(0.5, 4, count) / length * (shape == "decays")
    amplitudes = rng.uniform(0.3, 1, count) * np.exp(2j * np.pi * rng.random(count))
    tones = np.exp(-np.outer(times, dampings + 1j * omegas)) @ amplitudes

    extra, extra_rank = {
        "constant": (np.ones(length), 1),
        "tone at 0": (np.full(length, 10 ** rng.uniform(-1, 2)), 1),
        "tone at Nyquist": ((-1.0) ** times, 1),
        "trend": (rng.uniform(-1, 1) + rng.uniform(1, 10) * times / length, 2),
    }.get(shape, (np.zeros(length), 0))
    if real:
        return tones.real + extra, int(2 * count + extra_rank)
    return tones + extra * np.exp(2j * np.pi * rng.random()), int(count + extra_rank)


def draw_indices(rng: np.random.Generator, pattern: str, length: int) -> np.ndarray:
    """The places of the samples, (M,), in one of the `PATTERNS`."""
    kept = np.ones(length, bool)
    if pattern == "gap":
        width = round(length * rng.uniform(0.15, 0.4))
        first = rng.integers(1, length - width)
        kept[first : first + width] = False
    elif pattern == "blocks":
        blocks = np.arange(length) // max(2, length // int(rng.integers(6, 20)))
        lost = rng.permutation(blocks[-1] + 1)[: (blocks[-1] + 1) // 3]
        kept = ~np.isin(blocks, lost)
    elif pattern == "random":
        kept[rng.permutation(length)[: round(length * rng.uniform(0.2, 0.6))]] = False
    return np.flatnonzero(kept)


def diverged(signal: np.ndarray, values: np.ndarray) -> bool:
    """Whether a completed signal is far larger than any of the samples."""
    return bool(np.sqrt(np.mean(abs(signal) ** 2)) > DIVERGED * abs(values).max())


def trial(method: str, drawn: Record) -> dict[str, Any]:
    """One row of the table: the fault, if any, and the SNR of the completed signal in dB."""
    row: dict[str, Any] = {"method": method, "record": drawn.name, "fault": "", "snr_db": np.nan}
    facts: dict[str, Any] = {"order": drawn.order, "noise_variance": drawn.noise_variance}
    start = time.process_time()
    try:
        found = linespec.estimate(drawn.values, drawn.indices, len(drawn.signal), method, **facts)
    except Exception as error:
        if not any(words in str(error) for words in REFUSALS):
            row["fault"] = f"{type(error).__name__}: {error}"
    else:
        relative_error = np.linalg.norm(found.signal - drawn.signal) / np.linalg.norm(drawn.signal)
        row |= {"snr_db": -20 * np.log10(max(float(relative_error), 1e-16)), "converged": found.converged}
        if not np.isfinite(relative_error):
            row["fault"] = "not finite"
        elif found.converged and diverged(found.signal, drawn.values):
            row["fault"] = "diverged, but reported as converged"
    return row | {"seconds": time.process_time() - start}


def sweep(methods: list[str], count: int, seed: int, longest: int) -> pd.DataFrame:
    """Run each method on the first `count` records that are no longer than `longest`."""
    records: list[Record] = []
    number = 0
    while len(records) < count:
        drawn, number = record(number, seed), number + 1
        if len(drawn.signal) <= longest:
            records.append(drawn)

    rows = []
    for method in methods:
        own = pd.DataFrame([trial(method, drawn) for drawn in records])
        faults = own[own["fault"] != ""]
        print(f"{method}: {len(faults)} faults in {count} records, {own['seconds'].sum():.0f} CPU s")
        for name, fault in zip(faults["record"], faults["fault"], strict=True):
            print(f"    {name}: {fault}")
        sys.stdout.flush()
        rows.append(own)
    return pd.concat(rows)


def became_worse(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The trials of both tables that have a new fault, or that lost more than `WORSE_DB`."""
    both = old.merge(new, on=["method", "record"], suffixes=("_old", "_new"))
    loss = both["snr_db_old"].clip(upper=GOOD_DB) - both["snr_db_new"].clip(upper=GOOD_DB)
    new_fault = both["fault_old"].isna() & both["fault_new"].notna()
    print(f"{len(both)} trials in common; {(loss < -WORSE_DB).sum()} gained over {WORSE_DB:g} dB")
    columns = ["method", "record", "snr_db_old", "snr_db_new", "fault_new"]
    return both.loc[new_fault | (loss > WORSE_DB), columns]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--methods", help="names, with commas between (default: all)")
    parser.add_argument("--count", type=int, default=84, help="the number of records")
    parser.add_argument("--longest", type=int, default=LONGEST, help="skip longer records, to save time")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--output", type=Path, help="write every trial to this CSV file")
    parser.add_argument("--compare", type=Path, nargs=2, metavar=("OLD", "NEW"), help="two such files")
    args = parser.parse_args()
    if args.longest < SHORTEST:
        parser.error(f"--longest must be at least {SHORTEST}")
    if args.compare:
        worse = became_worse(*map(pd.read_csv, args.compare))
        print(worse.round(1).to_string(index=False) if len(worse) else "None became worse.")
        return int(len(worse) > 0)

    if args.methods:
        methods = args.methods.split(",")
    else:
        from linespec.plugins import discovery  # only here, since it is not in every release

        methods = list(discovery.available())
    warnings.simplefilter("ignore")
    table = sweep(methods, args.count, args.seed, args.longest)
    if args.output:
        table.to_csv(args.output, index=False)
    return int((table["fault"] != "").any())


if __name__ == "__main__":
    sys.exit(main())
