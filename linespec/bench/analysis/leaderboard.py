"""The leaderboard: each method on samples with gaps, on complete data, and in each experiment of no kind."""

from typing import Any

import numpy as np
import pandas as pd

from linespec.bench.analysis import counting, stats
from linespec.bench.report import contents
from linespec.bench.study.study import Study

Line = dict[str, Any]
ASCENDING = {"partial": True, "share": False, "rsnr": False, "ranking_gap": True, "method": True}


def leaderboard(study: Study, rows: pd.DataFrame, *, ranked: bool = True) -> pd.DataFrame:
    """One block of lines for each value of `data` and `experiment`, with the best method first.

    `data` is "gaps" or "complete" for the paper's kinds of experiment, and "scenario" for the others. `note`
    names every statistic that covers only some of a method's trials. `place` is blank for a method that is
    alone or skipped points, and for all unless `ranked`.
    """
    rows = rows.assign(kind=rows["experiment"].map({name: e.kind for name, e in study.experiments.items()}))
    shares = [column for column in study.listed if counting.is_share(study, rows, column)]
    blocks = [_of_kinds(study, rows, data, shares) for data in ("gaps", "complete")]
    for name in contents.of_no_kind(study):
        blocks.append(_of_scenario(study, rows[rows["experiment"] == name], name, shares))
    return pd.concat([_placed(pd.DataFrame(lines), ranked) for lines in blocks if lines], ignore_index=True)


def _of_kinds(study: Study, rows: pd.DataFrame, data: str, shares: list[str]) -> list[Line]:
    in_sweep = rows["kind"].isin(["rsnr", "resolution"])
    if data == "gaps":  # the success rate is that of the first grid, even where it reaches M = N
        in_grid = rows["experiment"].isin(study.of_kind("phase")[:1])
        rows = rows[in_grid | (in_sweep & (rows["M"] < rows["N"]))]
    else:
        rows = rows[in_sweep & (rows["M"] == rows["N"])]
    rows = rows.assign(entrants=rows.groupby("experiment")["method"].transform("nunique"))
    whole_grid = rows.loc[rows["kind"] == "phase", ["method", "cell", "random_stream", "trial", "success"]]

    lines = []
    for label, own in rows.groupby("method", sort=False):
        grid, noisy, pairs = (_most_shared(own[own["kind"] == k]) for k in ("phase", "rsnr", "resolution"))
        # Time is compared on the grid, if there is one. A method that skips the grid has no time.
        timed, compared = (grid, whole_grid) if len(whole_grid) else (own, rows)
        line = {"data": data, "experiment": "", "method": label, "told": own["told"].iloc[0]}
        line |= _success_rate(study, whole_grid, label) | stats.Interval().columns("rsnr")
        line |= _accuracy(noisy) | {"resolved": pairs["resolved"].mean()}
        line |= _effort(timed, own, compared["cell"].nunique()) | _listed(study, own, shares)
        lines.append(line | {"points": grid["cell"].nunique()})
    return [_noted(study, line, whole_grid["cell"].nunique()) for line in lines]


def _of_scenario(study: Study, rows: pd.DataFrame, name: str, shares: list[str]) -> list[Line]:
    lines, points = [], rows["cell"].nunique()
    for label, own in rows.groupby("method", sort=False):
        line = {"data": "scenario", "experiment": name, "method": label, "told": own["told"].iloc[0]}
        line |= _success_rate(study, rows, label) | _mean_by_trial(own, "rsnr_db").columns("rsnr")
        line |= _accuracy(own) | {"resolved": own["resolved"].mean()}
        line |= _effort(own, own, points) | _listed(study, own, shares)
        lines.append(_noted(study, line | {"points": own["cell"].nunique()}, points))
    return lines


def _most_shared(rows: pd.DataFrame) -> pd.DataFrame:
    """A method's rows of the experiments that the most methods ran, so that its line compares with theirs."""
    return rows[rows["entrants"] == rows["entrants"].max()]


def _success_rate(study: Study, rows: pd.DataFrame, label: str) -> Line:
    """The success rate, and its difference from the baseline's on the trials that both ran."""
    baseline = study.config.get("baseline", "")
    streams = rows.groupby("cell")["random_stream"].first()
    own = stats.paired(rows, "success", [label])[label]
    difference = stats.Interval()
    if label == baseline and len(own):
        difference = stats.Interval(0)
    elif baseline:
        both = stats.paired(rows, "success", [label, baseline])
        difference = _share(both[label] - both[baseline], streams, least=-1)
    return _share(own, streams).columns("share") | difference.columns("difference")


def _share(values: pd.Series, streams: pd.Series, least: float = 0) -> stats.Interval:
    """Of values by cell and trial. The cells of one random stream count as one, since they are dependent."""
    stream = values.index.get_level_values("cell").map(streams)
    independent = values.groupby([stream, values.index.get_level_values("trial")]).mean()
    return stats.grid_share(independent.rename_axis(["cell", "trial"]), least)


def _mean_by_trial(rows: pd.DataFrame, column: str) -> stats.Interval:
    estimate, low, high = stats.sweep_mean(rows.set_index("trial")[column].dropna().astype(float))
    return stats.Interval(estimate, np.maximum(low, counting.least_value(column)), high)


def _accuracy(rows: pd.DataFrame) -> Line:
    """The Cramér-Rao bound limits mean squares, so those are compared with it. The median is given too."""
    gaps = rows["crb_gap_db"]
    frequency_ratio = rows["frequency_rmse"].astype(float) / rows["crb_frequency_rmse"]
    gaps_with_failures = gaps.mask(rows["failed"], np.inf).dropna()
    return {
        "mse_gap_db": 10 * np.log10((10 ** (gaps / 10)).mean()),
        "crb_gap_db": gaps.median(),
        "gross_errors": rows["gross"].mean() if gaps.notna().any() else np.nan,
        "frequency_gap_db": 10 * np.log10((frequency_ratio**2).mean()),
        "frequency_error": rows["frequency_error"].median(),
        "missed_lines": rows["missed_lines"].mean(),
        "false_lines": rows["false_lines"].mean(),
        "order_right": rows["order_right"].mean(),
        "accuracy_trials": len(rows),
        "bounded_trials": gaps.count(),
        "frequency_trials": rows["missed_lines"].count(),
        "ranking_gap": gaps_with_failures.quantile(0.5, interpolation="higher")
        if rows["failed"].any()
        else gaps.median(),
    }


def _effort(timed: pd.DataFrame, rows: pd.DataFrame, points: int) -> Line:
    """Time depends on the point far more than on the trial, so it is given only if every point has one."""
    seconds = timed.groupby("cell")["seconds"].mean().dropna()
    converged = timed.loc[~timed["failed"], "converged"]
    return {
        "unconverged": 1 - converged.mean(),
        "seconds": seconds.mean() if len(seconds) == points else np.nan,
        "failures": rows["failed"].sum(),
        "trials": len(rows),
        "effort_trials": len(timed),
        "timed_trials": timed["seconds"].count(),
        "converged_trials": converged.count(),
    }


def _listed(study: Study, rows: pd.DataFrame, shares: list[str]) -> Line:
    """Each metric that the study lists, over one method's rows of the experiments that list it."""
    line: Line = {}
    for column in study.listed:
        experiments = [name for name, experiment in study.experiments.items() if column in experiment.listed]
        own = rows[rows["experiment"].isin(experiments)]
        values = own.set_index(["cell", "trial"])[column].dropna().astype(float)
        if column in shares:
            interval = _share(values, own.groupby("cell")["random_stream"].first())
        else:
            interval = _mean_by_trial(own, column)
        line |= interval.columns(column) | {f"{column}_trials": len(values), f"{column}_of": len(own)}
    return line


def _noted(study: Study, line: Line, points: int) -> Line:
    """The line with its `note`. A statistic that no trial has is blank, and needs no note."""
    own_points = line.pop("points")
    notes = [f"It ran {own_points:,} of the {points:,} points."] if 0 < own_points < points else []
    subsets = {
        "The Cramér-Rao columns cover": (line["bounded_trials"], line["accuracy_trials"]),
        "Missed and false lines cover": (line["frequency_trials"], line["accuracy_trials"]),
        "Convergence covers": (line["converged_trials"], line["effort_trials"]),
    }
    if not np.isnan(line["seconds"]):
        subsets["The time covers"] = line["timed_trials"], line["effort_trials"]
    elif line["timed_trials"]:
        notes.append("It has no time at some points, so none is given.")
    for column in study.listed:
        subsets[f"'{study.measures[column].display}' covers"] = line[f"{column}_trials"], line[f"{column}_of"]
    notes += [f"{what} {some:,} of {of:,} trials." for what, (some, of) in subsets.items() if 0 < some < of]
    return line | {"note": " ".join(notes), "partial": own_points < points}


def _placed(block: pd.DataFrame, ranked: bool) -> pd.DataFrame:
    """Best first, with the column `place`; or else in the study's order."""
    ranked = ranked and len(block) > 1
    if ranked:
        block = block.sort_values(list(ASCENDING), ascending=list(ASCENDING.values()))
    place = pd.Series(range(1, len(block) + 1), block.index, "Int64").where(~block["partial"] & ranked)
    return block.assign(place=place).drop(columns=["partial", "ranking_gap"])
