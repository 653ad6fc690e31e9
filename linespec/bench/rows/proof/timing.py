"""Time today's code on published rows that older code made: `linespec publish --times`.

A row that is proved equal keeps its outcome, but its time is that of the older code. Its `seconds` are then
read as blank, and one trial of each point is timed again. The Parquet files are not changed.
"""

import json
import subprocess
from collections.abc import Iterator

from linespec.bench.rows import published
from linespec.bench.run import provenance
from linespec.bench.run.scoring import Scorer
from linespec.bench.run.supervisor import supervise
from linespec.bench.study import plan, trials
from linespec.bench.study.study import Study
from linespec.bench.study.trials import Trial


def renew(study: Study) -> Iterator[tuple[str, int]]:
    """Time each method whose rows older code made, and yield its label and the number of trials timed."""
    published.require_checkout()
    planned, scorer = plan.make(study), Scorer()
    parts = published.parts(study)
    if not parts:
        raise ValueError(f"study '{study.name}' has no published rows to time")
    rows = published.read(parts, published.INDEX)
    file = parts[0].with_name(published.TIMES)
    recorded = json.loads(file.read_text()) if file.exists() else {}

    for key, contender in planned.contenders.items():
        cells, label = planned.cells[key], contender.entry.label
        own = published.matching(rows[rows["method"] == label], contender.accepted, cells, every=True)
        older = own[own["fingerprint"] != contender.fingerprint]
        if older.empty or recorded.get(key, {}).get("timed") == contender.fingerprint:
            continue
        missing = trials.missing_data(cells)
        untimed = older[~older["cell"].isin(own.loc[own["fingerprint"] == contender.fingerprint, "cell"])]
        seconds = {}
        with supervise(contender, subprocess.DEVNULL) as supervisor:
            for number, first in untimed.groupby("cell")["trial"].min().items():
                if cells[number].source.experiment not in missing:
                    trial = Trial(cells[number], int(first))
                    problem = scorer.problem(trial)
                    row = scorer.row(contender, trial, problem, supervisor.solve(problem))
                    seconds[problem.instance] = float(f"{row['seconds']:.3g}")
        recorded[key] = {
            "older": sorted(older["fingerprint"].unique()),
            "timed": contender.fingerprint,
            "machine": provenance.machine(),
            "seconds": seconds,
        }
        lines = (f"{json.dumps(name)}: {json.dumps(times)}" for name, times in sorted(recorded.items()))
        file.write_text("{\n" + ",\n".join(lines) + "\n}\n")
        yield key, len(seconds)
