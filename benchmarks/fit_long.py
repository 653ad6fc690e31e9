"""`linespec fit` on long sounds and on a tiny table: its time and peak memory, from start to end.

Each sound is also fitted at a tenth of its length. `--against` names a checkout to run beside this one.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import soundfile

from benchmarks import timing
from benchmarks.fit_size import run

BLOCK = 1_000_000  # samples that are made at a time
SOUNDS = {"mains": (400, 192_801), "tones": (48_000, 28_800_000)}  # the rate in Hz, and the samples
FREQUENCIES: dict[str, list[float]] = {
    "mains": [50, 150],
    "tones": [440.123, 1500, 50, 9000.5],
    "table": [0.1234, 0.31],
}


def write_sound(path: Path, kind: str, count: int) -> None:
    """Mains that wanders by 0.02 Hz, with its third harmonic; or three steady tones beside such a hum."""
    rng, rate = np.random.default_rng(0), SOUNDS[kind][0]
    seconds = np.arange(int(count / rate) + 2)
    drift = np.cumsum(rng.normal(size=len(seconds)))
    turns = np.cumsum(0.02 * (drift - drift.mean()) / drift.std())
    with soundfile.SoundFile(path, "w", rate, 1, "PCM_16") as file:
        for first in range(0, count, BLOCK):
            times = np.arange(first, min(first + BLOCK, count)) / rate
            hum = 2 * np.pi * (50 * times + np.interp(times, seconds, turns))
            if kind == "mains":
                block = 0.5 * np.cos(hum) + 0.02 * np.cos(3 * hum) + 0.001 * rng.normal(size=len(times))
            else:
                steady = np.cos(2 * np.pi * np.outer(times, [440.123, 1500, 9000.5])) @ [0.3, 0.1, 0.002]
                block = steady + 0.05 * np.cos(hum) + 0.01 * rng.normal(size=len(times))
            file.write(block)


def write_table(path: Path) -> None:
    tones = np.cos(2 * np.pi * np.outer(np.arange(64), FREQUENCIES["table"])) @ [1, 0.5]
    np.savetxt(path, tones + 0.05 * np.random.default_rng(0).normal(size=64), "%.5f")


def measure(path: Path, kind: str, count: int, checkout: Path | None) -> dict[str, object]:
    runs = [run(path, checkout) for _ in range(5 if kind == "table" else 1)]
    best = min(runs, key=lambda one: one.cpu_seconds)
    found = np.array([line["frequency"] for line in best.printed["lines"]])
    misses = abs(np.subtract.outer(FREQUENCIES[kind], found) / found).min(axis=1, initial=np.inf)
    return {
        "record": kind,
        "samples": count,
        "code": checkout.name if checkout else "this",
        "CPU seconds": round(best.cpu_seconds, 2),
        "peak MB": best.megabytes,
        "rows": len(found),
        "tones found": f"{np.sum(misses < 0.01)} of {len(misses)}",
    }


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument("--records", nargs="+", choices=FREQUENCIES, default=list(FREQUENCIES))
    parser.add_argument("--against", type=Path, help="a checkout, for the table and the longer mains")
    args = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for kind in args.records:
            counts = [64] if kind == "table" else [SOUNDS[kind][1] // 10, SOUNDS[kind][1]]
            for count in counts:
                file = Path(folder) / ("table.txt" if kind == "table" else "sound.wav")
                if kind == "table":
                    write_table(file)
                else:
                    write_sound(file, kind, count)
                rows.append(measure(file, kind, count, None))
                print(rows[-1], file=sys.stderr)
            if args.against and kind != "tones":
                rows.append(measure(file, kind, count, args.against))
    timing.show(pd.DataFrame(rows), "fit_long", args.save)


if __name__ == "__main__":
    main()
