"""The methods of a study: their labels, the sweeps of their options, and the choice of `methods=`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from linespec.bench.study import sweeps
from linespec.bench.study.study import Entry
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources

MAX_ENTRIES = 1000


def expand(
    items: list[Any], folders: tuple[Path, ...], taken: set[str], experiments: Iterable[str] = ()
) -> list[Entry]:
    """One entry for each item, or for each setting of its sweep.

    `taken` holds the column names that are in use, and `experiments` the names of the study's experiments.
    """
    entries: list[Entry] = []
    for item in items:
        given: dict[str, Any] = {"name": item} if isinstance(item, str) else item
        label, options = given.get("label", given["name"]), given.get("options", {})
        twice = options.keys() & given.get("sweep", {}).keys()
        if twice:
            raise ValueError(f"method '{label}' both sets and sweeps the option {twice.pop()}")
        try:
            axes = {name: sweeps.axis(name, v, MAX_ENTRIES) for name, v in given.get("sweep", {}).items()}
            settings = sweeps.settings(axes, MAX_ENTRIES - len(entries))
        except ValueError as error:
            raise ValueError(f"method '{label}': {error}") from None

        described = _description(given["name"], folders)
        display = given.get("display", given.get("label", described.get("DISPLAY", label)))
        trials = given.get("trials", {})
        for setting in settings:
            suffix = "".join(f" {name}={value}" for name, value in setting.items())
            entries.append(
                Entry(
                    label + suffix,
                    given["name"],
                    options | setting,
                    apart=given.get("apart", False),
                    trials=trials if isinstance(trials, dict) else dict.fromkeys(experiments, trials),
                    display=f"{display}{suffix}",
                    origin=str(described.get("ORIGIN", "")),
                    family=label,
                    swept={f"option_{n}" if n in taken else n: value for n, value in setting.items()},
                    told=given.get("told", {}),
                    by_experiment=given.get("by_experiment", {}),
                    tuning=given.get("tuning", {}),
                )
            )
    return entries


def by_label(entries: Iterable[Entry]) -> dict[str, Entry]:
    labelled: dict[str, Entry] = {}
    for entry in entries:
        if labelled.setdefault(entry.label, entry) != entry:
            raise ValueError(f"two different methods are labelled '{entry.label}': give each its own label")
    if len(labelled) > MAX_ENTRIES:
        raise ValueError(f"the study has {len(labelled):,} methods, above the limit of {MAX_ENTRIES:,}")
    return labelled


def label_of(name: str, entries: dict[str, Entry]) -> str:
    """The label that a user means by this name, which may be the one that the figures display."""
    if any(name in (entry.label, entry.family) for entry in entries.values()):
        return name
    displayed = [entry.label for entry in entries.values() if entry.display == name]
    if len(displayed) > 1:
        raise ValueError(f"'{name}' is displayed for {' and '.join(displayed)}: give one of these labels")
    return displayed[0] if displayed else name


def _description(name: str, folders: tuple[Path, ...]) -> dict[str, Any]:
    """A method's declared constants. An unknown method has none, and is refused only if it is run."""
    try:
        return sources.description(discovery.file_of(discovery.find(name, folders)[1]))
    except ValueError:
        return {}
