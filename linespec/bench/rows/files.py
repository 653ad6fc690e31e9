"""Rows in Parquet files. Every released format is read as today's."""

import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from linespec.bench.rows import columns

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
Machine = dict[str, Any]
T = TypeVar("T")

SCHEMA = pa.schema({name: pa.type_for_alias(kind) for name, kind in columns.TYPES.items()})
REPEATED = ["metric_fingerprints"]  # long text with few values, which is read as a dictionary
RIVALS = "rivals.parquet"  # beside a run's trials.parquet: the stored rows that it is ranked against


class Damaged(ValueError):
    """A file of rows is cut short or corrupt. One that merely cannot be read just now raises `OSError`."""


def read_rows(path: str | Path, *, rivals: bool = False) -> "pd.DataFrame":
    """Read the rows of any released format, with today's columns.

    Parameters
    ----------
    path
        A Parquet file, a folder of them, or a study's output folder. Of an output folder, the rows are those
        of its last finished run.
    rivals
        Also give the stored rows of the methods that the run left out, on the same trials. These are the
        rows that its leaderboard ranks. It needs a study's output folder.

    Returns
    -------
    pandas.DataFrame
        One row for each trial of each method.
    """
    path = Path(path).expanduser()
    if not path.exists():
        raise ValueError(f"there is no file or folder {path}")
    if (path / "tables" / "trials.parquet").is_file():
        path = path / "tables" / "trials.parquet"
    paths = [path] if path.is_file() else sorted(path.rglob("*.parquet"))
    gathered = [found for found in paths if found.parts[-2:] == ("tables", "trials.parquet")]
    if not paths:
        raise ValueError(f"{path} holds no Parquet file of rows")
    if rivals and (len(gathered) != 1 or not gathered[0].with_name(RIVALS).is_file()):
        raise ValueError(f"{path} has no rows of rivals: give the output folder of a whole run of one study")
    rows = read([*gathered, gathered[0].with_name(RIVALS)] if rivals else gathered or paths)
    return rows.astype(dict.fromkeys(REPEATED, "str"))


def read(
    paths: Iterable[Path], wanted: list[str] | None = None, among: list[str] | None = None
) -> "pd.DataFrame":
    """All rows, or those whose instance is `among` some."""
    tables = (table(path, wanted) for path in paths)
    rows = joined(own if among is None else own.filter(pc.field("instance").isin(among)) for own in tables)
    return (rows.select(wanted) if wanted else rows).to_pandas()


def table(path: Path, wanted: list[str] | None = None, *, estimates: bool = False) -> pa.Table:
    """Those of the `wanted` columns that the file has; by default all but the estimates."""
    version = about(path)["format"]

    def load(file: Any) -> pa.Table:
        repeated = REPEATED if version > 1 else None
        parquet = pq.ParquetFile(file, page_checksum_verification=True, read_dictionary=repeated)
        names = [name for name in parquet.schema_arrow.names if estimates or name != columns.ESTIMATE]
        return parquet.read([name for name in names if not wanted or name in (*wanted, "hidden")])

    rows = _opened(path, load).replace_schema_metadata()
    rows = _from_format_1(rows) if version == 1 else rows
    return rows.select([name for name in rows.column_names if not wanted or name in wanted])


def from_rows(rows: list[Row]) -> pa.Table:
    """A column that is not in `columns.TYPES` takes the type of its values."""
    types = {field.name: field.type for field in SCHEMA}
    arrays = {}
    for name in dict.fromkeys([*columns.TYPES, *(name for row in rows for name in row)]):
        values = [row.get(name) for row in rows]
        if columns.TYPES.get(name) == "float32":  # Arrow refuses an integer that it would have to round
            values = [None if value is None else float(value) for value in values]
        arrays[name] = pa.array(values, types.get(name))
    return _compact(pa.table(arrays))


def from_frame(rows: "pd.DataFrame") -> pa.Table:
    table = pa.Table.from_pandas(rows, preserve_index=False).replace_schema_metadata()
    types = {field.name: field.type for field in _compact(SCHEMA.empty_table()).schema}
    plain = {pa.large_string(): pa.string()}
    return table.cast(pa.schema((f.name, types.get(f.name, plain.get(f.type, f.type))) for f in table.schema))


def joined(tables: Iterable[pa.Table]) -> pa.Table:
    """A column that is text in one table and a number in another becomes text."""
    parts = [_compact(SCHEMA.empty_table()), *tables]
    kinds: dict[str, set[bool | str]] = {}
    for field in (field for part in parts for field in part.schema if field.type != pa.null()):
        numeric = pa.types.is_integer(field.type) or pa.types.is_floating(field.type)
        kinds.setdefault(field.name, set()).add(numeric or str(field.type))
    mixed = {name for name, found in kinds.items() if len(found) > 1}
    if mixed:
        schemas = (
            [f.with_type(pa.string()) if f.name in mixed else f for f in part.schema] for part in parts
        )
        parts = [part.cast(pa.schema(fields)) for part, fields in zip(parts, schemas, strict=True)]
    return pa.concat_tables(parts, promote_options="permissive")


def write(path: Path, rows: pa.Table, machines: Iterable[Machine] = ()) -> None:
    """Write the file atomically. `machines` describes where the rows were computed."""
    distinct = {json.dumps(machine, sort_keys=True): machine for machine in machines}
    metadata = {"linespec": json.dumps({"format": columns.FORMAT, "machines": list(distinct.values())})}
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            with pq.ParquetWriter(file, rows.schema, **_encoding(rows.schema)) as writer:
                writer.write_table(rows)
                writer.add_key_value_metadata(metadata)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _encoding(schema: pa.Schema) -> dict[str, Any]:
    """Floats seldom repeat, so they are split by byte in place of a dictionary. That saves a quarter."""
    floats = [field.name for field in schema if pa.types.is_floating(field.type)]
    return {
        "compression": "zstd",
        "use_byte_stream_split": floats,
        "use_dictionary": [name for name in schema.names if name not in floats],
        "write_page_checksum": True,
        "store_schema": False,
    }


def about(path: Path) -> dict[str, Any]:
    """A file's format version and machines."""
    metadata = _opened(path, lambda file: json.loads((pq.read_metadata(file).metadata or {})[b"linespec"]))
    if metadata["format"] > columns.FORMAT:
        raise ValueError(
            f"{path} has format {metadata['format']}, newer than {columns.FORMAT}: upgrade linespec"
        )
    return metadata


def machines(paths: Iterable[Path]) -> list[Machine]:
    return [machine for path in paths for machine in about(path)["machines"]]


def _opened(path: Path, use: Callable[[Any], T]) -> T:
    """Call `use` on the open file. Arrow reports bad content as an `OSError` that has no error number."""
    try:
        with pa.OSFile(str(path)) as file:
            return use(file)
    except (OSError, ValueError, KeyError) as error:
        if getattr(error, "errno", None):
            raise
        raise Damaged(f"{path} is damaged, or holds no linespec rows: {error}") from None


def _from_format_1(rows: pa.Table) -> pa.Table:
    """Add the columns of format 2 whose values are known. Every stored value stays as it is."""
    is_synthetic = rows["hidden"].is_null(nan_is_null=True)
    rows = rows.append_column("scenario", pc.if_else(is_synthetic, "lines", "holdout"))
    for name, value in columns.ADDED_TO_FORMAT_1.items():
        rows = rows.append_column(name, pa.repeat(value, len(rows)))
    return _compact(rows)


def _compact(rows: pa.Table) -> pa.Table:
    for name in REPEATED:
        rows = rows.set_column(rows.column_names.index(name), name, rows[name].dictionary_encode())
    return rows
