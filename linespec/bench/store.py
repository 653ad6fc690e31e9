"""The result format: rows in Parquet files, and in a journal while a shard is being computed."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

FORMAT = 1
POINT = ["N", "K", "M", "snr_db", "separation", "hidden"]
KEY = ["experiment", "method", *POINT, "trial"]
SCHEMA = pa.schema(
    {
        "experiment": pa.string(),
        "method": pa.string(),
        "N": pa.int64(),
        "K": pa.int64(),
        "M": pa.int64(),
        "snr_db": pa.float64(),
        "separation": pa.float64(),
        "hidden": pa.float64(),
        "trial": pa.int64(),
        "seed": pa.int64(),
        "instance": pa.string(),
        "told": pa.string(),
        "status": pa.string(),
        "message": pa.string(),
        "rel_error": pa.float64(),
        "rsnr_db": pa.float64(),
        "success": pa.bool_(),
        "order": pa.float32(),  # counts are floats, since a failed trial has none
        "frequency_error": pa.float32(),
        "rank": pa.float32(),
        "column_error": pa.float32(),
        "objective": pa.float64(),
        "crb_db": pa.float32(),
        "crb_frequency": pa.float32(),
        "seconds": pa.float32(),
        "iterations": pa.float32(),
        "converged": pa.bool_(),
        "fingerprint": pa.string(),
    }
)

Row = dict[str, Any]


class Damaged(ValueError):
    """A file of rows is cut short or corrupt."""


def frame(rows: Iterable[Row]) -> pd.DataFrame:
    return pa.Table.from_pylist(list(rows), SCHEMA).to_pandas()


def write(path: Path, rows: pd.DataFrame, machines: Iterable[dict[str, Any]] = ()) -> None:
    """Write whole or not at all. `machines` describes where the rows were computed."""
    distinct = {json.dumps(machine, sort_keys=True): machine for machine in machines}
    about = json.dumps({"format": FORMAT, "machines": list(distinct.values())})
    table = pa.Table.from_pandas(rows, SCHEMA, preserve_index=False).replace_schema_metadata(
        {"linespec": about}
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            pq.write_table(table, file, compression="zstd", write_page_checksum=True)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def about(path: Path) -> dict[str, Any]:
    """A file's format version and machines."""
    try:
        metadata = json.loads((pq.read_schema(path).metadata or {})[b"linespec"])
    except (OSError, ValueError, KeyError) as error:
        raise Damaged(f"{path} is damaged, or holds no linespec rows: {error}") from None
    if metadata["format"] > FORMAT:
        raise ValueError(f"{path} has format {metadata['format']}, newer than {FORMAT}: upgrade linespec")
    return metadata


def machines(paths: Iterable[Path]) -> list[dict[str, Any]]:
    return [machine for path in paths for machine in about(path)["machines"]]


def table(path: Path) -> pa.Table:
    about(path)
    try:
        return pq.ParquetFile(path, page_checksum_verification=True).read().replace_schema_metadata()
    except (OSError, ValueError) as error:
        raise Damaged(f"{path} is damaged: {error}") from None


def read(paths: Iterable[Path]) -> pd.DataFrame:
    return pa.concat_tables([SCHEMA.empty_table(), *map(table, paths)]).to_pandas()


def append(journal: Path, row: Row) -> None:
    """Each entry opens with a line break, so one that was cut short cannot spoil the next."""
    with journal.open("a", encoding="utf-8") as file:
        file.write("\n" + json.dumps(row, default=lambda scalar: scalar.item()))


def read_journal(journal: Path) -> list[Row]:
    """The entries that were written whole."""
    try:
        lines = journal.read_bytes().splitlines()
    except FileNotFoundError:  # its shard is finished
        return []
    rows = []
    for line in lines:
        try:
            rows.append(json.loads(line))
        except ValueError:
            continue
    return rows
