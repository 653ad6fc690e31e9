"""Decide whether today's code makes the published rows.

`prove` replays only the rows whose fingerprints are in doubt, and records in the ledger what is equal.
`verify` replays rows whatever their fingerprints, and writes nothing.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from linespec.bench.rows import equal, published, reuse
from linespec.bench.rows.proof import digests, replay
from linespec.bench.rows.proof.replay import Budget, Case, Replay
from linespec.bench.study import trials
from linespec.bench.study.study import Study
from linespec.bench.study.trials import Cell


class Finding(NamedTuple):
    kind: str  # "method", "scenario" or "metric"
    name: str
    agrees: bool | None  # None if it could not be checked
    evidence: str


class Doubt(NamedTuple):
    """A stored fingerprint that is neither today's nor proved equal to it."""

    kind: str
    name: str
    stored: str
    today: str


def doubts(case: Case) -> set[Doubt]:
    contender, found = case.contender, set()
    if case.fingerprint not in contender.accepted:
        found.add(Doubt("method", contender.entry.name, case.fingerprint, contender.fingerprint))
    for rows, cells in case.studies:
        for number, scenario, metrics in rows[["cell", *published.MARKS]].drop_duplicates().to_numpy():
            if number < 0:
                continue
            cell = cells[number]
            if scenario not in cell.accepted:
                found.add(Doubt("scenario", cell.source.scenario, scenario, cell.fingerprint))
            stored = equal.parse(metrics)
            for column in reuse.to_score(cell.source, metrics) & stored.keys():
                name, today = cell.source.metrics[column]
                found.add(Doubt("metric", name, stored[column], today))
    return found


def verify(studies: list[Study], budget: Budget, seed: int) -> Iterator[Finding]:
    """Check every point's problems, and replay a sample of every method's rows."""
    cases = replay.cases(studies)
    scenarios, skipped = check_problems(cases)
    yield from scenarios
    for case in cases:
        yield _finding(case, replay.replay(case, budget, seed, skipped))


def prove(studies: list[Study], budget: Budget | None = None) -> Iterator[Finding]:
    """Replay whatever is in doubt, and enter in the ledger whatever comes out the same."""
    cases = replay.cases(studies)
    in_doubt = [(case, doubts(case)) for case in cases]
    scenarios, skipped = check_problems(cases)
    yield from scenarios

    verdicts: dict[Doubt, bool] = {}
    sound = {finding.name for finding in scenarios if finding.agrees}
    sound -= {finding.name for finding in scenarios if not finding.agrees}
    for doubt in {doubt for _, doubted in in_doubt for doubt in doubted if doubt.kind == "scenario"}:
        if doubt.name in sound:
            equal.add(doubt.kind, doubt.name, {}, doubt.stored, doubt.today, 0)

    evidence: dict[Doubt, list[Replay]] = {}
    try:
        for case, doubted in in_doubt:
            doubted = {doubt for doubt in doubted if doubt.kind != "scenario"}
            if not doubted:
                continue
            # Each edit gives a new fingerprint, and so a new sample.
            edits = "".join(sorted(doubt.today for doubt in doubted))
            replays = replay.replay(case, budget or Budget(), int(edits, 16), skipped)
            finding = _finding(case, replays)
            yield finding
            method_in_doubt = any(doubt.kind == "method" for doubt in doubted)
            for doubt in doubted:
                if doubt.kind == "method" and finding.agrees is not None:
                    verdicts[doubt] = finding.agrees
                    if finding.agrees:
                        options = case.contender.entry.options
                        equal.add(doubt.kind, doubt.name, options, doubt.stored, doubt.today, len(replays))
                elif doubt.kind == "metric":
                    # A method that has itself changed says nothing about a metric.
                    usable = finding.agrees or not method_in_doubt
                    evidence.setdefault(doubt, []).extend(replays if usable else [])

        for doubt, replays in sorted(evidence.items(), key=lambda item: item[0]):
            finding, count = _metric_finding(doubt, replays)
            yield finding
            if finding.agrees:
                equal.add(doubt.kind, doubt.name, {}, doubt.stored, doubt.today, count)
            elif count:
                verdicts[doubt] = False
    finally:
        # A refuted fingerprint may share an old group with one that was just proved.
        for doubt, agrees in verdicts.items():
            if not agrees and doubt.stored in equal.marks(doubt.kind, doubt.name, doubt.today):
                equal.remove(doubt.kind, doubt.name, doubt.stored)


def check_problems(cases: list[Case]) -> tuple[list[Finding], set[Cell]]:
    """Whether each scenario still draws the stored rows' problems, and the cells that cannot be replayed."""
    cells = list(dict.fromkeys(cell for case in cases for cell in case.cells()))
    missing = trials.missing_data(cells)
    absent = {cell for cell in cells if cell.source.experiment in missing}
    changed = set(digests.changed(cell for cell in cells if cell not in absent))
    lost = {
        scenario
        for case in cases
        for rows, _ in case.studies
        for scenario in rows.loc[rows["cell"] < 0, "scenario"].unique()
    }

    findings = [
        Finding("scenario", name, False, "stored points are no longer drawn") for name in sorted(lost)
    ]
    for name in sorted({cell.source.scenario for cell in cells}):
        points = _points(cell for cell in cells if cell.source.scenario == name and cell not in absent)
        differing = points & _points(changed)
        if points:
            text = f"{len(points - differing)} of {len(points)} points are drawn as recorded"
            findings.append(Finding("scenario", name, not differing, text))
        unchecked = sorted({cell.source.experiment for cell in absent if cell.source.scenario == name})
        if unchecked:
            findings.append(
                Finding("scenario", name, None, f"the data of {', '.join(unchecked)} is not here")
            )
    return findings, absent | changed


def _points(cells: Iterable[Cell]) -> set[tuple[str, str]]:
    return {(cell.source.scenario, cell.first) for cell in cells}


def _finding(case: Case, replays: list[Replay]) -> Finding:
    label = case.contender.entry.label
    if not replays:
        return Finding("method", label, None, "none of its problems can be drawn as they were")
    return Finding("method", label, replay.agree(replays), replay.summary(replays))


def _metric_finding(doubt: Doubt, replays: list[Replay]) -> tuple[Finding, int]:
    """Judged on the replays whose stored value came from the doubted code. Also returns their number."""
    column = doubt.name.replace("-", "_")
    relevant = [
        done
        for done in replays
        if equal.parse(done.stored["metric_fingerprints"]).get(column) == doubt.stored and not done.rounded
    ]
    with_value = [done for done in relevant if column in done.compared]
    same = sum(column not in done.differing for done in with_value)
    agrees = same == len(with_value) if relevant else None
    return Finding("metric", doubt.name, agrees, f"{same} of {len(with_value)} values agree"), len(relevant)
