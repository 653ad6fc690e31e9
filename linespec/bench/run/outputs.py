"""One run of the workflow: a plan, what is left of it to compute, and the files that it makes."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from linespec.bench.report import contents
from linespec.bench.report.latex import manuscript_files, references
from linespec.bench.rows import local
from linespec.bench.run.invocation import Invocation
from linespec.bench.run.runner import Observations
from linespec.bench.study import config, exchange, plan
from linespec.bench.study.contenders import Rivals
from linespec.bench.study.plan import SHARD_SIZE, Plan, Shard
from linespec.bench.study.study import Study
from linespec.bench.study.trials import Trial
from linespec.paths import PAPER_FIGURES
from linespec.plugins.fingerprints.sources import short_hash

HEADROOM_MB = (
    1500  # for Snakemake's two processes on a node, and for the job, which holds a shard's estimates
)
MAX_BATCH = 8  # full shards in a job. The limit keeps all the methods of a long run advancing together.


def load_study(asked: Invocation) -> Study:
    given = asked.config
    return config.load(
        given.get("study", "quick"), given.get("methods"), given.get("trials"), given.get("method_folder")
    )


@dataclass(frozen=True)
class Run:
    plan: Plan
    asked: dict[str, Any]  # the --config keys
    results: Path  # RESULTS/STUDY, which holds the shards
    output: Path  # for tables, figures and the report. It is `results`, unless a fuller report is there.
    chosen: bool  # whether `methods=` left out any of the study's methods
    shards: dict[str, Shard]  # by path
    restarted: list[str]  # the methods whose earlier rows this run ignores
    stored: list[str]  # the methods that use published rows
    rivals: Rivals
    notes: list[str]  # for the user, before the first job
    stamp: Path  # a file named after a hash of all that the tables depend on, so any change remakes them

    @classmethod
    def configure(cls, asked: Invocation, study: Study | None = None) -> "Run":
        """Plan the run. This changes no file."""
        study = study or load_study(asked)
        results = asked.results / study.name
        if {"{", "}"} & set(str(results)):
            raise ValueError(f"Snakemake cannot write to a path with braces: {results}")
        planned = plan.make(study, results)
        study = planned.study

        emptied = (results / "plan").is_dir() and not (results / "shards").exists()
        restarted = list(planned.contenders) if asked.forced or emptied else []
        stored, pending, rivals, notes = _from_published(planned, results, restarted)
        pending = {key: pending[key] if key in stored else planned.trials(key) for key in planned.contenders}
        planned, pending = plan.without_missing_data(planned, pending, fetch=asked.main and not asked.dry_run)
        notes = planned.notes + notes
        contents.check_choice(study, rivals)
        if asked.main:
            notes += exchange.notes(study, planned.cells)
        shards: dict[str, Shard] = {}
        for key, contender in planned.contenders.items():
            shards |= {
                str(shard.path): shard for shard in plan.shards(study, contender, pending[key], results)
            }

        chosen = "methods" in asked.config and bool(study.left_out)
        output = _output(study, results) if chosen else results
        stamp = output / "plan" / f"{_state(planned, shards, stored, rivals)}.txt"
        return cls(
            planned, asked.config, results, output, chosen, shards, restarted, stored, rivals, notes, stamp
        )

    @property
    def study(self) -> Study:
        return self.plan.study

    def batches(self, asked: Invocation) -> dict[str, list[Shard]]:
        """The shards of each job, by the path of its last one, which is the job's output for Snakemake.

        A job takes seconds to start. So on this machine, each method's missing shards are divided into about
        as many batches as there are cores. On a cluster, every shard is a job of its own.
        """
        batches = []
        missing: dict[str, list[Shard]] = {}
        for shard in self.shards.values():
            if asked.local_cores and (asked.forced or not shard.path.exists()):
                missing.setdefault(shard.contender.entry.name, []).append(shard)
            else:
                batches.append([shard])
        for own in missing.values():
            # A search over options has many shards of a few trials each.
            fullest = max(len(shard.trials) for shard in own)
            most = MAX_BATCH * max(int(self.study.config.get("shard_size", SHARD_SIZE)) // fullest, 1)
            size = min(max(len(own) // asked.local_cores, 1), most)
            batches += [own[start : start + size] for start in range(0, len(own), size)]
        return {str(batch[-1].path): batch for batch in batches}

    def observations(self) -> dict[str, Observations]:
        """What running each method has shown so far, by label."""
        return {
            contender.entry.label: Observations.read(plan.folder(contender, self.results))
            for contender in self.plan.contenders.values()
        }

    def method_warnings(self) -> list[str]:
        return [line for label, seen in self.observations().items() for line in seen.warnings(label)]

    @property
    def memory_mb(self) -> int:
        """The memory that a shard's job asks of a cluster. The worker must reach its own cap first."""
        return round(min(self.study.limits.memory_mb, 1e9)) + HEADROOM_MB

    @property
    def trials(self) -> Path:
        return self.output / "tables" / "trials.parquet"

    @property
    def provenance(self) -> Path:
        return self.output / "provenance.json"

    @property
    def tables(self) -> list[Path]:
        return [self.output / "tables" / f"{name}.csv" for name in contents.tables(self.study)]

    @property
    def figures(self) -> list[Path]:
        names = contents.figures(self.study)
        return [self.output / "figures" / f"{name}.{kind}" for name in names for kind in contents.FORMATS]

    @property
    def manuscript(self) -> list[Path]:
        latex = [f"tables/{name}.tex" for name in manuscript_files.tables(self.study)]
        return [self.output / name for name in (*latex, manuscript_files.SETUP, manuscript_files.REFERENCES)]

    @property
    def report(self) -> Path:
        return self.output / "report.html"

    @property
    def closing(self) -> Path:
        """The text that is printed when the run ends."""
        return self.output / "plan" / "closing"

    @property
    def presented(self) -> list[Path]:
        """All that is made from the table of trials."""
        return [*self.tables, *self.figures, *self.manuscript, self.report, self.closing]


def _from_published(
    planned: Plan, results: Path, restarted: list[str]
) -> tuple[list[str], dict[str, list[Trial]], Rivals, list[str]]:
    """Return the methods that use published rows, the trials that they still lack, the rivals, and notes."""
    if "stored" not in planned.study.config:
        return [], {}, {}, []
    from linespec.bench.rows import stored as stored_rows  # it imports pandas, which is slow

    stored = [
        label
        for label, contender in planned.contenders.items()
        if label not in restarted and not local.is_afresh(plan.folder(contender, results))
    ]
    pending, notes = stored_rows.pending(planned, stored)
    if len(stored) < len(planned.contenders):
        notes.append(f"This run is afresh, without the stored rows. Delete {results} to use them again.")
    return stored, pending, stored_rows.rivals(planned.study), notes


def _output(study: Study, results: Path) -> Path:
    """If the whole study has been run here, a run of only some methods gets a folder of its own."""
    try:
        earlier = json.loads((results / "provenance.json").read_text())
    except (FileNotFoundError, ValueError):
        return results
    if earlier.get("chosen") or earlier["fingerprints"].keys() == study.entries.keys():
        return results
    name = "+".join(sorted(study.entries))
    plain = re.sub(r"[^\w+-]", "_", name)
    if name != plain or len(name) >= 80:
        name = f"{plain[:60]}-{short_hash(name)}"
    return results / "methods" / name


def _state(planned: Plan, shards: dict[str, Shard], stored: list[str], rivals: Rivals) -> str:
    """A hash of all that the tables, the figures and the report depend on, apart from their own code."""
    study = planned.study
    data = sorted(
        (str(p.relative_to(PAPER_FIGURES)), p.stat().st_size) for p in PAPER_FIGURES.glob("data/**/*.*")
    )
    cells = {
        (cell.first, cell.fingerprint, str(cell.source.metrics))
        for own in planned.cells.values()
        for cell in own
    }
    methods = [(c.entry, c.fingerprint) for c in planned.contenders.values()]
    others = [(entry, sorted(accepted)) for entry, accepted in rivals.values()]
    shown = [study.measures, references.cited(study, (entry for entry, _ in rivals.values()))]
    return short_hash([list(shards), repr(study.config), shown, data, sorted(cells), methods, stored, others])
