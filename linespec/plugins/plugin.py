"""What all kinds of plug-in share: each is a module with one main function, whose keywords are checked."""

import difflib
import functools
import inspect
import traceback
import typing
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

import numpy as np


@dataclass(frozen=True)
class Plugin:
    """A loaded module of some kind, under the name by which studies refer to it."""

    name: str
    module: ModuleType

    KIND: ClassVar[str]
    FUNCTION: ClassVar[str]  # the name of the function that the module defines
    ARGUMENTS: ClassVar[int]  # the number of positional arguments before the function's keywords

    def __post_init__(self) -> None:
        if not callable(getattr(self.module, self.FUNCTION, None)):
            raise ValueError(f"{self} defines no function `{self.FUNCTION}` in {self.path}")
        self.declared_files()  # raises if one is missing

    def __str__(self) -> str:
        return f"{self.KIND} '{self.name}'"

    @property
    def function(self) -> Callable[..., Any]:
        return getattr(self.module, self.FUNCTION)

    @property
    def path(self) -> Path:
        return Path(getattr(self.module, "__file__", None) or self.name)  # a bare function has no file

    @property
    def summary(self) -> str:
        return (self.module.__doc__ or "").strip().partition("\n")[0]

    @functools.cached_property
    def keywords(self) -> dict[str, inspect.Parameter]:
        """Its named parameters after those that every plug-in of its kind takes."""
        rest = list(inspect.signature(self.function).parameters.values())[self.ARGUMENTS :]
        return {p.name: p for p in rest if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}

    @functools.cached_property
    def hints(self) -> dict[str, Any]:
        try:
            return typing.get_type_hints(self.function, include_extras=True)
        except (NameError, TypeError):
            return {}

    def declared_files(self) -> list[Path]:
        """The files that `SOURCES` names, and those of an external program."""
        names = getattr(self.module, "SOURCES", ())
        if not isinstance(names, list | tuple | set):
            names = [names]
        files = list(map(Path, getattr(self.function, "sources", ())))
        for name in map(str, names):
            path = self.path.parent / Path(name).expanduser()
            pattern = str(path.relative_to(path.anchor))
            found = [path] if path.exists() else list(Path(path.anchor).glob(pattern))
            if not found:
                raise ValueError(f"{self} lists '{name}' in SOURCES, but there is no {path}")
            files += found
        return files

    def complaint(self, name: str, value: Any) -> str:
        """Why the keyword's annotation rules this value out, or "" if it allows it."""
        if name not in self.hints:
            return ""
        import pydantic  # slow to import, and most calls set no keyword

        try:
            plain = value.item() if isinstance(value, np.generic) else value
            _model(self.function, name).model_validate({"value": plain}, strict=True)
        except pydantic.ValidationError as error:
            return "; or ".join(item["msg"].replace("Input", "it", 1) for item in error.errors())
        return ""

    def raised(self, error: BaseException) -> str:
        """Describe an exception in one line, with the place in the plug-in's own code that led to it."""
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if self.path.parent in Path(frame.filename).parents]
        where = f" at {Path(own[-1].filename).name}:{own[-1].lineno}" if own else ""
        return f"raised {type(error).__name__}{where}: {' '.join(str(error).split())}"


@functools.cache
def _model(function: Callable[..., Any], name: str) -> Any:
    import pydantic

    hint = typing.get_type_hints(function, include_extras=True)[name]
    config = pydantic.ConfigDict(arbitrary_types_allowed=True)
    return pydantic.create_model("Keyword", __config__=config, value=(hint, ...))


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of an error message about an unknown word: the nearest known one, or else all of them."""
    choices = {choice.lower(): choice for choice in known}
    close = difflib.get_close_matches(str(word).lower(), choices, n=1)
    if close:
        return f"; did you mean '{choices[close[0]]}'?"
    return f"; the choices are {', '.join(sorted(choices.values()))}" if choices else ""
