"""A study in sentences, generated from its tables: what was run, what came out, and what went wrong."""

import pandas as pd

from linespec.bench.analysis.tables import ORIGINS, Tables
from linespec.bench.report import contents
from linespec.bench.report.tables import display, names
from linespec.bench.study.study import Study
from linespec.paths import STUDIES

Methods = dict[str, names.Method]

MEASURED = {"holdout", "measured"}  # the scenarios that draw no signal
NAMED = 4  # the most methods that a sentence names one by one
LEADERS = 3  # the methods that a sentence on a ranking names


def tests_the_paper(study: Study) -> bool:
    """Whether it judges claims of the built-in study `paper`."""
    stated = (STUDIES / "paper.yaml").read_text(encoding="utf-8")
    return any(f"text: {claim['text']}\n" in stated for claim in study.config.get("claims", ()))


def what_was_run(study: Study, tables: Tables) -> str:
    """The problem, the size of the study, and what counts as success."""
    summary, methods = tables["summary"], names.methods(study, tables)
    who = names.counted(len(methods), "method")
    if len(methods) <= NAMED:
        who = names.listed([method.name for method in methods.values()])
    size = f"{names.counted(len(study.experiments), 'experiment')} ({summary['trials'].sum():,} runs)"
    if {e.scenario for e in study.experiments.values()} <= MEASURED:
        return (
            f"The task is to fill in hidden samples of measured records. This study runs {who} in {size}. "
            "The score is the reconstruction signal-to-noise ratio (RSNR) on the hidden samples."
        )
    return (
        "The task is to recover a signal of length N, the sum of K complex sinusoids (lines), from M of its "
        f"samples. This study runs {who} on the same random trials, in {size}. A trial succeeds if its "
        "relative error is below 0.001. In noise the score is the reconstruction signal-to-noise ratio "
        "(RSNR)."
    )


def what_came_out(study: Study, tables: Tables) -> list[str]:
    """A sentence on each of the study's main results."""
    methods = names.methods(study, tables)
    sentences = _claims(tables, methods)
    if display.rivals_absent(study, tables):
        return [*sentences, display.UNRANKED]
    if not display.may_rank(study, tables):
        return [*sentences, "Only one method ran, so nothing is ranked."]
    for write in (_overall, _thresholds, _leaderboard, _standings, _fastest):
        sentences += write(study, tables, methods)
    ours = [method.name for method in methods.values() if method.origin == ORIGINS["own"]]
    if ours:
        sentences.append(
            f"{names.listed(ours)} {'were' if len(ours) > 1 else 'was'} developed for this benchmark."
        )
    return sentences


def warnings(tables: Tables) -> list[str]:
    """A line for each method that failed, in capitals if always; each metric that raised; and each note."""
    totals = tables["summary"].groupby("method", sort=False)["trials"].sum()
    lines = []
    for label, failed in tables["failures"].groupby("method", sort=False):
        count = f"FAILED ON ALL {len(failed):,} TRIALS"
        if len(failed) < totals[label]:
            count = f"failed on {len(failed):,} of {totals[label]:,} trials"
        lines.append(f"{label} {count}, most often with: {failed['message'].mode().iloc[0]}")
    for metric, errors in tables["metric_errors"].groupby("metric", sort=False):
        commonest = errors["message"].mode().iloc[0]
        lines.append(f"metric {metric} is empty in {len(errors):,} rows; most often it {commonest}")
    return [*lines, *display.notes(tables)]


def agreement_with_stored(tables: Tables) -> list[str]:
    """How the fresh trials compare with the stored ones, for a study that stores none of its own."""
    if "stored_agreement" not in tables:
        return []
    lines = tables["stored_agreement"]
    if lines.empty:
        return ["None of these trials is among the stored rows, so there is nothing to compare."]
    each = ", ".join(f"{line.method} {line.agree:,} of {line.compared:,}" for line in lines.itertuples())
    agree, compared = lines[["agree", "compared"]].sum()
    return [f"{agree:,} of {compared:,} outcomes agree with the stored rows: {each}."]


def _claims(tables: Tables, methods: Methods) -> list[str]:
    if not len(tables.get("claims", ())):
        return []
    subject = tables["claims"]["subject"].iloc[0]
    verdicts = tables["claims"].loc[tables["claims"]["subject"] == subject, "verdict"]
    verbs = {
        "holds": ("holds", "hold"),
        "fails": ("fails", "fail"),
        "undecided": ("is undecided", "are undecided"),
    }
    counts = verdicts.value_counts()
    parts = [f"{counts[key]} {forms[int(counts[key] > 1)]}" for key, forms in verbs.items() if key in counts]
    judged = f", judged on {methods[subject].name}" if subject in methods else ""
    advice = " More trials may decide more of them." if "undecided" in counts else ""
    return [f"Of {names.counted(len(verdicts), 'claim')}{judged}, {names.listed(parts)}.{advice}"]


def _ranking(opening: str, values: pd.Series, form: str, methods: Methods) -> str:
    """The leaders and the user's own methods. `values` is indexed by label, and has the best first."""
    texts = {label: form.format(value) for label, value in values.items()}
    labels, printed = list(texts), list(texts.values())
    leaders = [f"{methods[label].name} at {texts[label]}" for label in labels[:LEADERS]]
    sentence = f"{opening} {names.listed(leaders)}."
    for label in labels[LEADERS:]:
        if methods[label].users:
            place = printed.index(texts[label]) + 1  # values that are printed alike share a place
            sentence += f" {methods[label].name} is number {place} of {len(labels)}, at {texts[label]}."
    return sentence


def _leaderboard(study: Study, tables: Tables, methods: Methods) -> list[str]:
    if "leaderboard" not in tables:
        return []
    board = tables["leaderboard"]
    board = board[~board["experiment"].isin([*contents.compared(study), *contents.growing(study)])]
    board = board[board["failures"] < board["trials"]]
    if board.empty or len(tables.get("thresholds", ())):
        return []
    (data, experiment), first = next(iter(board.groupby(["data", "experiment"], sort=False)))
    first = first.set_index("method")
    scope = {"gaps": "", "complete": "On complete data: "}.get(
        data, f"{names.titles(study).get(experiment)}: "
    )
    sentences = []
    if first["share"].max() > 0:
        where = "Over the grid of K and M, the" if data == "gaps" else f"{scope}the"
        rates = first["share"].dropna().sort_values(ascending=False, kind="stable")
        sentences.append(_ranking(f"{where} success rate is highest for", rates, "{:.2f}", methods))
    # A median over only some of a method's trials is no ground for a ranking.
    covered = first["bounded_trials"] / first["accuracy_trials"]
    first = first[covered == covered.max()]
    gaps = first["crb_gap_db"].dropna().sort_values(kind="stable")
    if len(gaps) > 1:
        opening = f"{scope}in noise, the median gap to the Cramér-Rao bound is smallest for"
        opening = opening[0].upper() + opening[1:]
        sentences.append(_ranking(opening, gaps, "{:.1f} dB", methods))
    return sentences


def _standings(study: Study, tables: Tables, methods: Methods) -> list[str]:
    openings = {
        "standings": "The number of experiments won or tied on RSNR is highest for",
        "standings_tuned": "With the rivals tuned for each experiment, it is highest for",
    }
    sentences = []
    for name, opening in openings.items():
        if len(tables.get(name, ())):
            wins = tables[name].groupby("method", sort=False)["tied"].sum()
            form = f"{{}} of {tables[name]['experiment'].nunique()}"
            sentences.append(
                _ranking(opening, wins.sort_values(ascending=False, kind="stable"), form, methods)
            )
    return sentences


def _overall(study: Study, tables: Tables, methods: Methods) -> list[str]:
    if not len(tables.get("overall", ())):
        return []
    lines = tables["overall"]
    lines = lines[lines["pattern"] == lines["pattern"].iloc[0]]
    values = lines.dropna(subset="place").sort_values("place").set_index("method")["rsnr"]
    opening = f"Over {names.counted(lines['sets'].max(), 'data set')}, the mean RSNR is highest for"
    return [_ranking(opening, values, "{:.1f} dB", methods)] if len(values) else []


def _thresholds(study: Study, tables: Tables, methods: Methods) -> list[str]:
    if not len(tables.get("thresholds", ())):
        return []
    titles, sentences = names.titles(study), []
    for name, lines in tables["thresholds"].groupby("experiment", sort=False):
        reached = lines[lines["threshold_db"] < float("inf")].sort_values("place")
        opening = f"{titles[name]}: the frequency error nears the Cramér-Rao bound at the lowest SNR for"
        values = reached.set_index("method")["threshold_db"]
        sentences += [_ranking(opening, values, "{:.0f} dB", methods)] if len(values) else []
    return sentences


def _fastest(study: Study, tables: Tables, methods: Methods) -> list[str]:
    lines = tables["summary"]
    lines = lines[lines["experiment"].isin(contents.growing(study)) & (lines["failures"] == 0)]
    if lines.empty:
        return []
    longest = lines[lines["N"] == lines["N"].max()].drop_duplicates("method").set_index("method")
    seconds = longest["seconds_median"].dropna().sort_values()
    opening = f"At N = {lines['N'].max():,.0f}, the median CPU time is lowest for"
    return [_ranking(opening, seconds, "{:.2g} s", methods)] if len(seconds) else []
