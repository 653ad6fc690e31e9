"""From a study's values, lists and ranges to the settings that they sweep."""

import itertools
import json
import math
from collections.abc import Iterable
from typing import Any


def settings(axes: dict[str, list[Any]], limit: int) -> list[dict[str, Any]]:
    """Every combination, with the last axis changing fastest."""
    if (count := math.prod(map(len, axes.values()))) > limit:
        raise ValueError(f"it sweeps {count:,} settings, above the limit of {limit:,}")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def axis(name: str, given: Any, limit: int) -> list[Any]:
    """A value, a list or a range, as distinct values. Numbers are put in ascending order."""
    if isinstance(given, dict) and given.keys() & {"from", "to", "step"}:
        given = _range(name, given, limit)
    values = given if isinstance(given, list) else [given]
    if not values:
        raise ValueError(f"{name} is an empty list")
    if all(map(is_number, values)):
        return sorted(set(values))
    return list({repr(value): value for value in values}.values())


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _range(name: str, given: dict[str, Any], limit: int) -> list[float]:
    if (
        given.keys() != {"from", "to", "step"}
        or not all(map(is_number, given.values()))
        or given["step"] <= 0
    ):
        raise ValueError(f"{name}: a range has the numbers from, to and step, with step above 0, not {given}")
    try:
        return steps(given["from"], given["step"], given["to"], limit)
    except ValueError as error:
        raise ValueError(f"{name}: the range {given} {error}") from None


def steps(first: float, step: float, last: float, limit: int) -> list[float]:
    """MATLAB's first:step:last, which includes its end. The error completes "the range ..."."""
    count = (last - first) / step if step and math.isfinite(step) else -1
    if count < 0:
        raise ValueError("is empty")
    if not count < limit:
        raise ValueError(f"has more than the limit of {limit:,} values")
    digits = 9 - min(0, math.floor(math.log10(abs(step))))  # so that 0.1 + 0.2 gives 0.3
    return [round(first + i * step, digits) for i in range(int(count + 1e-9) + 1)]


def column_type(values: Iterable[Any]) -> type:
    """The one type that a column of these values has in the rows."""
    types = {type(value) for value in values if value is not None}
    if types <= {int, float} and types != {int}:
        return float
    return types.pop() if types in ({int}, {bool}) else str


def as_cell(value: Any, kind: type) -> Any:
    """The value as it stands in a column of this type. In a text column, a list is written as JSON."""
    if value is None:
        return None
    if kind is not str:
        return kind(value)
    return value if isinstance(value, str) else json.dumps(value, default=str)
