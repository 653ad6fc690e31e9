"""Write the reference pages from the code: `envs/run python docs/generate.py`.

The pages are kept in git, so that they can be read as plain Markdown. A test fails if they are out of date.
"""

import argparse
import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from griffe import Docstring

import linespec
from linespec import cli
from linespec.bench.study import keys

FOLDER = Path(__file__).parent / "reference"
NOTICE = "<!-- Generated from the code by docs/generate.py. -->"
HELPERS = {  # public modules for the authors of methods, and their public names
    "linespec.lines": ("atoms", "from_omegas", "from_signal"),
    "linespec.refine": ("refine",),
    "linespec.external": ("octave", "command"),
}
LISTS = {"parameters": "Parameter", "attributes": "Attribute"}


def pages() -> dict[Path, str]:
    """The text of each reference page, by its path."""
    made = {"api.md": _api(), "commands.md": _commands(), "study-keys.md": _study_keys()}
    return {FOLDER / name: "\n\n".join([NOTICE, *blocks]) + "\n" for name, blocks in made.items()}


def _api() -> Iterator[str]:
    yield "# Python API"
    public = {"linespec": linespec.__all__} | HELPERS
    for module, names in public.items():
        for name in names:
            thing = getattr(importlib.import_module(module), name)
            yield f"## `{module}.{name}`"
            yield f"```text\n{name}{_signature(thing)}\n```"
            yield from _docstring(inspect.getdoc(thing) or "")


def _signature(thing: Any) -> str:
    """Without annotations, and with no default that is a path of this machine."""
    signature = inspect.signature(thing)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def _docstring(text: str) -> Iterator[str]:
    for section in Docstring(text).parse("numpy", warnings=False):
        kind = section.kind.value
        if kind == "text":
            yield section.value
        elif kind in LISTS:
            rows = [[f"`{item.name}`", _described(item)] for item in section.value]
            yield _table([LISTS[kind], "Meaning"], rows)
        elif kind in ("returns", "yields", "raises"):
            yield " ".join(f"**{kind.capitalize()}** {_described(item)}" for item in section.value)
        elif kind == "examples":
            yield from (
                part if style.value == "text" else f"```python\n{part}\n```" for style, part in section.value
            )
        else:
            yield section.value.description


def _described(item: Any) -> str:
    kind = f"`{item.annotation}`: " if item.annotation else ""
    return kind + " ".join(item.description.split())


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield "Bad input exits 2, with one line that names the cause. In a checkout, put `envs/run` first."
    for name, summary in cli.COMMANDS.items():
        yield f"## `linespec {name}`"
        yield f"{summary[0].upper()}{summary[1:]}."
        command = importlib.import_module(f"linespec.cli.{name}")
        if hasattr(command, "configure"):
            parser = argparse.ArgumentParser(add_help=False)
            command.configure(parser)
            shown = [action for action in parser._actions if action.help != argparse.SUPPRESS]
            rows = [[f"`{_usage(action)}`", (action.help or "") % vars(action)] for action in shown]
            yield _table(["Argument", "Meaning"], rows)


def _usage(action: argparse.Action) -> str:
    value = str(action.metavar or action.dest.upper())
    if not action.option_strings:
        return f"{value} ..." if action.nargs in ("*", "+") else value
    return ", ".join(action.option_strings) + ("" if action.nargs == 0 else f" {value}")


def _study_keys() -> Iterator[str]:
    yield "# Study keys"
    yield "[Studies](../studies.md) shows how they are used. A key in bold is required."
    for section in keys.SECTIONS:
        yield f"## {section.__name__}"
        yield inspect.getdoc(section) or ""
        rows = []
        for name, field in section.model_fields.items():
            choices = (
                re.findall(r"'([\w-]+)'", str(field.annotation)) if "Literal" in str(field.annotation) else []
            )
            one_of = f" One of {', '.join(f'`{choice}`' for choice in choices)}." if choices else ""
            rows.append(
                [f"**`{name}`**" if field.is_required() else f"`{name}`", f"{field.description}{one_of}"]
            )
        yield _table(["Key", "Meaning"], rows)


def _table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
