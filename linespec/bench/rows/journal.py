"""The rows of a shard that is being computed, one line each, so that an interruption loses none."""

import base64
import json
from pathlib import Path

from linespec.bench.rows.columns import ADDED_TO_FORMAT_1, ESTIMATE
from linespec.bench.rows.files import Row


def append(journal: Path, row: Row) -> None:
    """Each entry opens with a line break, so one that was cut short cannot spoil the next."""
    if row.get(ESTIMATE):
        row = row | {ESTIMATE: base64.b64encode(row[ESTIMATE]).decode()}
    with journal.open("a", encoding="utf-8") as file:
        file.write("\n" + json.dumps(row, default=lambda scalar: scalar.item()))


def read(journal: Path) -> list[Row]:
    """The entries that were written whole."""
    try:
        lines = journal.read_bytes().splitlines()
    except FileNotFoundError:  # its shard is finished
        return []
    rows = []
    for line in lines:
        try:
            row = json.loads(line)
        except ValueError:
            continue
        if "scenario" not in row:  # format 1
            row |= ADDED_TO_FORMAT_1 | {"scenario": "lines" if row.get("hidden") is None else "holdout"}
        rows.append(row | {ESTIMATE: base64.b64decode(row[ESTIMATE])} if row.get(ESTIMATE) else row)
    return rows
