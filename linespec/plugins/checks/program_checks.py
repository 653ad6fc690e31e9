"""What `linespec check` adds for a method that runs another program: its printing, and row vectors."""

import collections
import contextlib
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from linespec.plugins.checks.verdicts import Failure, Verdict, judge
from linespec.plugins.programs.program import Watch

FLOOD = 20  # lines; all the checks together call a method about a dozen times
WARNING_ID = "linespec: the last warning was "  # octave_server.m prints it


def watched(checks: dict[str, Callable[..., None]], basic: int, method: Any) -> Iterator[Verdict]:
    """Run the checks as `judge` does, and add a note if the method's program prints too much."""
    with tempfile.TemporaryFile("a+", errors="replace") as printed, tempfile.TemporaryFile() as unread:
        columns, rows = Watch(printed, "columns"), Watch(unread, "rows")
        yield from judge({name: partial(_run, c, columns, rows) for name, c in checks.items()}, basic, method)
        yield from _output(printed)


def _run(check: Callable[..., None], columns: Watch, rows: Watch, method: Any) -> None:
    """If an Octave function fails a check, see whether it passes when its inputs are rows."""
    try:
        with columns.on():
            check(method)
    except Failure as failure:
        if any(name.endswith(".m") for name in columns.programs):
            with contextlib.suppress(Failure), rows.on():
                check(method)
                failure = Failure(
                    f"{failure}. It passes when it is given rows, but the samples and their indices are "
                    "columns: begin the function with `y = y.'; indices = indices.';`"
                )
        raise failure from None


def _output(printed: IO[str]) -> Iterator[Verdict]:
    """Show the start of what was printed, and say how to stop the rest."""
    printed.seek(0)
    count, warnings, ids = 0, collections.Counter[str](), set()
    for line in printed:
        if WARNING_ID in line:
            ids.add(line.partition(WARNING_ID)[2].strip())
            continue
        count += 1
        if count <= FLOOD:
            print(line.rstrip("\n"), file=sys.stderr)
        if line.startswith("warning: ") and not line.startswith("warning: called from"):
            warnings[line.removeprefix("warning: ").strip()] += 1
    if count <= FLOOD:
        return
    advice = "take out its printing, and look for a statement without a semicolon"
    if warnings:
        switches = " ".join(f"warning('off', '{name}');" for name in sorted(ids - {""}) or ["all"])
        advice = (
            f'{warnings.total():,} are warnings, such as "{warnings.most_common(1)[0][0]:.100}". '
            f"Mend their cause, or begin the function with `{switches}`"
        )
    yield Verdict("output", "note", f"it printed {count:,} lines, which in a study fill the log: {advice}")
