"""A digest of the problems of each published point, which shows whether they are still drawn the same.

A row's `instance` is a key, and does not cover everything that is drawn. A hash would not serve either: among
millions of samples, some round the other way on another processor. So the digest is a weighted sum over all
of a point's trials, and two digests agree if they are within `TOLERANCE`.
"""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from linespec.bench.rows import published
from linespec.bench.run.scoring import Scorer
from linespec.bench.study.trials import Cell, Trial
from linespec.problem import Problem

FIELDS = ("values", "indices", "signal", "omegas", "amplitudes", "dampings", "noise_variance", "order")
TOLERANCE = 1e-8  # each field adds about 1 to the sum, and rounding about 1e-13
DECIMALS = 10

Digest = tuple[int, float, float]  # the number of trials, and the real and imaginary parts of the sum


def changed(cells: Iterable[Cell]) -> list[Cell]:
    """The cells whose trials are not drawn as recorded. A point that has no digest counts as changed."""
    recorded, scorer = _read(), Scorer()
    agrees: dict[str, bool] = {}  # studies share points, and each is drawn once
    cells = list(cells)
    for cell in cells:
        name = _name(cell)
        if name in recorded and name not in agrees:
            trials, *parts = recorded[name]
            agrees[name] = abs(complex(*_digest(scorer, cell, trials)[1:]) - complex(*parts)) <= TOLERANCE
    return [cell for cell in cells if not agrees.get(_name(cell))]


def record(trials: Mapping[Cell, int], *, replace: bool = False) -> None:
    """Make the digests cover this many trials of each cell.

    A point that is no longer drawn as recorded is refused, unless `replace` is set.
    """
    recorded, scorer = _read(), Scorer()
    differing = changed(cell for cell in trials if _name(cell) in recorded)
    if differing and not replace:
        raise ValueError(
            f"the problems of experiment '{differing[0].source.experiment}' are not drawn as they were "
            "for the stored rows: the scenario or NumPy's random stream has changed"
        )
    for cell, count in trials.items():
        if cell in differing or recorded.get(_name(cell), (0,))[0] < count:
            recorded[_name(cell)] = _digest(scorer, cell, count)
    lines = (f"{json.dumps(name)}: {json.dumps(digest)}" for name, digest in sorted(recorded.items()))
    _file().parent.mkdir(parents=True, exist_ok=True)
    _file().write_text("{\n" + ",\n".join(lines) + "\n}\n")


def summed(problem: Problem, trial: int) -> complex:
    """One trial's share of the digest. It depends on the direction and the norm of each field."""
    total = 0j
    for place, name in enumerate(FIELDS):
        given = getattr(problem, name)
        values = np.nan_to_num(np.ravel(0 if given is None else given).astype(complex))
        norm = np.linalg.norm(values)
        if norm:
            weights = _weights(len(values) + 1, trial * len(FIELDS) + place)
            total += weights[1:] @ values / norm + weights[0] * np.log(norm)
    return total


def _weights(count: int, offset: int) -> np.ndarray:
    """Phases that look random, from integer arithmetic: no random generator, and no rounding."""
    prime = 2**31 - 1
    numbers = (np.arange(count, dtype=np.int64) * 48_271 + (offset + 1) * 1_000_003) % prime
    return np.exp(2j * np.pi * (numbers * numbers % prime * numbers % prime) / prime)


def _digest(scorer: Scorer, cell: Cell, trials: int) -> Digest:
    total = complex(sum(summed(scorer.problem(Trial(cell, number)), number) for number in range(trials)))
    return trials, round(total.real, DECIMALS), round(total.imag, DECIMALS)


def _name(cell: Cell) -> str:
    return f"{cell.source.scenario} {cell.first}"


def _file() -> Path:
    return published.DATA / "sample-digests.json"


def _read() -> dict[str, Digest]:
    return json.loads(_file().read_text()) if _file().exists() else {}
