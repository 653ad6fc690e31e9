"""What happens before a run's first job: guarded planning, locking, repairs, and advice to the user."""

import fcntl
import functools
import json
import os
import time
from collections.abc import Callable
from pathlib import Path

from linespec.bench.rows import files, local
from linespec.bench.run import supervisor
from linespec.bench.run.invocation import REDRAWING_RULES, Invocation
from linespec.bench.run.outputs import Run, load_study
from linespec.bench.run.progress import Progress
from linespec.bench.run.scoring import Scorer
from linespec.bench.study import plan
from linespec.bench.study.study import Study
from linespec.plugins import discovery

Warn = Callable[[str], None]


def plan_run(asked: Invocation, warn: Warn) -> Run:
    """Plan the run, and clear the way for Snakemake, which computes only the files that are missing."""
    study = load_study(asked)
    if not asked.main:
        return Run.configure(asked, study)
    try_imports(study, warn)
    run = Run.configure(asked, study)
    if asked.deleting and run.results.exists():
        lock(run.results)
    if not asked.forced and not asked.deleting:
        _set_damaged_files_aside(run, asked.dry_run, warn)
        if "retry" in asked.config and not asked.dry_run:
            _set_failures_aside(run)
        for line in advice(run):
            warn(line)
    return run


def try_imports(study: Study, warn: Warn) -> None:
    """Import each of the user's methods in another process first, where a hang or a crash can be named."""
    folders = study.folders["method"]
    for name in dict.fromkeys(entry.name for entry in study.entries.values()):
        if discovery.is_users_code(name, folders):
            supervisor.try_import(name, folders, study.limits, warn)


def begin(run: Run, due: set[str], warn: Warn) -> None:
    """Get ready for the first job. `due` names the rules that have work to do."""
    if due <= REDRAWING_RULES:
        return
    if "shard" in due:
        _try_scenarios(run)
    lock(run.results)
    for note in run.notes:
        warn(note)
    for folder in {plan.folder(run.plan.contenders[key], run.results) for key in run.restarted}:
        local.start_afresh(folder)
    if not run.stamp.exists():
        _clear_earlier_output(run)
    if "shard" in due:
        Progress(list(run.shards.values())).show()


def closing_message(run: Run, rules: set[str]) -> str:
    """What is printed at the end. `rules` names those that the targets depend on."""
    summary = run.closing.read_text(encoding="utf-8") if "all" in rules else ""
    warnings = [f"WARNING: {line}" for line in advice(run) if line not in summary]
    return "\n".join([*warnings, summary])


def advice(run: Run) -> list[str]:
    """Warnings about the rows that are on disk: failed trials, and methods that misbehaved."""
    lines = run.method_warnings()
    for key, contender in run.plan.contenders.items():
        messages = list(_failures(run, key).values())
        if messages:
            count = sum(map(len, messages))
            lines.append(
                f"{count:,} failed trials of {contender.entry.label} are kept, and later runs reuse them "
                f"({messages[0][0]:.200}). To try them again, add retry=failed to --config."
            )
    return lines


@functools.cache
def lock(results: Path) -> None:
    """Keep other runs out of the folder until this process ends, however it ends."""
    results.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.flock(os.open(results / ".lock", os.O_CREAT | os.O_WRONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise ValueError(f"another run is writing to {results}") from None
    except OSError:  # some cluster file systems have no locks
        return


def _set_damaged_files_aside(run: Run, dry_run: bool, warn: Warn) -> None:
    faults = {shard.path: local.damage(shard.path, len(shard.trials)) for shard in run.shards.values()}
    faults |= {path: _damage(path) for path in (run.trials, run.provenance) if path.exists()}
    for path, fault in faults.items():
        if fault:
            warn(f"{fault} A run sets it aside and makes it again.")
        if fault and not dry_run:
            lock(run.results)
            path.replace(path.with_suffix(f".{path.stat().st_mtime_ns}.damaged"))


def _damage(path: Path) -> str:
    """What is wrong with the table of trials or the provenance, or "" if it reads back whole."""
    try:
        if path.suffix == ".parquet":
            files.table(path)
        else:
            json.loads(path.read_bytes())
    except files.Damaged as error:
        return str(error)
    except (json.JSONDecodeError, UnicodeDecodeError):
        return f"{path} is damaged."
    return ""


def _failures(run: Run, key: str) -> dict[Path, list[str]]:
    """The messages of one method's failed trials that this run would reuse, by the file that holds them."""
    contender = run.plan.contenders[key]
    found: dict[Path, list[str]] = {}
    trials_at = {cell.first: cell.trials for cell in run.plan.cells[key]}
    counted = set()
    for path in local.paths(contender, plan.folder(contender, run.results)):
        rows = local.read(contender, path)[0]
        if set(rows["status"].unique().to_pylist()) <= {"ok"}:
            continue
        for row in rows.select(["status", "message", "instance", "point", "trial"]).to_pylist():
            is_planned = row["point"] is None or row["trial"] < trials_at.get(row["point"], 0)
            if row["status"] != "ok" and is_planned:
                found.setdefault(path, [])
                if row["instance"] not in counted:
                    found[path].append(row["message"])
                counted.add(row["instance"])
    return found


def _set_failures_aside(run: Run) -> None:
    """Rename the files with failed trials, so that only their other rows are reused: see `local.read`."""
    for key in run.plan.contenders:
        for path in _failures(run, key):
            lock(run.results)
            path.rename(path.with_name(f"retried{time.time_ns()}-{path.name}"))


def _try_scenarios(run: Run) -> None:
    """Draw every problem that is due from a user's scenario, so that none stops the run half way."""
    due = [shard for shard in run.shards.values() if run.restarted or not shard.path.exists()]
    trials = {trial: None for shard in due for trial in shard.trials if not trial.cell.source.built_in}
    scorer = Scorer()
    for trial in trials:
        scorer.problem(trial)


def _clear_earlier_output(run: Run) -> None:
    """Remove the tables and figures of an earlier plan, which its stamp lists."""
    for earlier in run.stamp.parent.glob("*.txt"):
        for name in earlier.read_text().splitlines():
            if (run.output / name).is_file():
                (run.output / name).unlink()
        earlier.unlink()
