"""A loaded method: what it must be told, its options and its limits, all read from its own definition."""

import inspect
import math
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from linespec.contract import Length, current_names, shape_of
from linespec.paths import METHODS
from linespec.plugins.loading import declarations
from linespec.plugins.plugin import Plugin, suggest

FACTS = ("order", "noise_variance")  # all that a method can be told about a problem
DEFAULT_MAX_LENGTH = 100_000
EVIDENCE = ("authors", "third-party", "description")

_finished_setups: weakref.WeakSet[Callable[[], Any]] = weakref.WeakSet()


class Interval(NamedTuple):
    """The range in which an option is tuned."""

    low: float
    high: float
    log: bool  # sample it on a logarithmic scale
    whole: bool  # the option takes only integers


class Method(Plugin):
    """A module that defines `estimate`, as `linespec.contract` describes."""

    KIND, FUNCTION, ARGUMENTS = "method", "estimate", 3

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            inspect.signature(self.function).bind(None, None, None, **dict.fromkeys(self.needs))
        except TypeError as error:
            raise ValueError(
                f"`estimate` of {self} must take (values, indices, length), "
                f"and give each of its options a default: {error}"
            ) from None
        if not isinstance(self.channels, bool):
            raise ValueError(f"CHANNELS of {self} must be True or False, not {self.channels!r}")
        if type(self.dimensions) is not int or self.dimensions < 1:
            raise ValueError(f"DIMENSIONS of {self} must be the most that it takes, not {self.dimensions!r}")
        if self.evidence not in ("", *EVIDENCE):
            raise ValueError(
                f"EVIDENCE of {self} must be one of {', '.join(EVIDENCE)}, not {self.evidence!r}"
            )
        if not _is_list_of(str, self._declared("REQUIRES", ())):
            raise ValueError(f"REQUIRES of {self} must be a list of packages, such as ['torch>=2']")
        if not _is_list_of(int, self._declared("TRAINING_SEEDS", ())):
            raise ValueError(f"TRAINING_SEEDS of {self} must be a list of whole numbers, such as [7]")

    def _declared(self, name: str, default: Any) -> Any:
        """A constant of its module. A function that has no file of its own may carry it as an attribute."""
        return getattr(self.module, name, getattr(self.function, name, default))

    @property
    def max_length(self) -> int:
        return self._declared("MAX_LENGTH", DEFAULT_MAX_LENGTH)

    @property
    def max_entries(self) -> int:
        """The size limit for a signal with several channels or dimensions."""
        return self._declared("MAX_ENTRIES", self.max_length)

    @property
    def channels(self) -> bool:
        """Whether it takes several channels."""
        return self._declared("CHANNELS", False)

    @property
    def dimensions(self) -> int:
        """The largest number of dimensions that it takes."""
        return self._declared("DIMENSIONS", 1)

    @property
    def complete(self) -> bool:
        """Whether it needs consecutive samples."""
        return self._declared("COMPLETE", False)

    @property
    def built_in(self) -> bool:
        return is_built_in(self.path)

    @property
    def setup(self) -> Callable[[], Any] | None:
        """Its `setup()`, if it has one. A function of that name that takes arguments is only a helper."""
        setup = self._declared("setup", None)
        if inspect.isfunction(inspect.unwrap(setup)) and not inspect.signature(setup).parameters:
            return setup
        return None

    def set_up(self) -> None:
        """Call its `setup()`, unless this process has already done so."""
        setup = self.setup
        if setup and setup not in _finished_setups:
            try:
                setup()
            except (Exception, SystemExit) as error:
                raise ValueError(f"setup() of {self} {self.raised(error)}") from error
            _finished_setups.add(setup)

    @property
    def requires(self) -> tuple[str, ...]:
        """The packages that it needs, as pip names them."""
        return tuple(self._declared("REQUIRES", ()))

    @property
    def evidence(self) -> str:
        """What the tests compare it with: one of `EVIDENCE`, or "" if it does not say."""
        return self._declared("EVIDENCE", "")

    @property
    def training_seeds(self) -> tuple[int, ...]:
        """The seeds of the problems that it was trained on. Empty unless it is a learned method."""
        return tuple(self._declared("TRAINING_SEEDS", ()))

    @property
    def search(self) -> dict[str, Interval | list[Any]]:
        """The space that `linespec tune` searches: an interval or a list of values for each option.

        It is checked here and not on loading, because checking an option's values imports pydantic.
        """
        declared = self._declared("SEARCH", {})
        if not isinstance(declared, dict):
            raise ValueError(f"SEARCH of {self} must be a dict from options to their ranges")
        try:
            return {name: self._search_range(name, given) for name, given in self.current(declared).items()}
        except ValueError as error:
            raise ValueError(f"SEARCH of {self}: {error}") from None

    def _search_range(self, name: str, given: Any) -> Interval | list[Any]:
        if isinstance(given, list) and given:
            for value in given:
                self.check_options({name: value})
            return given
        ends = given[:2] if isinstance(given, tuple) and given[2:] in ((), ("log",)) else ()
        if len(ends) != 2 or not all(type(end) in (int, float) and math.isfinite(end) for end in ends):
            raise ValueError(
                f"{name} must be a list of values, (low, high) or (low, high, 'log'), not {given!r}"
            )
        (low, high), log = ends, len(given) == 3
        if low >= high or (log and low <= 0):
            raise ValueError(f"the range of {name} needs {'0 < ' if log else ''}low < high, not {given!r}")
        for end in ends:
            self.check_options({name: end})
        if name in self.hints:
            whole = bool(self.complaint(name, (low + high) / 2))
        else:
            whole = all(type(value) is int for value in (low, high, self.options[name]))
        return Interval(low, high, log, whole)

    @property
    def needs(self) -> tuple[str, ...]:
        """The facts that it must be told. A study tells it these and nothing else."""
        required = [name for name, p in self.keywords.items() if p.default is p.empty]
        return tuple(fact for fact in FACTS if fact in required)

    @property
    def told(self) -> str:
        """The prior information that it needs, as the tables show it."""
        return ", ".join({"order": "K", "noise_variance": "noise"}[fact] for fact in self.needs) or "nothing"

    @property
    def options(self) -> dict[str, Any]:
        """Its options, with their defaults."""
        return {name: p.default for name, p in self.keywords.items() if name not in FACTS}

    def takes(self, dimensions: int, channels: int) -> bool:
        return dimensions <= self.dimensions and (channels == 1 or self.channels)

    def check_size(self, length: Length, samples: int, span: int, channels: int = 1) -> None:
        """Refuse a problem beyond its limits. `span` counts the places in the box that holds the samples."""
        sides = shape_of(length)
        longest = max(sides)
        if longest > self.max_length:
            raise ValueError(f"length {longest:,} is above the limit of {self.max_length:,} of '{self.name}'")
        if channels > 1:
            sides += (channels,)
        if len(sides) > 1 and math.prod(sides) > self.max_entries:
            raise ValueError(
                f"a signal of shape {sides} has {math.prod(sides):,} entries, "
                f"above the limit of {self.max_entries:,} of '{self.name}'"
            )
        if self.complete and samples < span:
            raise ValueError(
                f"'{self.name}' rests on the shift invariance of consecutive samples, "
                f"so it cannot bridge gaps: {span - samples} of {span} samples are missing"
            )

    def current(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options, with any former name replaced by the current one."""
        return current_names(options, getattr(self.function, "renamed", {}))

    def check_options(self, options: Mapping[str, Any]) -> None:
        """Refuse an unknown option, or a value that its annotation rules out."""
        for name, value in self.current(options).items():
            if name not in self.options:
                raise ValueError(f"'{self.name}' has no option '{name}'{suggest(name, self.options)}")
            complaint = self.complaint(name, value)
            if complaint:
                raise ValueError(f"option {name}={value!r} of '{self.name}': {complaint}")


def is_built_in(path: Path) -> bool:
    """In a checkout, a user's new file also lies in `methods/`. It differs by declaring no `ORIGIN`."""
    return METHODS in path.parents and "ORIGIN" in declarations.constants(path)


def _is_list_of(kind: type, value: Any) -> bool:
    return isinstance(value, list | tuple) and all(type(item) is kind for item in value)
