"""The works that a study's methods cite. Planning reads them, so this imports no large library."""

import re
from collections.abc import Iterable

from linespec.bench.study.study import Entry, Study
from linespec.paths import METHODS
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources

LIBRARY = METHODS / "references.bib"
KEY = r"[\w:./+-]+"
OPENING = re.compile(rf"@\w+\s*\{{\s*({KEY})\s*,", re.ASCII)

# For each method's label: its BibTeX keys with their entries. The entry of an unknown key is "".
Cited = dict[str, dict[str, str]]


def library() -> dict[str, str]:
    """The entries of methods/references.bib, by key."""
    entries = re.findall(r"^@.*?^}", LIBRARY.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return {_key(entry): entry for entry in entries}


def cited(study: Study, rivals: Iterable[Entry] = ()) -> Cited:
    """What the study's methods and these stored rivals declare as their REFERENCES."""
    entries, known = [*study.entries.values(), *rivals], library()
    works = {name: _works(name, study, known) for name in {entry.name for entry in entries}}
    return {entry.label: works[entry.name] for entry in entries}


def bibliography(works: Cited) -> str:
    """Each work once. An entry that a method spells out wins over the library's of the same key."""
    known = library()
    pairs = [pair for own in works.values() for pair in own.items()]
    entries = dict(pairs) | {key: entry for key, entry in pairs if entry not in ("", known.get(key))}
    missing = "% {} is cited, but has no entry here: take it from a bibliography of your own."
    return "\n".join(f"{entry or missing.format(key)}\n" for key, entry in entries.items())


def _works(name: str, study: Study, known: dict[str, str]) -> dict[str, str]:
    try:
        path = discovery.file_of(discovery.find(name, study.folders["method"])[1])
    except ValueError:  # such as a stored rival whose file is gone
        return {}
    given = sources.description(path).get("REFERENCES", ())
    works = {}
    for item in given if isinstance(given, tuple | list) else [given]:
        if isinstance(item, str) and re.fullmatch(KEY, item, re.ASCII):
            works[item] = known.get(item, "")
        elif isinstance(item, str) and _key(item.strip()):
            works[_key(item.strip())] = item.strip()
        else:
            raise ValueError(
                f"method '{name}': REFERENCES holds {item!r:.60}, "
                "which is neither a BibTeX key nor one whole entry such as '@misc{key, title = {Words}}'"
            )
    return works


def _key(entry: str) -> str:
    """The key of a BibTeX entry; or "" if the text is not exactly one entry with balanced braces."""
    opening, depth = OPENING.match(entry), 0
    for brace in re.finditer("[{}]", entry):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return opening[1] if opening and brace.end() == len(entry) else ""
    return ""
