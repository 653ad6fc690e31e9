"""Run a list of checks on a plug-in."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple


class Verdict(NamedTuple):
    check: str
    status: str  # "ok", "FAILED", "skipped" or "note"
    explanation: str = ""


class Failure(Exception):
    """Its message explains how the plug-in broke its contract."""


def judge(checks: dict[str, Callable[..., None]], basic: int, *arguments: Any) -> Iterator[Verdict]:
    """One verdict for each check. If one of the first `basic` checks fails, the rest are skipped."""
    usable = True
    for number, (name, test) in enumerate(checks.items()):
        try:
            if usable:
                test(*arguments)
            yield Verdict(name, "ok" if usable else "skipped")
        except Failure as failure:
            usable = number >= basic
            yield Verdict(name, "FAILED", str(failure))
