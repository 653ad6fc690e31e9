"""Whether an existing row can be reused for a trial of today's study, and if not, why."""

import functools
import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from linespec.bench.rows import equal
from linespec.bench.study.trials import Cell, Source

if TYPE_CHECKING:
    from linespec.bench.study.contenders import Contender


def same_scenario(cell: Cell, scenario_fingerprint: str) -> bool:
    return scenario_fingerprint in cell.accepted


@functools.lru_cache(maxsize=4096)
def to_score(source: Source, metric_fingerprints: str) -> frozenset[str]:
    """The metrics that the row lacks, or that other code computed."""
    lacking = source.metrics.keys() - equal.parse(metric_fingerprints).keys()
    return frozenset(lacking | equal.outdated(metric_fingerprints, source.metrics))


def stands(source: Source, metric_fingerprints: str, *, as_rival: bool = False) -> bool:
    """Whether a row can be used as it is. One that has no estimate cannot be scored again.

    None of its metrics may be outdated. It must have those that the study lists, unless it is a rival's.
    """
    needed = {*equal.parse(metric_fingerprints), *(() if as_rival else source.listed)}
    return not to_score(source, metric_fingerprints) & needed


def reasons_to_compute_again(
    contenders: Mapping[str, "Contender"], cells: list[Cell], results: Path
) -> list[str]:
    """A sentence for each method or scenario that has changed since the last finished run in `results`."""
    try:
        earlier = json.loads((results / "provenance.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return []

    reasons = []
    for key, contender in contenders.items():
        if earlier.get("fingerprints", {}).get(key, contender.fingerprint) in contender.accepted:
            continue
        before = earlier.get("sources", {}).get(key)
        if before is None:
            cause = "its code, its options or numerical code of linespec that it calls"
        else:
            names = sorted(before.keys() | contender.sources.keys())
            cause = ", ".join(name for name in names if before.get(name) != contender.sources.get(name))
        reasons.append(f"The last run's rows of {key} are not reused, since this has changed: {cause}.")

    for name, fingerprint in earlier.get("scenarios", {}).items():
        sources = {cell.source for cell in cells if cell.source.scenario == name}
        if any(fingerprint not in source.accepted for source in sources):
            reasons.append(
                f"The last run's rows of scenario '{name}' are not reused, since its code has changed."
            )
    return reasons
