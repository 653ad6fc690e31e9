"""Methods that joined a stored study by `linespec publish`, with no edit to the study's own file.

They are listed in `entrants.yaml` beside the stored rows, as items of `methods`.
"""

from pathlib import Path
from typing import Any

from linespec import paths
from linespec.bench.study import schema, yaml_file
from linespec.bench.study.study import Entry

DATA = paths.PAPER_FIGURES / "data"
HEADER = "# Written by `linespec publish`: the methods with rows here that the study's file does not list.\n"


def file(stored: str) -> Path:
    return DATA / stored / "entrants.yaml"


def read(stored: str) -> list[dict[str, Any]]:
    path = file(stored)
    if not path.exists():
        return []
    listed = yaml_file.read(path)
    schema.validate(listed, f"{stored}/{path.name}", partial=True)
    return listed["methods"]


def add(stored: str, entry: Entry, trials: dict[str, int]) -> None:
    """List the entry with its trials in each experiment, in place of any earlier one with its label."""
    item = entry.as_item() | {"experiments": list(trials), "trials": trials}
    items = {other["label"]: other for other in read(stored)} | {entry.label: item}
    file(stored).write_text(HEADER + yaml_file.dump({"methods": list(items.values())}), encoding="utf-8")
