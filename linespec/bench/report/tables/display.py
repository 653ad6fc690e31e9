"""Which tables a study shows, and which columns each has. The terminal, HTML, LaTeX and docs share them."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from linespec.bench.analysis.tables import NO_RIVALS, Tables
from linespec.bench.report import contents
from linespec.bench.report.tables import glossary, names, points, table
from linespec.bench.report.tables.glossary import COLUMNS
from linespec.bench.report.tables.table import MAX_COLUMNS, Table
from linespec.bench.study.study import Study

# By name. A page of the docs asks for a table by its name, so a name outlives a change of the title.
Shown = dict[str, Table]

LEADERBOARDS = {"gaps": "Leaderboard", "complete": "Leaderboard on complete data"}
FURTHER = "mse_gap_db missed_lines false_lines order_right resolved unconverged failures trials"
UNRANKED = "The stored results of the other methods are absent, so nothing here is ranked."
PATTERNS = {  # how the samples of measured records are hidden
    "all": "Each set counts under its field's own pattern of missing samples and under random sampling.",
    "field": "Samples are hidden as they go missing in each set's field.",
    "random": "Samples are hidden at random.",
}
ALL_METHODS = "all methods"  # where tables are cut down to some methods, this one lists all that have rows
MAX_SOLVER_TRIALS = 20  # more are only counted, and not listed
MAX_MESSAGES = 5  # the commonest, of each method's failures


def readable(study: Study, tables: Tables) -> Shown:
    """All the tables that a study shows, but those of single sweeps, in reading order."""
    shown: Shown = {}
    for source, make in MAKERS.items():
        if len(tables.get(source, ())):
            shown |= make(study, tables)
    if not may_rank(study, tables):
        shown = {name: replace(made, ranked=False) for name, made in shown.items()}
    return {name: made for name, made in shown.items() if len(made.cells)}


def rivals_absent(study: Study, tables: Tables) -> bool:
    """Whether the run leaves out rivals that should come from stored rows, and has none of those rows."""
    expected = bool(study.left_out) or any(note.startswith(NO_RIVALS) for note in notes(tables))
    return "stored" in study.config and expected and _with_rows(tables) <= study.entries.keys()


def may_rank(study: Study, tables: Tables) -> bool:
    return len(_with_rows(tables)) > 1 and not rivals_absent(study, tables)


def _with_rows(tables: Tables) -> set[str]:
    return set(tables.get(ALL_METHODS, tables["summary"])["method"].unique())


def notes(tables: Tables) -> list[str]:
    return list(tables["notes"]["note"]) if "notes" in tables else []


def verdicts(study: Study, tables: Tables) -> Table:
    """A row for each claim, and a column for each method that the claims were judged on."""
    claims, methods = _numbered(tables["claims"]), names.methods(study, tables)
    subjects = list(claims["subject"].unique())
    first = claims[claims["subject"] == subjects[0]].reset_index(drop=True)
    columns = {}
    for subject in subjects:
        column = COLUMNS["verdict"]
        if subject in methods:
            method = methods[subject]
            column = column._replace(name=", ".join(filter(None, [method.name, method.origin])))
        columns[f"verdict {subject}"] = column
        first[f"verdict {subject}"] = claims.loc[claims["subject"] == subject, "verdict"].to_numpy()
    made = table.from_columns("Verdicts", "claims", first, ["claim", *columns, "depends_on"], columns)
    if len(subjects) > 1 and "depends_on" in made.columns:
        return replace(made, note=f"What a verdict depends on is given for {_name(tables, subjects[0])}.")
    return made


def beside_the_mean(claim: dict[str, Any]) -> str:
    """For a line of `claims` on a mean difference: what that mean may hide."""
    parts = []
    if pd.notna(claim["median"]):
        parts.append(f"mean difference {claim['estimate']:+.2f}, median {claim['median']:+.2f}")
    if pd.notna(claim["won"]):
        parts.append(f"wins {claim['won']:.0%} of the trials and loses {claim['lost']:.0%}")
    if claim["reversed_at"]:
        parts.append(f"the sign changes at {claim['reversed_at']}")
    return "; ".join(parts)


def _claims(study: Study, tables: Tables) -> Shown:
    claims = _numbered(tables["claims"])
    keys = ["claim", "criterion", "estimate", "median", "won", "reversed_at", "trials", "verdict"]
    shown: Shown = {}
    for subject, block in claims.groupby("subject", sort=False):
        rivals = block["against"].map(lambda label: f", against {_name(tables, label)}" if label else "")
        title = f"Claims, judged on {_name(tables, subject)}" if subject else "Claims"
        made = table.from_columns(title, "claims", block.assign(criterion=block["criterion"] + rivals), keys)
        shown[f"Claims on {subject}" if shown else "Claims"] = made
    return shown


def _comparisons(study: Study, tables: Tables) -> Shown:
    lines = _numbered(tables["comparisons"])
    lines = lines[lines["against"] != ""]
    keys = ["claim", "method", "against", "estimate", "median", "won", "reversed_at", "verdict"]
    made = table.from_columns("Claims by rival", "comparisons", lines, keys)
    return {made.title: replace(made, detail=True)}


def _sensitivity(study: Study, tables: Tables) -> Shown:
    lines = tables["sensitivity"]
    verdict = lines["verdict"].mask(lines["changed"], lines["verdict"].str.upper())
    estimate = table.plain(lines["estimate"], ".2f")
    cells = lines.assign(cell=verdict + (" (" + estimate + ")").where(estimate != "", ""))
    wide = cells.pivot(index="variant", columns="claim", values="cell").loc[lines["variant"].unique()]
    columns = {f"verdict {n}": COLUMNS["verdict"]._replace(name=f"Claim {n}") for n in wide}
    wide = wide.add_prefix("verdict ").reset_index()
    made = table.from_columns("Sensitivity", "sensitivity", wide, ["variant", *columns], columns)
    note = "Each verdict, with its estimate, when one choice is changed. A changed verdict is in capitals."
    return {"Sensitivity": replace(made, note=note)}


def _recovery_split(study: Study, tables: Tables) -> Shown:
    renamed = {"share": "trial_share", "low": "difference_db_low", "high": "difference_db_high"}
    lines = tables["recovery_split"].rename(columns=renamed)
    lines = lines.assign(claim=lines["claim"].astype(str))
    keys = ["claim", "method", "against", "recovered_by", "trial_share", "difference_db", "median"]
    title = "Accuracy in noise by recovery without noise"
    return {title: table.from_columns(title, "recovery_split", lines, [*keys, "contribution_db"])}


def _overall(study: Study, tables: Tables) -> Shown:
    lines = _renamed(tables["overall"], rsnr="hidden_snr", behind_db="behind_sets")
    keys = ["method", "told", "place", "hidden_snr", "behind_sets", "worst_behind_db", "sets_won", "sets"]
    shown: Shown = {}
    for pattern, block in lines.groupby("pattern", sort=False):
        made = table.from_columns(_of_pattern("Overall rank", pattern), "overall", block, keys)
        shown[made.title] = replace(
            made,
            note=f"{PATTERNS.get(pattern, '')} The intervals resample the data sets.".strip(),
            footnotes=_footnotes(tables, block),
            detail=bool(shown),
        )
    return shown


def _by_field(study: Study, tables: Tables) -> Shown:
    shown: Shown = {}
    for pattern, block in tables["by_field"].groupby("pattern", sort=False):
        for words, key, entry in (("SNR", "rsnr", "hidden_snr"), ("Coverage", "coverage", "coverage")):
            column, title = COLUMNS[entry], _of_pattern(f"{words} by field", pattern)
            cells = block.assign(column="in " + block["field"], cell=table.plain(block[key], column.form))
            columns = {
                f"in {field}": points.at(column, glossary.capitalised(field)) for field in block["field"]
            }
            note = f"{column.heading}. {PATTERNS.get(pattern, '')}".strip()
            made = table.by_method(title, "by_field", cells.drop(columns=["origin", "told"]), columns, note)
            shown[title] = replace(made, detail=bool(shown))
    return shown


def _of_pattern(title: str, pattern: str) -> str:
    return title if pattern == "all" else f"{title}, pattern {pattern}"


def _thresholds(study: Study, tables: Tables) -> Shown:
    lines = _renamed(tables["thresholds"], threshold_db="threshold_db", gap_db="gap_db")
    keys = ["method", "origin", "told", "threshold_db", "gap_db", "top_gap_db", "trials"]
    titles = names.titles(study)
    return {
        f"Threshold SNR in {name}": table.from_columns(
            f"Threshold SNR: {titles[name]}", "thresholds", block, keys
        )
        for name, block in lines.groupby("experiment", sort=False)
    }


def _prior_information(study: Study, tables: Tables) -> Shown:
    lines, column = _renamed(tables["prior_information"], loss_db="loss_db"), COLUMNS["loss_db"]
    titles, shown = names.titles(study), {}
    for name, block in lines.groupby("experiment", sort=False):
        headings = [
            f"K {value:+g}"
            if keyword == "order_error"
            else f"noise variance \N{MULTIPLICATION SIGN} {value:g}"
            for keyword, value in zip(block["keyword"], block["value"], strict=True)
        ]
        cells = block.assign(column=headings, cell=table.formatted(block, "loss_db", column.form))
        columns = {heading: points.at(column, heading) for heading in headings}
        title = f"RSNR lost to wrong prior information (dB): {titles[name]}"
        cells = cells.drop(columns=["origin", "told"])
        shown[f"Loss in {name}"] = table.by_method(title, "prior_information", cells, columns)
    return shown


def _tuning(study: Study, tables: Tables) -> Shown:
    lines = tables["tuning"]
    cells = table.plain(lines["gain_db"], COLUMNS["gain_db"].form)
    made = _by_experiment(study, "Gain from tuning (dB)", "tuning", lines, cells, COLUMNS["gain_db"])
    return {"Gain from tuning": made}


def _standings(study: Study, tables: Tables, source: str = "standings", title: str = "Standings") -> Shown:
    if not may_rank(study, tables):
        return {}
    lines, column = _renamed(tables[source], behind_db="behind_db"), COLUMNS["behind_db"]
    best = lines["behind_db"] == 0
    marked = np.where(lines["tied"], "~", "") + table.plain(lines["behind_db"], column.form)
    short = _by_experiment(study, title, source, lines, marked.mask(best, "best"), column)
    paired = table.formatted(lines, "behind_db", column.form).mask(best, "best")
    full = _by_experiment(study, f"{title} with intervals", source, lines, paired, column)
    note = "Decibels of RSNR behind the best method, paired by trial."
    return {
        short.title: replace(short, note=f"{note} A ~ marks those not distinguishable from it."),
        full.title: replace(full, note=note, detail=True),
    }


def _leaderboards(study: Study, tables: Tables) -> Shown:
    """Each leaderboard's main columns, and its others in a second table. Then methods by scenarios."""
    board = tables["leaderboard"]
    for key in ("crb_gap_db", "mse_gap_db", "gross_errors"):
        counts = {f"{key}_trials": board["bounded_trials"], f"{key}_of": board["accuracy_trials"]}
        board = board.assign(**counts)
    own = {key: glossary.of_metric(study, key) for key in study.listed if key != "seconds"}
    baseline = _name(tables, study.config.get("baseline", "the baseline"))
    difference = COLUMNS["difference"]._replace(name=f"Difference from {baseline}")
    main = ["method", "origin", "told", "share", "difference", "rsnr", *own, "crb_gap_db", "gross_errors"]
    keys = list(dict.fromkeys([*main, "seconds", *FURTHER.split()]))
    elsewhere = [*contents.compared(study), *contents.growing(study)]  # other tables sum these up

    titles, shown = names.titles(study), {}
    for (data, experiment), block in board.groupby(["data", "experiment"], sort=False):
        name = LEADERBOARDS.get(data, f"Leaderboard of {experiment}")
        title = LEADERBOARDS.get(data) or f"Leaderboard: {titles[experiment]}"
        whole = table.from_columns(title, "leaderboard", block, keys, own | {"difference": difference})
        first = [key for key in whole.columns if key in (*main, "seconds")][:MAX_COLUMNS]
        further = whole.only(["method", *(key for key in whole.columns if key not in first)])
        shown[name] = replace(
            whole.only(first),
            note=_leaderboard_note(study, tables, data, first),
            footnotes=_footnotes(tables, block),
            detail=experiment in elsewhere,
        )
        shown[f"{name}, further measures"] = replace(further, title=f"{title}, further measures", detail=True)
    return shown | _by_scenario(study, tables)


def _leaderboard_note(study: Study, tables: Tables, data: str, keys: list[str]) -> str:
    sentences = [UNRANKED] if rivals_absent(study, tables) else []
    if data in LEADERBOARDS and "share" in keys:
        sentences.append("The success rate is the mean over the grid of K and M.")
    if "difference" in keys:
        sentences.append(
            "Differences are paired: they count only the trials that both methods ran, "
            "so they need not equal the difference of the rates shown."
        )
    return " ".join(sentences)


def _by_scenario(study: Study, tables: Tables) -> Shown:
    board = tables["leaderboard"]
    board = board[board["experiment"].isin(contents.compared(study))]
    if len(tables.get("standings", ())):  # the best first
        order = {label: place for place, label in enumerate(tables["standings"]["method"].unique())}
        board = board.sort_values("method", key=lambda labels: labels.map(order), kind="stable")
    measures = {"mean RSNR (dB)": (COLUMNS["rsnr"], table.plain(board["rsnr"], ".1f"))}
    for key in study.listed:
        if board.loc[board[key].notna(), "experiment"].nunique() > 1:
            cells = table.formatted(board, key, ".3g")
            measures[study.measures[key].display] = glossary.of_metric(study, key), cells
    shown = {}
    for words, (column, cells) in measures.items():
        made = _by_experiment(study, f"By scenario: {words}", "leaderboard", board, cells, column)
        shown[made.title] = replace(made, detail=may_rank(study, tables))
    return shown


def _by_experiment(
    study: Study, title: str, source: str, lines: pd.DataFrame, cells: pd.Series, column: glossary.Column
) -> Table:
    """Methods by experiments, from one cell for each of `lines`."""
    if "failures" in lines:
        cells = cells.mask((lines["failures"] == lines["trials"]) & (cells != ""), "failed")
    columns = {f"in {name}": points.at(column, words) for name, words in names.titles(study).items()}
    return table.by_method(
        title, source, lines.assign(column="in " + lines["experiment"], cell=cells), columns
    )


def _from_summary(study: Study, tables: Tables) -> Shown:
    return points.growth(study, tables["summary"]) | _holdout(study, tables["summary"])


def _holdout(study: Study, summary: pd.DataFrame) -> Shown:
    """Each heading names every keyword that its experiment sweeps, the record included."""
    titles, blocks = names.titles(study), []
    for name in study.of_kind("holdout"):
        lines = summary[summary["experiment"] == name]
        headings = points.point_headings(study.experiments[name], lines)
        blocks.append(lines.assign(column=[", ".join(filter(None, [titles[name], h])) for h in headings]))
    if not blocks:
        return {}
    lines = pd.concat(blocks)
    errors = lines["rel_error_median"]
    cells = lines.assign(cell=table.plain(errors, ".1%").mask(errors > 9.99, "> 999%"))
    columns = {heading: points.at(COLUMNS["rel_error_median"], heading) for heading in lines["column"]}
    title = "Median error on hidden samples"
    return {title: table.by_method(title, "summary", cells, columns)}


def _solver_outcomes(study: Study, tables: Tables) -> Shown:
    lines = _renamed(tables["solver_outcomes"], share="agreement")
    lines["successes"] = lines["successes"].astype(str) + " and " + lines["successes_reference"].astype(str)
    keys = ["experiment", "method", "method_reference", "trials", "agreement", "successes"]
    keys += ["rsnr_difference_db", "objective_difference"]
    title = "Agreement of outcomes"
    return {title: table.from_columns(title, "solver_outcomes", lines, keys)}


def _solver_agreement(study: Study, tables: Tables) -> Shown:
    lines = tables["solver_agreement"]
    if len(lines) > MAX_SOLVER_TRIALS:
        return {}
    flags = lines[["converged", "converged_reference"]]
    both = pd.Series(np.where(flags.eq(True).all(axis=1), "yes", "no"), lines.index)
    lines = lines.assign(both_converged=both.mask(flags.isna().any(axis=1), ""))
    keys = ["K", "M", "trial", "snr_db", "objective", "objective_reference", "objective_difference"]
    made = table.from_columns("Solver agreement", "solver_agreement", lines, [*keys, "both_converged"])
    return {made.title: replace(made, detail=True)}


def _failures(study: Study, tables: Tables) -> Shown:
    """The column "replay" holds the arguments of `linespec replay` for the first trial of each row."""
    groups = tables["failures"].groupby(["method", "status", "message"], sort=False)
    lines = groups.head(1).assign(trials=groups["trial"].transform("size"))
    lines = lines.sort_values("trials", ascending=False, kind="stable").groupby("method").head(MAX_MESSAGES)
    commands = []
    for line in lines.to_dict("records"):
        key = ["method", "experiment", *study.experiments[line["experiment"]].swept, "trial"]
        commands.append(" ".join(names.argument(column, line[column]) for column in key))
    keys = ["method", "status", "message", "trials", "replay"]
    return {"Failures": table.from_columns("Failures", "failures", lines.assign(replay=commands), keys)}


def _footnotes(tables: Tables, lines: pd.DataFrame) -> tuple[str, ...]:
    """Each distinct `note`, which says what covers only some trials, after the methods that it applies to."""
    groups = lines[lines["note"] != ""].groupby("note", sort=False)["method"]
    footnotes = []
    for note, labels in groups:
        is_shared = len(labels) == len(lines) > 2
        footnotes.append(
            f"{'All methods' if is_shared else ', '.join(_name(tables, x) for x in labels)}: {note}"
        )
    return tuple(footnotes)


def _numbered(claims: pd.DataFrame) -> pd.DataFrame:
    claims = claims.rename(columns={"low": "estimate_low", "high": "estimate_high"})
    return claims.assign(claim=claims["claim"].astype(str) + ". " + claims["text"])


def _renamed(lines: pd.DataFrame, **keys: str) -> pd.DataFrame:
    """Give columns their keys of the glossary. The interval of X_db or X is in X_low and X_high."""
    new_names = dict(keys)
    for old, new in keys.items():
        stem = old.removesuffix("_db")
        new_names |= {f"{stem}_low": f"{new}_low", f"{stem}_high": f"{new}_high"}
    return lines.rename(columns=new_names)


def _name(tables: Tables, label: str) -> str:
    return names.display_names(tables["methods"]).get(label, label)


# For each table of `bench/analysis`, the function that makes what is shown of it.
MAKERS: dict[str, Callable[[Study, Tables], Shown]] = {
    "claims": _claims,
    "comparisons": _comparisons,
    "sensitivity": _sensitivity,
    "recovery_split": _recovery_split,
    "overall": _overall,
    "by_field": _by_field,
    "thresholds": _thresholds,
    "prior_information": _prior_information,
    "standings": _standings,
    "standings_tuned": functools.partial(
        _standings, source="standings_tuned", title="Standings with tuned rivals"
    ),
    "tuning": _tuning,
    "summary": _from_summary,
    "leaderboard": _leaderboards,
    "solver_outcomes": _solver_outcomes,
    "solver_agreement": _solver_agreement,
    "failures": _failures,
}
