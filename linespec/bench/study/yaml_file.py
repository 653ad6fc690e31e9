"""Read a YAML file, within limits that keep a bad one from hanging or crashing the run."""

import re
from pathlib import Path
from typing import Any

import yaml

from linespec.bench.study import sweeps

MAX_BYTES = 250_000
MAX_DEPTH = 20
MAX_VALUES = 50_000  # with every alias written out

NUMBER = r"[-+]?(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][-+]?\d+)?"
INTEGER_TAG, FLOAT_TAG, RANGE_TAG = "tag:yaml.org,2002:int", "tag:yaml.org,2002:float", "!range"
# YAML 1.1, which PyYAML follows, reads 10:40 in base 60, 010 in base 8, and 1e-6 as text.
NUMBER_PATTERNS = {
    INTEGER_TAG: r"[-+]?(?:\d[\d_]*|0x[\da-fA-F_]+|0b[01_]+)",
    FLOAT_TAG: rf"{NUMBER}|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)",
    RANGE_TAG: rf"{NUMBER}(?::{NUMBER}){{1,2}}",
}


class Loader(yaml.SafeLoader):
    """YAML with decimal numbers and MATLAB's ranges, in which a repeated key is an error."""

    values_in_ranges = 0

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if key.tag == RANGE_TAG:
                key.tag = "tag:yaml.org,2002:str"
            if str(key.value) in seen:
                raise yaml.YAMLError(f"key '{key.value}' is repeated on line {key.start_mark.line + 1}")
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)

    def construct_sequence(self, node: yaml.SequenceNode, deep: bool = False) -> list[Any]:
        """As in MATLAB, [1:3, 7] is [1, 2, 3, 7]."""
        items: list[Any] = []
        for child, item in zip(node.value, super().construct_sequence(node, deep), strict=True):
            items += item if child.tag == RANGE_TAG else [item]
        return items

    def construct_integer(self, node: yaml.ScalarNode) -> int:
        text = node.value.replace("_", "")
        return int(text, 0 if {"x", "b"} & set(text) else 10)

    def construct_range(self, node: yaml.ScalarNode) -> list[float]:
        """`first:last` or `first:step:last`."""
        parts = [part.replace("_", "") for part in node.value.split(":")]
        numbers = [int(part) if part.lstrip("+-").isdigit() else float(part) for part in parts]
        step = numbers[1] if len(numbers) == 3 else 1
        what = f"the range {node.value} on line {node.start_mark.line + 1}"
        try:
            values = sweeps.steps(numbers[0], step, numbers[-1], MAX_VALUES - self.values_in_ranges)
        except ValueError as error:
            raise OverflowError(f"has {what}, which {error}") from None
        self.values_in_ranges += len(values)
        return values


class Dumper(yaml.SafeDumper):
    """Quotes any text that `Loader`, or a reader of YAML 1.1, would take for a number."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


Loader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag not in NUMBER_PATTERNS]
    for first, resolvers in Loader.yaml_implicit_resolvers.items()
}
for _tag, _pattern in NUMBER_PATTERNS.items():
    for _class in (Loader, Dumper):
        _class.add_implicit_resolver(_tag, re.compile(f"^(?:{_pattern})$"), list("-+.0123456789"))
Loader.add_constructor(INTEGER_TAG, Loader.construct_integer)
Loader.add_constructor(RANGE_TAG, Loader.construct_range)


def dump(data: Any) -> str:
    """Text that `read` reads back as the same data."""
    return yaml.dump(data, Dumper=Dumper, sort_keys=False, default_flow_style=None, width=110)


def read(path: Path) -> Any:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path.name} is above the limit of {MAX_BYTES:,} bytes for a study")
    content = path.read_bytes()
    try:
        _check_size(content)
        return yaml.load(content, Loader)
    except OverflowError as error:
        raise ValueError(f"{path.name} {error}") from None
    except yaml.reader.ReaderError as error:
        raise ValueError(
            f"{path.name} is not UTF-8 text at byte {error.position}: save it as UTF-8"
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        raise ValueError(f"{path.name} is not valid YAML: {' '.join(str(error).split())}") from None


def _check_size(content: bytes) -> None:
    """Count values and levels while parsing, so that an oversized document is never built."""
    # For each anchor: the number of values and of levels in what it names.
    anchors: dict[str | None, tuple[int, int]] = {}
    # For each list or mapping that is still open: its anchor, and the number of values before it.
    opened: list[tuple[str | None, int]] = []
    deepest = [0]  # the deepest level reached so far inside each of those
    values = 0
    for event in yaml.parse(content, Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            anchors[event.anchor] = MAX_VALUES, 0  # an alias to an open collection is infinite
            opened.append((event.anchor, values))
            deepest.append(len(opened))
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, before), level = opened.pop(), deepest.pop()
            anchors[anchor] = values - before, level - len(opened)
            deepest[-1] = max(deepest[-1], level)
        elif isinstance(event, yaml.AliasEvent):
            count, levels = anchors.get(event.anchor, (1, 0))
            values, deepest[-1] = values + count, max(deepest[-1], len(opened) + levels)
        elif isinstance(event, yaml.ScalarEvent):
            values += 1
        where = f"by line {event.start_mark.line + 1}" if event.start_mark else ""
        if deepest[-1] > MAX_DEPTH:
            raise OverflowError(f"is nested deeper than the limit of {MAX_DEPTH} levels {where}")
        if values > MAX_VALUES:
            raise OverflowError(
                f"passes the limit of {MAX_VALUES:,} values {where}, with its aliases written out"
            )
