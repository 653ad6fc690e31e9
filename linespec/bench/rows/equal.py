"""The ledger of fingerprints that are proved equal. Only `linespec prove` writes it.

Moving code changes its fingerprint and not its results. Each group in the ledger holds the fingerprints that
one plug-in, with one set of options, has had while replays of its published rows gave the same results.
"""

import functools
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from linespec.bench.rows import columns
from linespec.paths import PAPER_FIGURES

FILE = PAPER_FIGURES / "data" / "equal-fingerprints.json"

Group = dict[str, Any]


def marks(kind: str, name: str, fingerprint: str) -> frozenset[str]:
    """This fingerprint, and all that are proved equal to it."""
    groups = _containing(kind, name, {fingerprint})
    return frozenset([fingerprint]).union(*(group["fingerprints"] for group in groups))


def add(kind: str, name: str, options: dict[str, Any], stored: str, today: str, replayed: int) -> None:
    """Record that two fingerprints are equal. Their groups become one."""
    joined = _containing(kind, name, {stored, today})
    members = [*(known for group in joined for known in group["fingerprints"]), stored, today]
    group = {"kind": kind, "name": name, "options": options, "replayed": replayed}
    others = [other for other in _groups() if other not in joined]
    _write([*others, group | {"fingerprints": list(dict.fromkeys(members))}])


def remove(kind: str, name: str, refuted: str) -> None:
    """Take a fingerprint out of its group, so that a proof of another member does not vouch for it."""
    changed = _containing(kind, name, {refuted})
    if changed:
        rest = [
            g | {"fingerprints": [mark for mark in g["fingerprints"] if mark != refuted]} for g in changed
        ]
        others = [other for other in _groups() if other not in changed]
        _write([*others, *(group for group in rest if len(group["fingerprints"]) > 1)])


def describe(metrics: dict[str, str]) -> str:
    """The text of a row's `metric_fingerprints`, from the fingerprint of each metric's column."""
    return " ".join(f"{column}={mark}" for column, mark in sorted(metrics.items()))


@functools.cache
def parse(text: str) -> dict[str, str]:
    """The inverse of `describe`."""
    if text == columns.FORMAT_1:
        return dict.fromkeys(columns.FORMAT_1_METRICS, text)
    pairs = (word.rpartition("=") for word in text.split())
    return {column: mark for column, _, mark in pairs}


def outdated(text: str, metrics: dict[str, tuple[str, str]]) -> set[str]:
    """The columns of a row that other code than today's computed."""
    stored = parse(text)
    return {
        column
        for column, (name, today) in metrics.items()
        if column in stored and stored[column] not in marks("metric", name, today)
    }


def _containing(kind: str, name: str, fingerprints: set[str]) -> list[Group]:
    own = (group for group in _groups() if (group["kind"], group["name"]) == (kind, name))
    return [group for group in own if fingerprints.intersection(group["fingerprints"])]


def _write(groups: Iterable[Group]) -> None:
    FILE.parent.mkdir(parents=True, exist_ok=True)
    FILE.write_text("[\n" + ",\n".join(sorted(map(json.dumps, groups))) + "\n]\n")
    _read.cache_clear()


def _groups() -> list[Group]:
    return _read(FILE, FILE.stat().st_mtime_ns, FILE.stat().st_size) if FILE.exists() else []


@functools.cache
def _read(path: Path, *_version: int) -> list[Group]:
    return json.loads(path.read_text())
