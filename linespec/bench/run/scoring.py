"""Draw a trial's problem, and turn a method's outcome on it into a row."""

import numpy as np

from linespec.bench.rows import columns, equal, estimates, fingerprints, reuse
from linespec.bench.rows.files import Row
from linespec.bench.run.supervisor import Outcome
from linespec.bench.study.contenders import Contender
from linespec.bench.study.trials import Source, Trial, drawn
from linespec.contract import Estimate
from linespec.plugins import discovery
from linespec.plugins.metric import Metric
from linespec.plugins.scenario import Scenario
from linespec.problem import Problem


class Scorer:
    """Loads each scenario and metric once, and checks that it is still the code that was planned."""

    def __init__(self) -> None:
        self.scenarios: dict[str, Scenario] = {}
        self.metrics: dict[str, Metric] = {}

    def problem(self, trial: Trial) -> Problem:
        source = trial.cell.source
        if source.scenario not in self.scenarios:
            folders = source.folders["scenario"]
            scenario = discovery.load_as(Scenario, source.scenario, folders)
            _check_unedited(scenario, fingerprints.of(scenario, folders=folders), source.fingerprint)
            self.scenarios[source.scenario] = scenario
        return drawn(self.scenarios[source.scenario], source, trial.cell.point, trial.number)

    def row(self, contender: Contender, trial: Trial, problem: Problem, outcome: Outcome) -> Row:
        """The row of a trial that has just been run."""
        status, message, estimate, seconds, peak_mb = outcome
        row = {
            "instance": problem.instance,
            "told": contender.told,
            "status": status,
            "message": message,
            "seconds": seconds,
            "peak_mb": peak_mb,
            "converged": False,
            "fingerprint": contender.fingerprint,
            "scenario": trial.cell.source.scenario,
            "scenario_fingerprint": trial.cell.fingerprint,
            "metric_fingerprints": "",
            "metric_errors": "",
            columns.ESTIMATE: estimate,
        }
        if estimate:
            row |= estimates.scalars(estimate)
        return self.renewed(row, contender, trial, problem)

    def renewed(self, row: Row, contender: Contender, trial: Trial, problem: Problem) -> Row:
        """Give an existing row this trial's key, and score it again where a metric is new or was edited.

        The row may have been computed under another label or experiment. Scoring needs its estimate.
        """
        source = trial.cell.source
        row = {name: row.get(name) for name in (*columns.TYPES, *source.metrics, columns.ESTIMATE)}
        if row["iterations"] is not None:  # Arrow refuses a large integer in a float32 column
            row["iterations"] = float(row["iterations"])
        if can_be_scored(row):
            row |= self._scores(row, source, problem)
        sizes = {"N": int(np.prod(problem.shape)), "K": problem.order, "M": len(problem.indices)}
        row |= trial.key | contender.entry.swept | {"method": contender.entry.label}
        return row | {name: size for name, size in sizes.items() if trial.key.get(name) is None}

    def _scores(self, row: Row, source: Source, problem: Problem) -> Row:
        """A failed trial is scored as an estimate of zero. A metric that raises leaves its column empty."""
        due = reuse.to_score(source, row["metric_fingerprints"])
        failed = row["status"] != "ok"
        estimate = _zero_estimate(problem) if failed or not due else estimates.decode(row[columns.ESTIMATE])
        kept = source.metrics.keys() - due
        errors = [line for line in row["metric_errors"].splitlines() if line.partition(": ")[0] in kept]
        scores: Row = {}
        for column in sorted(due):
            metric = self._metric(source, column)
            scores[column] = np.nan
            try:
                if not (failed and column in columns.EMPTY_IF_FAILED):
                    with np.errstate(all="ignore"):
                        scores[column] = metric.score(problem, estimate)
            except ValueError as error:
                errors.append(f"{column}: {error}"[:500].encode(errors="replace").decode())
        if "success" in scores:
            scores["success"] = scores["success"] == 1
        marks = equal.describe({column: mark for column, (_, mark) in source.metrics.items()})
        return scores | {"metric_fingerprints": marks, "metric_errors": "\n".join(sorted(errors))}

    def _metric(self, source: Source, column: str) -> Metric:
        name, mark = source.metrics[column]
        if name not in self.metrics:
            self.metrics[name] = discovery.load_as(Metric, name, source.folders["metric"])
            _check_unedited(self.metrics[name], fingerprints.of(self.metrics[name]), mark)
        return self.metrics[name]


def _zero_estimate(problem: Problem) -> Estimate:
    omegas, amplitudes = np.zeros(problem.indices[:0].shape), problem.values[:0]
    return Estimate(np.zeros_like(problem.signal), omegas, amplitudes, converged=False)


def can_be_scored(row: Row) -> bool:
    return row["status"] != "ok" or bool(row.get(columns.ESTIMATE))


def _check_unedited(plugin: object, found: str, planned: str) -> None:
    if found != planned:
        raise ValueError(f"{plugin} was edited during the run: run the same command again")
