"""What each part of sbl-varpro is worth: the change in its results when that part alone is switched off.

All problems come from the tuning seed and the tuning slices. Data sets that are not at hand are left out,
and named. The costly steps of each problem are cached, since most of them are the same with a part off.
"""

import functools
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
from scipy.signal import butter, lfilter

import linespec
from benchmarks import ordinary_records, timing
from benchmarks.sbl_varpro_speed import SEED, tuning_slices
from linespec import Problem
from linespec.bench.metrics.success import THRESHOLD
from linespec.methods.sbl_varpro import (
    gibbs,
    initialise,
    model,
    moves,
    noise,
    posterior,
    search,
    settings,
    spectrum,
)

MAX_SNR_DB = 100.0  # above this, all results count as equally good
SCENARIOS: list[dict[str, Any]] = [
    {"K": 6, "M": 32, "snr_db": 30, "decay_time": 63.5, "decay_ratio": 6},
    {"K": 5, "M": 64, "snr_db": 60, "outliers": 6},
    {"K": 5, "M": 40, "snr_db": 25, "sampling": "gap"},
    {"K": 5, "M": 32, "snr_db": 25, "sampling": "coprime"},
    {"K": 5, "M": 40, "snr_db": 5},
    {"K": 12, "M": 50, "snr_db": 15},
    {"K": 5, "M": 64, "snr_db": 15, "correlation": 0.9},
    {"K": 16, "M": 65, "magnitudes": "hankel", "pair": 1e-4},
    {"N": 48, "K": 20, "M": 48},
    {"N": 1000, "K": 2, "M": 1000, "pair": 5e-4},
    {"N": 2000, "K": 12, "M": 1000, "snr_db": 20},
]


def nothing(*_: Any, **__: Any) -> Iterator[Any]:
    return iter(())


# Each part, and the attribute whose replacement switches it off.
PARTS: dict[str, tuple[object, str, Any]] = {
    "crowded starts": (settings, "MAX_START_GRID", 0),
    "trades": (initialise, "_trade", lambda fit, most: fit),
    "second spectrum": (settings, "SPECTRA", settings.SPECTRA[:1]),
    "dropping idle lines": (settings, "IDLE_LOSS", 0.0),
    "subspace start": (initialise, "_has_subspace", lambda model: False),
    "fading starts": (settings, "FADING_FILLS", ()),
    "common decay": (initialise, "_common_decay", lambda model: np.zeros(model.samples.dimensions)),
    "coloured start": (initialise, "_coloured_start", nothing),
    "several peaks at once": (search.Search, "_grow_by_several", lambda self, fit: None),
    "damped peaks": (moves, "decay_rates", lambda fit: []),
    "tones at 0 and pi": (moves, "add_edge_tone", nothing),
    "split": (moves, "split", nothing),
    "merge": (moves, "merge", nothing),
    "merge with mirror image": (moves, "merge_with_mirror", nothing),
    "dropping the briefest line": (moves, "drop_briefest", nothing),
    "aliases": (moves, "aliases", nothing),
    "adding decays": (moves, "add_decays", nothing),
    "removing decays": (moves, "remove_decay", nothing),
    "outliers": (moves, "change_outliers", nothing),
    "colour": (moves, "change_colour", nothing),
    "a line in place of a colour": (search.Search, "_line_for_colour", nothing),
    "noise floor": (model, "Floor", lambda samples, spectrum: noise.Floor(samples, None)),
    "transients are not noise": (settings, "TRANSIENT_FALSE_ALARM", 0.0),
    "separating lines": (posterior, "separate", lambda fit: fit),
    "averaging over lines": (posterior, "_average_over_lines", lambda fit: None),
    "smooth spectrum": (settings, "MAX_SMOOTH_SAMPLES", 0),
}
CACHED = [
    (model, "refine"),
    (noise, "likeliest_colour"),
    (spectrum, "sparse_powers"),
    (spectrum, "smooth_fill"),
    (gibbs, "mean_amplitudes"),
    (initialise, "_beyond_tangents"),
]


@dataclass(frozen=True)
class Case:
    group: str
    problem: Problem
    order: int | None = None  # the true number of complex lines, if it is known


def cases(size: int) -> Iterator[Case]:
    for trial in range(10 * size):  # near the phase transition, where about two thirds are recovered
        samples = 20 + 3 * (7 * trial % 23)
        lines = round(samples * (0.38 + 0.024 * (trial % 11)))
        yield Case("grid", timing.draw(SEED, 127, lines, samples, trial=trial))
    for keywords in SCENARIOS:
        for trial in range(2 * size):
            problem = linespec.draw("mixed", seed=SEED, trial=trial, **({"N": 127} | keywords))
            yield Case("scenarios", problem, problem.order)
    for number in range(21 * size):
        record = ordinary_records.record(number, SEED)
        problem = Problem(signal=record.signal, indices=record.indices, values=record.values)
        yield Case("ordinary", problem, record.order)
    for trial in range(size):
        yield Case("ordinary", tone_beside_a_band(trial), 2)
    for problem in tuning_slices(("field", "random"), max(size // 2, 1)):
        yield Case("measured", problem)


def tone_beside_a_band(trial: int) -> Problem:
    """A long record, whose noise is neither white nor of the colour that the method fits."""
    rng, times = np.random.default_rng([SEED, trial]), np.arange(1000)
    band = lfilter(*butter(4, [0.3, 0.5], "band"), rng.standard_normal(len(times)))
    signal = np.cos(2.5 * times)
    return Problem(signal=signal, indices=times, values=signal + band + 0.1 * rng.standard_normal(len(times)))


def cache_key(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, noise.Whitener):
        return cache_key(value.factor), cache_key(value.carried)
    if isinstance(value, model.LineFit):
        return cache_key(value.omegas), cache_key(value.residual), value.model.damped
    return None if isinstance(value, model.Atoms) else value  # the times are an argument of their own


def cached(function: Callable[..., Any]) -> Callable[..., Any]:
    results = {}

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        key = tuple(map(cache_key, (*arguments, *keywords.values())))
        if key not in results:
            results[key] = function(*arguments, **keywords)
        return results[key]

    return call


def outcome(case: Case) -> dict[str, float]:
    problem = case.problem
    found = linespec.estimate(problem.values, problem.indices, problem.length, "sbl-varpro")
    error = np.linalg.norm((found.signal - problem.signal)[problem.scored])
    error /= np.linalg.norm(problem.signal[problem.scored])
    snr_db = min(-20 * np.log10(error + 1e-300), MAX_SNR_DB)
    largest = abs(found.amplitudes).max(initial=0) / abs(problem.values).max()
    return {
        "score": 100.0 * (error < THRESHOLD) if case.group == "grid" else snr_db,
        "wrong order": np.nan if case.order is None else float(len(found.omegas) != case.order),
        "cancelling": float(largest > 2),
        "steps": found.iterations,
    }


def run(size: int, parts: list[str]) -> pd.DataFrame:
    rows = []
    for number, case in enumerate(cases(size)):
        with ExitStack() as stack:
            for module, name in CACHED:
                stack.enter_context(mock.patch.object(module, name, cached(getattr(module, name))))
            rows.append({"case": number, "group": case.group, "off": "", **outcome(case)})
            for part in parts:
                with mock.patch.object(*PARTS[part]):
                    rows.append({"case": number, "group": case.group, "off": part, **outcome(case)})
    return pd.DataFrame(rows)


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    scores = rows.groupby(["off", "group"]).score.mean().unstack()
    totals = rows.groupby("off")[["wrong order", "cancelling", "steps"]].sum()
    lines = []
    for part in rows.off.unique()[1:]:
        score, total = scores.loc[part] - scores.loc[""], totals.loc[part] - totals.loc[""]
        lines.append(
            {
                "switched off": part,
                "grid (% recovered)": f"{score['grid']:+.1f}",
                **{
                    f"{group} (dB)": f"{score[group]:+.2f}" for group in ("scenarios", "measured", "ordinary")
                },
                "wrong orders": f"{total['wrong order']:+.0f}",
                "cancelling lines": f"{total['cancelling']:+.0f}",
                "steps": f"{total['steps'] / totals.steps['']:+.0%}",
            }
        )
    return pd.DataFrame(lines)


def main() -> None:
    parser = timing.parser(__doc__)
    parser.add_argument(
        "--size", type=int, default=3, help="a unit is about 65 problems, and takes about 40 s"
    )
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS), metavar="PART")
    args = parser.parse_args()
    if args.size < 1:
        parser.error("the size must be 1 or more")
    rows = run(args.size, args.parts)
    print(rows[rows.off == ""].groupby("group").score.agg(["size", "mean"]))
    timing.show(summary(rows), "sbl_varpro_parts", args.save)


if __name__ == "__main__":
    main()
