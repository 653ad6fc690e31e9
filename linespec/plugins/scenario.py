"""A loaded scenario: its keywords, and the problem that it draws for a seed and a trial."""

import hashlib
import inspect
import json
import typing
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from linespec.plugins.plugin import Plugin, suggest
from linespec.plugins.validation import problems
from linespec.problem import Problem

SEEDING = ("N", "K", "M")  # the values of these keywords enter the seed, unless the scenario defines `stream`
HASHED = ("signal", "indices", "values", "omegas", "amplitudes", "dampings", "noise_variance", "order")

RecordReader = Callable[[Path], np.ndarray]


class Scenario(Plugin):
    """A module that defines `draw`, as `linespec.problem` describes."""

    KIND, FUNCTION, ARGUMENTS = "scenario", "draw", 1

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            inspect.signature(self.function).bind(None, **dict.fromkeys(self.keywords))
        except TypeError as error:
            raise ValueError(f"`draw` of {self} must take `rng`, and then keywords: {error}") from None

    def defaults(self) -> dict[str, Any]:
        return {name: p.default for name, p in self.keywords.items() if p.default is not p.empty}

    def check_names(self, names: Mapping[str, Any]) -> None:
        for name in names:
            if name not in self.keywords:
                raise ValueError(f"{self} has no keyword '{name}'{suggest(name, self.keywords)}")
        for name in self.keywords:
            if name not in names and name not in self.defaults():
                raise ValueError(f"{self} needs the keyword '{name}'")

    def argument(self, name: str, value: Any, folder: Path, read: RecordReader) -> Any:
        """Convert a value from a study to the keyword's type, and check it. Paths start from `folder`.

        Where the annotation asks for it, a whole number changes type, a list becomes a tuple, and a file's
        name becomes a `Path`, or the array of samples that `read` finds in it.
        """
        value = value.item() if isinstance(value, np.generic) else value
        takes = _types(self.hints.get(name))
        if type(value) is float and value.is_integer() and int in takes and float not in takes:
            value = int(value)
        elif type(value) is int and float in takes and int not in takes:
            value = float(value)
        elif isinstance(value, list) and tuple in takes:
            value = tuple(value)
        elif isinstance(value, str | Path) and takes & {Path, np.ndarray} and self.complaint(name, value):
            value = folder / Path(value).expanduser()
            if not value.exists():
                raise ValueError(f"keyword {name} of {self}: there is no file {value}")
            value = value.resolve() if Path in takes else read(value)
        complaint = self.complaint(name, value)
        if complaint:
            raise ValueError(f"keyword {name}={value!r:.60} of {self}: {complaint}")
        return value

    def draw(self, seed: int, trial: int, arguments: Mapping[str, Any]) -> Problem:
        """Draw and validate a trial's problem. Any fault of the scenario is a `ValueError` of one line."""
        given = self.defaults() | dict(arguments)
        try:
            if hasattr(self.module, "stream"):
                stream = self.module.stream(**given)
            else:
                stream = [given[name] for name in SEEDING if type(given.get(name)) is int]
            found = self.function(np.random.default_rng([seed, *stream, trial]), **arguments)
        except (Exception, SystemExit) as error:
            is_refusal = self.built_in and isinstance(error, ValueError)  # already worded for the user
            raise ValueError(str(error) if is_refusal else f"{self} {self.raised(error)}") from error
        try:
            problem = problems.checked(found)
        except ValueError as error:
            raise ValueError(f"{self} returned no valid problem: {error}") from None
        if self.built_in and problem.instance:  # it names its problems itself, as in the published rows
            return problem
        return replace(problem, instance=_instance(problem, arguments))

    @property
    def built_in(self) -> bool:
        return self.module.__name__.startswith("linespec.bench.")


def _types(hint: Any) -> set[Any]:
    """The plain types that an annotation admits."""
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin is typing.Annotated:
        return _types(parts[0])
    if origin is typing.Union or origin is type(int | None):
        return set().union(*map(_types, parts))
    return {origin or hint}


def _instance(problem: Problem, arguments: Mapping[str, Any]) -> str:
    """The hash that identifies a problem in the rows. It is a key of stored results, so it must not change.

    The arrays count in single precision, so that the last bits of a maths library do not matter. The keywords
    count in full, so that two points stay apart however little they differ.
    """
    plain = {name: value for name, value in arguments.items() if not isinstance(value, Path | np.ndarray)}
    digest = hashlib.sha256(json.dumps([plain, problem.held_out], sort_keys=True, default=str).encode())
    for name in HASHED:
        part = getattr(problem, name)
        if part is not None:
            mantissas, exponents = np.frexp(np.array(part, complex).ravel().view(float))  # cannot overflow
            digest.update(name.encode())
            digest.update(mantissas.astype("<f4").tobytes() + exponents.astype("<i4").tobytes())
    return digest.hexdigest()[:16]
