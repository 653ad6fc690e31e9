"""Which tables and figures a study has.

Planning a run needs their names, so this module imports none of the slow libraries that make them.
"""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple, TypedDict

from linespec.bench.study.study import Entry, Experiment, Study
from linespec.plugins.plugin import suggest

FORMATS = ("png", "pdf", "csv")
HEADLINE = ("rsnr_db", "success")  # drawn for every experiment that has no figure of its kind
SHOWN_BY_KIND = {  # the swept keywords that the figure of each kind can show
    "phase": {"K", "M"},
    "rsnr": {"N", "K", "M", "snr_db"},
    "resolution": {"N", "K", "M", "snr_db", "separation"},
    "holdout": {"K", "hidden"},
}
MAX_NAMED = 8  # methods that one figure can tell apart by colour
ENOUGH = 4  # a run of this many methods is a comparison by itself, so its curves leave out the stored rivals
NOISE_FREE = "noise_free"  # the experiment that has the signals of the claims on the RSNR, without the noise
RIGHT_VALUES = {"order_error": 0, "noise_factor": 1}  # the keywords that misinform a method
ALL_PATTERNS = "all"  # in the tables of measured data, the mean over the patterns of hiding


class Drawing(NamedTuple):
    """How to draw one figure."""

    function: str  # "module.function" in `figures`. It is given a `Selection`, and then the arguments.
    arguments: tuple[Any, ...] = ()  # plain values, since they are stored as JSON


class Setup(TypedDict):
    """What a figure must know of an experiment."""

    name: str
    swept: list[str]
    fixed: dict[str, Any]


class Choice(NamedTuple):
    """What a study chooses about the look of its figures."""

    style: str
    methods: list[str]  # those to show, in order; or none, to leave that to each figure
    ran: list[str]  # the methods that are not stored rivals
    baseline: str
    size: list[float] | None = None  # the width and the height, in inches
    colour_map: str | None = None


# The user's choice


def choice(study: Study) -> Choice:
    """From the study's key `figures`. A method with a sweep stands for all its settings."""
    given = study.config.get("figures", {})
    entries = (study.entries | study.left_out).values()
    listed = []
    for name in given.get("methods", []):
        listed += [entry.label for entry in entries if entry.family == name] or [name]
    if study.left_out and not study.entries.keys() <= set(listed):  # `methods=` has made another choice
        listed = []
    return Choice(
        style=given.get("style", "screen"),
        methods=list(dict.fromkeys(listed)),
        ran=list(study.entries),
        baseline=study.config.get("baseline", ""),
        size=given.get("size"),
        colour_map=given.get("colour_map"),
    )


def picked(chosen: Choice, *, among_rivals: bool) -> list[str]:
    """The methods that the user picked for the figures and the manuscript; none if all may appear."""
    enough = among_rivals and ENOUGH <= len(chosen.ran) <= MAX_NAMED
    return list(chosen.methods or (chosen.ran if enough else []))


def check_choice(study: Study, rivals: Iterable[str]) -> None:
    """Refuse a method or a colour map that does not exist, before any trial runs."""
    entries, given = study.entries | study.left_out, study.config.get("figures", {})
    known = {*entries, *(entry.family for entry in entries.values()), *rivals}
    for name in given.get("methods", []):
        if name not in known:
            raise ValueError(f"figures: methods: no method '{name}'{suggest(name, known)}")
    if "colour_map" in given:
        check_colour_map(given["colour_map"])


def check_colour_map(name: str) -> None:
    from matplotlib import colormaps  # slow to import

    if name not in colormaps:
        raise ValueError(f"figures: colour_map: Matplotlib has no '{name}'{suggest(name, list(colormaps))}")


# The experiments of each table


def measured(study: Study) -> list[str]:
    """The experiments on measured data sets, which have tables and figures of their own."""
    return [name for name, experiment in study.experiments.items() if experiment.scenario == "measured"]


def of_no_kind(study: Study) -> list[str]:
    """The experiments that each get a block of the leaderboard."""
    return [name for name in study.of_kind("") if name not in measured(study)]


def growing(study: Study) -> list[str]:
    """The experiments that list `seconds` and sweep only N, as far as they are set up like the first."""
    timed = [e for e in study.experiments.values() if e.swept == ("N",) and "seconds" in e.listed]
    return [e.name for e in timed if (e.scenario, e.fixed) == (timed[0].scenario, timed[0].fixed)]


def compared(study: Study) -> list[str]:
    """The experiments of the standings: hold-outs, and those of no kind that are not timed, if several."""
    names = [name for name in of_no_kind(study) if name not in growing(study)] + study.of_kind("holdout")
    return names if len(names) > 1 else []


def against_the_bound(study: Study) -> list[str]:
    """The experiments that get a threshold SNR: those that sweep only the SNR and list `frequency-rmse`."""
    experiments = study.experiments.values()
    return [e.name for e in experiments if e.swept == ("snr_db",) and "frequency_rmse" in e.listed]


def misinformed(study: Study) -> dict[str, str]:
    """The experiments that sweep only a keyword of `RIGHT_VALUES`, each with that keyword."""
    experiments = study.experiments.values()
    return {e.name: e.swept[0] for e in experiments if len(e.swept) == 1 and e.swept[0] in RIGHT_VALUES}


def tuned(entries: Iterable[Entry]) -> dict[str, str]:
    """The labels that `linespec tune` made, each with the label of the same method at its defaults."""
    return {entry.label: entry.tuning["of"] for entry in entries if entry.tuning}


# Tables and figures


def tables(study: Study) -> list[str]:
    """The names of the study's tables. `analysis.tables.Analysis` has a property for each."""
    claims = study.config.get("claims")
    tuned_standings = compared(study) and tuned((study.entries | study.left_out).values())
    has = {
        "methods": True,
        "summary": True,
        "failures": True,
        "metric_errors": True,
        "leaderboard": of_no_kind(study) or any(map(study.of_kind, ("phase", "rsnr", "resolution"))),
        "standings": compared(study),
        "standings_tuned": tuned_standings,
        "tuning": tuned_standings,
        "thresholds": against_the_bound(study),
        "prior_information": misinformed(study),
        "overall": measured(study),
        "by_field": measured(study),
        "by_set": measured(study),
        "claims": claims,
        "comparisons": claims,
        "sensitivity": claims and "variants" in study.config,
        "recovery_split": claims and NOISE_FREE in study.experiments,
        "solver_agreement": study.of_kind("agreement"),
        "solver_outcomes": study.of_kind("agreement"),
        "stored_agreement": "stored" not in study.config,
        "notes": True,
    }
    return [name for name, present in has.items() if present]


def figures(study: Study) -> dict[str, Drawing]:
    """The study's figures, by the names of their files."""
    return (
        _of_scenarios(study) | _of_grids(study) | _of_kinds(study) | _of_keywords(study) | _of_options(study)
    )


def _of_scenarios(study: Study) -> dict[str, Drawing]:
    drawings = {"fields": Drawing("standings.fields")} if measured(study) else {}
    if compared(study):
        drawings["standings"] = Drawing("standings.behind", (compared(study),))
    if "standings_tuned" in tables(study):
        drawings["standings_tuned"] = Drawing("standings.behind", (compared(study), "standings_tuned"))
    timed = [study.experiments[name] for name in growing(study)]
    for column in ("seconds", "peak_mb"):
        setups = [_setup(experiment) for experiment in timed if column in experiment.listed]
        if setups:
            drawings[f"growth_{column}"] = Drawing(f"parameters.{column}", (setups,))
    return drawings


def _of_grids(study: Study) -> dict[str, Drawing]:
    grids, apart = _setups(study, "phase"), _apart(study)
    drawings: dict[str, Drawing] = {}
    for number, grid in enumerate(grids):
        suffix = f"_{grid['name']}" if number else ""
        labels = study.experiments[grid["name"]].labels
        others = [label for label in labels if label not in apart]
        if others:
            drawings[f"figure1_phase{suffix}"] = Drawing("phase.panels", (grid, apart))
        if set(labels) & set(apart):
            drawings[f"apart_phase{suffix}"] = Drawing("phase.panels", (grid, others))
    return drawings


def _of_kinds(study: Study) -> dict[str, Drawing]:
    grids, noisy, apart = _setups(study, "phase"), _setups(study, "rsnr"), _apart(study)
    drawings: dict[str, Drawing] = {}
    if noisy:
        labels = {label for setup in noisy for label in study.experiments[setup["name"]].labels}
        drawings["figure2_rsnr"] = Drawing("accuracy.rsnr", (noisy, apart if labels - set(apart) else []))
        drawings["mse_and_bound"] = Drawing("accuracy.mse", (noisy,))
        drawings["frequency_and_bound"] = Drawing("accuracy.frequency", (noisy,))
    if noisy and apart:
        drawings["apart_rsnr"] = Drawing("accuracy.rsnr", (noisy, []))
    if grids:
        drawings["contours"] = Drawing("phase.contours", (grids[0],))
        drawings["leaderboard"] = Drawing("ranking.leaderboard")
        curves = [own for own in _families(study).values() if len(study.entries[own[0]].swept) == 1]
        drawings["recovery_time"] = Drawing("ranking.recovery_time", tuple(curves))
    for kind in ("resolution", "holdout"):
        if study.of_kind(kind):
            drawings[kind] = Drawing(f"accuracy.{kind}", (_setups(study, kind),))
    return drawings


def _of_keywords(study: Study) -> dict[str, Drawing]:
    """One for each listed metric, and for the `HEADLINE` where the figure of a kind does not show it."""
    drawings = {}
    for name, experiment in study.experiments.items():
        if name in measured(study):
            continue
        kind = experiment.kind
        shown = kind == "agreement" or (kind and {*experiment.swept} <= SHOWN_BY_KIND[kind])
        for column in dict.fromkeys([*(() if shown else HEADLINE), *experiment.listed]):
            arguments = _setup(experiment), column, _axis_label(study, column)
            drawings[f"{name}-{column}"] = Drawing("parameters.keywords", arguments)
    return drawings


def _of_options(study: Study) -> dict[str, Drawing]:
    drawings = {}
    for number, (family, labels) in enumerate(_families(study).items(), start=1):
        options = list(study.entries[labels[0]].swept)
        name = family if re.fullmatch(r"\w[\w-]*", family, re.ASCII) else f"method{number}"
        for column in dict.fromkeys([*HEADLINE, *study.listed]):
            arguments = family, labels, options, column, _axis_label(study, column)
            drawings[f"options-{name}-{column}"] = Drawing("parameters.options", arguments)
    return drawings


def _families(study: Study) -> dict[str, list[str]]:
    """The labels of each method whose options are swept."""
    swept = dict.fromkeys(entry.family for entry in study.entries.values() if entry.swept)
    return {name: [e.label for e in study.entries.values() if e.family == name and e.swept] for name in swept}


def _apart(study: Study) -> list[str]:
    return [label for label, entry in study.entries.items() if entry.apart]


def _setups(study: Study, kind: str) -> list[Setup]:
    return [_setup(study.experiments[name]) for name in study.of_kind(kind)]


def _setup(experiment: Experiment) -> Setup:
    return {"name": experiment.name, "swept": list(experiment.swept), "fixed": experiment.fixed}


def _axis_label(study: Study, column: str) -> str:
    """The metric's name with a capital, unless it starts with a symbol or an abbreviation."""
    text = study.measures[column].display
    return text[0].upper() + text[1:] if re.match(r"[a-z]{3}", text) else text
