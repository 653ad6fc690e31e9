"""Run a sample of a method's published rows again, and compare every metric but time and memory.

Another processor rounds differently, and some trials magnify that. So a trial that differs is probed: it is
run again on samples that are changed in their last bits. If its result moves under such a probe, rounding
explains the difference. If it does not, the code or the row has changed.
"""

import math
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from linespec.bench.rows import equal, published
from linespec.bench.rows.files import Row
from linespec.bench.run.scoring import Scorer
from linespec.bench.run.supervisor import supervise
from linespec.bench.study import plan
from linespec.bench.study.contenders import Contender
from linespec.bench.study.study import Study
from linespec.bench.study.trials import Cell, Trial
from linespec.problem import Problem

RECORDED = ("iterations", "converged", "objective")  # compared as well as the metrics
RELATIVE_TOLERANCE = 1e-3
EXACT_BELOW = 1e-5  # below this relative error, the last bits of an estimate decide its other errors
EXACT_TOLERANCE = 1e-5  # so those are then compared with this absolute tolerance
MIN_PROBES, MAX_PROBES = 10, 100  # many, since a stopping rule may be tipped only now and then
PROBE_SECONDS = 5.0  # beyond MIN_PROBES, a trial is probed for this much CPU time
PROBE_SIZE = 1e-6  # large enough to change the rounding in single precision
PROBE_SENSITIVITY = 0.02  # a probe has moved a result if the change is this share of the tolerance
TRAJECTORY = {"status", "iterations", "rel_error"}  # if a probe moves one of these, any metric may differ
MAX_FLIPPED = 0.06  # the share of a method's trials whose outcome rounding may change
ENOUGH_DIFFERENCES = 3  # replaying stops here


class Budget(NamedTuple):
    """How much to replay of one method in each experiment. At least one row always is."""

    rows: int = 40
    seconds: float = 3.0  # of the stored rows' CPU time


@dataclass
class Case:
    """The published rows of one contender under one fingerprint.

    Each frame of `studies` has the column `cell`: an index into the list beside it, or -1 where today's code
    draws another first trial at the row's point.
    """

    contender: Contender
    fingerprint: str
    studies: list[tuple[pd.DataFrame, list[Cell]]] = field(default_factory=list)

    def cells(self) -> list[Cell]:
        return [
            cells[number] for rows, cells in self.studies for number in rows["cell"].unique() if number >= 0
        ]


class Replay(NamedTuple):
    """One stored row beside a fresh one."""

    trial: Trial
    stored: Row
    compared: frozenset[str]  # the columns that have a value in either row
    differing: frozenset[str]  # those that differ by more than rounding explains
    rounded: bool  # it differs, and rounding explains that
    flipped: bool  # its outcome differs (see `same_outcome`), or only its iterations do


def cases(studies: Iterable[Study]) -> list[Case]:
    """The studies' published rows, grouped by what made them. Methods that a study leaves out are skipped."""
    found: dict[tuple[str, str], Case] = {}
    for study in studies:
        planned, rows = plan.make(study), published.read(published.parts(study))
        for label in set(rows["method"].unique()) - study.entries.keys() - study.left_out.keys():
            raise ValueError(f"study '{study.name}' has stored rows of '{label}', which it does not list")
        for key, contender in planned.contenders.items():
            cells = planned.cells[key]
            experiments = {cell.source.experiment for cell in cells}
            own = rows[(rows["method"] == contender.entry.label) & rows["experiment"].isin(experiments)]
            places = pd.MultiIndex.from_tuples([(cell.source.experiment, cell.first) for cell in cells])
            own = own.assign(cell=places.get_indexer(pd.MultiIndex.from_frame(own[["experiment", "point"]])))
            for fingerprint, group in own.groupby("fingerprint"):
                case = found.setdefault((contender.fingerprint, fingerprint), Case(contender, fingerprint))
                case.studies.append((group, cells))
    return list(found.values())


def replay(case: Case, budget: Budget, seed: int, skipped: Iterable[Cell] = ()) -> list[Replay]:
    """Replay a sample from every experiment of the case, leaving out the `skipped` cells."""
    rng, scorer, skipped = np.random.default_rng(seed), Scorer(), set(skipped)
    chosen = []
    for rows, cells in case.studies:
        usable = rows[rows["cell"].isin([n for n, cell in enumerate(cells) if cell not in skipped])]
        for _, of_experiment in usable.groupby("experiment"):
            sample = _sample(of_experiment, budget, rng).to_dict("records")
            chosen += [(Trial(cells[row["cell"]], row["trial"]), row) for row in sample]

    replays: list[Replay] = []
    with supervise(case.contender, subprocess.DEVNULL) as supervisor:

        def run(trial: Trial, problem: Problem) -> Row:
            return scorer.row(case.contender, trial, problem, supervisor.solve(problem))

        for trial, stored in chosen:
            problem = scorer.problem(trial)
            fresh = run(trial, problem)
            names = _columns(stored, fresh)
            differing = differences(stored, fresh, names)
            count = np.clip(PROBE_SECONDS // max(fresh["seconds"], 1e-3), MIN_PROBES, MAX_PROBES)
            probes = (run(trial, _nudged(problem, rng)) for _ in range(int(count)))
            unexplained = _unexplained(differing, fresh, probes, names)
            flipped = not same_outcome(stored, fresh)
            if unexplained == {"iterations"}:  # the same result; `agree` allows only a few of these
                unexplained, flipped = frozenset(), True
            rounded = bool(differing) and not unexplained
            replays.append(Replay(trial, stored, names, unexplained, rounded, flipped))
            if sum(bool(done.differing) for done in replays) >= ENOUGH_DIFFERENCES:
                break
    return replays


def agree(replays: list[Replay]) -> bool:
    """Whether rounding explains every difference. It may change the outcome of only a few trials."""
    flipped = sum(done.flipped for done in replays)
    explained = not any(done.differing for done in replays)
    return bool(replays) and explained and flipped <= math.ceil(MAX_FLIPPED * len(replays))


def summary(replays: list[Replay]) -> str:
    """The agreement in a few words, with the first trial that differs."""
    same = sum(not done.differing and not done.rounded for done in replays)
    text = f"{same} of {len(replays)} replays agree in every metric"
    rounded = [done for done in replays if done.rounded]
    if rounded:
        text += (
            f"; {len(rounded)} are sensitive to rounding, and {sum(d.flipped for d in rounded)} end otherwise"
        )
    for done in replays:
        if done.differing:
            cell = done.trial.cell
            point = " ".join(f"{name}={cell.point.key[name]}" for name in cell.point.arguments)
            where = f"{cell.source.experiment} {point} trial={done.trial.number}"
            return f"{text}; {where} differs in {', '.join(sorted(done.differing))}"
    return text


def differences(first: Row, second: Row, names: Iterable[str], strictness: float = 1.0) -> frozenset[str]:
    """The columns in which two rows of one trial differ. `strictness` scales the tolerances."""
    found = {name for name in ("status", "instance") if first[name] != second[name]}
    exact = all(_number(row["rel_error"]) < EXACT_BELOW for row in (first, second))
    absolute = EXACT_TOLERANCE if exact else 0.0
    for name in set(names) - {"rsnr_db"} if exact else names:
        values = _number(first[name]), _number(second[name])
        if not np.isclose(*values, strictness * RELATIVE_TOLERANCE, strictness * absolute, equal_nan=True):
            found.add(name)
    return frozenset(found)


def same_outcome(stored: Row, fresh: Row) -> bool:
    """The status is the same. Without noise both succeed or both fail; in noise the RSNR is within 1 dB."""
    if stored["status"] != fresh["status"]:
        return False
    if stored["snr_db"] == np.inf:
        return bool(stored["success"] == fresh["success"])
    return not abs(_number(stored["rsnr_db"]) - _number(fresh["rsnr_db"])) >= 1


def _unexplained(
    differing: frozenset[str], fresh: Row, probes: Iterable[Row], names: frozenset[str]
) -> frozenset[str]:
    """The differing columns that no probe moves. Probes are run only until all are explained."""
    if not differing or "instance" in differing:
        return differing
    for probe in probes:
        moved = differences(fresh, probe, names, PROBE_SENSITIVITY)
        if moved & TRAJECTORY:
            return frozenset()
        differing -= moved
        if not differing:
            break
    return differing


def _columns(stored: Row, fresh: Row) -> frozenset[str]:
    """The metrics that both rows were scored by, and the recorded values, unless empty in both."""
    scored = (
        equal.parse(stored["metric_fingerprints"]).keys() & equal.parse(fresh["metric_fingerprints"]).keys()
    )
    names = {*scored, *RECORDED}
    if fresh["converged"] is None:  # earlier releases stored True for a method that never sets it
        names.remove("converged")
    return frozenset(name for name in names if not (pd.isna(stored[name]) and pd.isna(fresh.get(name))))


def _number(value: object) -> float:
    return math.nan if pd.isna(value) else float(value)  # type: ignore[arg-type]


def _sample(rows: pd.DataFrame, budget: Budget, rng: np.random.Generator) -> pd.DataFrame:
    """Random rows of one experiment. Half come from points that succeed only at times, where changes show."""
    seconds = rows["seconds"].fillna(rows["seconds"].mean()).fillna(0)
    rows = rows.assign(cost=seconds)[seconds <= max(budget.seconds, seconds.min())]
    rate = rows.groupby("cell")["success"].transform("mean")
    on_boundary = rate.between(0.1, 0.9)
    weights = 1 / on_boundary.groupby(on_boundary).transform("size")
    rows = rows.iloc[np.argsort(rng.exponential(size=len(rows)) / weights.to_numpy())[: budget.rows]]
    return rows[rows["cost"].cumsum().shift(fill_value=0) < budget.seconds]


def _nudged(problem: Problem, rng: np.random.Generator) -> Problem:
    """The same problem times a factor very near 1. Every rounding changes; real values stay real."""
    gain, turn = PROBE_SIZE * rng.uniform(-1, 1, 2)
    factor = complex(1 + gain, turn if np.any(problem.values.imag) else 0)
    return replace(
        problem,
        signal=factor * problem.signal,
        values=factor * problem.values,
        amplitudes=None if problem.amplitudes is None else factor * problem.amplitudes,
        noise_variance=abs(factor) ** 2 * problem.noise_variance,
    )
