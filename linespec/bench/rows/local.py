"""The rows that earlier runs left in a results folder: one folder for each version of a method."""

import shutil
from pathlib import Path

import pyarrow as pa

from linespec.bench.rows import files, journal
from linespec.bench.run import provenance
from linespec.bench.study.contenders import Contender
from linespec.bench.study.plan import limits_tag

AFRESH = "afresh"  # a file in a method's folder: no row from outside that folder is used


def paths(contender: Contender, folder: Path) -> list[Path]:
    """The shards and journals that hold valid rows of this method, with those in `folder` first."""
    others = [] if is_afresh(folder) else sorted(contender.accepted - {contender.fingerprint})
    folders = [folder, *map(folder.with_name, others)]
    return [
        path for each in folders for kind in ("parquet", "journal") for path in sorted(each.glob(f"*.{kind}"))
    ]


def read(
    contender: Contender, path: Path, instances: set[str] | None = None
) -> tuple[pa.Table, list[files.Machine]]:
    """A file's rows and the machines that computed them. With `instances`, those rows and their estimates.

    A trial that failed under other limits is left out, and so is all of a damaged file.
    """
    nothing: tuple[pa.Table, list[files.Machine]] = files.joined([]), []
    try:
        if path.suffix == ".journal":
            rows, machines = files.from_rows(journal.read(path)), [provenance.machine()]
        elif instances is None or instances & set(files.table(path, ["instance"])["instance"].to_pylist()):
            rows, machines = files.table(path, estimates=instances is not None), files.machines([path])
        else:
            return nothing
    except (files.Damaged, FileNotFoundError):  # another job may just have replaced it
        return nothing
    failures_stand = path.name.startswith(limits_tag(contender))
    keep = [
        (failures_stand or status == "ok") and (instances is None or instance in instances)
        for status, instance in zip(rows["status"].to_pylist(), rows["instance"].to_pylist(), strict=True)
    ]
    if not any(keep):
        return nothing
    return rows.filter(keep), machines


def is_afresh(folder: Path) -> bool:
    return (folder / AFRESH).exists()


def start_afresh(folder: Path) -> None:
    """Set the folder's rows aside, in place of any that were set aside before."""
    if folder.exists() and any(path.name != AFRESH for path in folder.iterdir()):
        shutil.rmtree(folder.with_suffix(".replaced"), ignore_errors=True)
        folder.rename(folder.with_suffix(".replaced"))
    folder.mkdir(parents=True, exist_ok=True)
    (folder / AFRESH).touch()


def damage(path: Path, count: int) -> str:
    """What is wrong with a shard that should have `count` rows; nothing if it is whole or not there."""
    try:
        if path.exists() and len(files.table(path, estimates=True)) != count:
            return f"{path} is damaged: rows are missing."
    except files.Damaged as error:
        return str(error)
    return ""
