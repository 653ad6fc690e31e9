"""Which tables and figures a study has. Planning needs their names, but no library that makes them."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple, TypedDict

from linespec.bench.study.study import Experiment, Study
from linespec.plugins.plugin import suggest

FORMATS = ("png", "pdf", "csv")
HEADLINE = ("rsnr_db", "success")  # drawn for every experiment that has no figure of its kind
SHOWN_BY_KIND = {  # the keywords that the figure of each kind tells apart
    "phase": {"K", "M"},
    "rsnr": {"N", "K", "M", "snr_db"},
    "resolution": {"N", "K", "M", "snr_db", "separation"},
    "holdout": {"K", "hidden"},
}


class Drawing(NamedTuple):
    function: str  # in `figures`. It is given a `Selection`, and then the arguments.
    arguments: tuple[Any, ...] = ()  # such as JSON can hold


class Setup(TypedDict):
    """What a figure must know of an experiment."""

    name: str
    swept: list[str]
    fixed: dict[str, Any]


class Choice(NamedTuple):
    """What decides how the figures of a study look."""

    style: str
    methods: list[str]  # those to show, in order; or none, to leave that to each figure
    ran: list[str]  # the methods that are not stored rivals
    baseline: str


def choice(study: Study) -> Choice:
    given = study.config.get("figures", {})
    entries = (study.entries | study.left_out).values()
    listed = [
        label
        for name in given.get("methods", [])
        for label in [entry.label for entry in entries if entry.family == name] or [name]
    ]
    if study.left_out and not study.entries.keys() <= set(listed):  # `methods=` has made another choice
        listed = []
    style, baseline = given.get("style", "screen"), study.config.get("baseline", "")
    return Choice(style, list(dict.fromkeys(listed)), list(study.entries), baseline)


def check_choice(study: Study, rivals: Iterable[str]) -> None:
    entries = study.entries | study.left_out
    known = {*entries, *(entry.family for entry in entries.values()), *rivals}
    for name in study.config.get("figures", {}).get("methods", []):
        if name not in known:
            raise ValueError(f"figures: methods: no method '{name}'{suggest(name, known)}")


def growing(study: Study) -> list[str]:
    """The experiments that list `seconds` and sweep N alone, as far as they are set up like the first."""
    timed = [e for e in study.experiments.values() if e.swept == ("N",) and "seconds" in e.listed]
    return [e.name for e in timed if (e.scenario, e.fixed) == (timed[0].scenario, timed[0].fixed)]


def compared(study: Study) -> list[str]:
    """The experiments of the standings: hold-outs, and those of no kind that are not timed, if several."""
    names = [name for name in study.of_kind("") if name not in growing(study)] + study.of_kind("holdout")
    return names if len(names) > 1 else []


def tables(study: Study) -> list[str]:
    config = study.config
    has = {
        "methods": True,
        "summary": True,
        "failures": True,
        "metric_errors": True,
        "leaderboard": any(study.of_kind(kind) for kind in ("phase", "rsnr", "resolution", "")),
        "standings": compared(study),
        "claims": config.get("claims"),
        "sensitivity": config.get("claims") and "variants" in config,
        "solver_agreement": study.of_kind("agreement"),
        "stored_agreement": "stored" not in config,
        "notes": "stored" in config,
    }
    return [name for name, present in has.items() if present]


def figures(study: Study) -> dict[str, Drawing]:
    drawings = _of_scenarios(study) | _of_kinds(study)
    for name, experiment in study.experiments.items():
        for column in _columns(experiment):
            measure = column, _label(study, column)
            drawings[f"{name}-{column}"] = Drawing("parameters.keywords", (_setup(experiment), *measure))
    for number, (family, labels) in enumerate(_families(study).items(), start=1):
        options = list(study.entries[labels[0]].swept)
        name = family if re.fullmatch(r"\w[\w-]*", family, re.ASCII) else f"method{number}"
        for column in dict.fromkeys([*HEADLINE, *study.listed]):
            arguments = family, labels, options, column, _label(study, column)
            drawings[f"options-{name}-{column}"] = Drawing("parameters.options", arguments)
    return drawings


def _families(study: Study) -> dict[str, list[str]]:
    """The labels of each method whose options are swept."""
    swept = dict.fromkeys(entry.family for entry in study.entries.values() if entry.swept)
    return {name: [e.label for e in study.entries.values() if e.family == name and e.swept] for name in swept}


def _setup(experiment: Experiment) -> Setup:
    return {"name": experiment.name, "swept": list(experiment.swept), "fixed": experiment.fixed}


def _label(study: Study, column: str) -> str:
    """With a capital, unless it opens with a symbol or an abbreviation."""
    text = study.measures[column].display
    return text[0].upper() + text[1:] if re.match(r"[a-z]{3}", text) else text


def _columns(experiment: Experiment) -> list[str]:
    shown = experiment.kind == "agreement" or (
        experiment.kind and {*experiment.swept} <= SHOWN_BY_KIND[experiment.kind]
    )
    return list(dict.fromkeys([*(() if shown else HEADLINE), *experiment.listed]))


def _of_scenarios(study: Study) -> dict[str, Drawing]:
    drawings = {"standings": Drawing("standings.behind", (compared(study),))} if compared(study) else {}
    timed = [study.experiments[name] for name in growing(study)]
    for column in ("seconds", "peak_mb"):
        if setups := [_setup(experiment) for experiment in timed if column in experiment.listed]:
            drawings[f"growth_{column}"] = Drawing(f"growth.{column}", (setups,))
    return drawings


def _of_kinds(study: Study) -> dict[str, Drawing]:
    apart = [label for label, entry in study.entries.items() if entry.apart]
    setups = {kind: [_setup(study.experiments[n]) for n in study.of_kind(kind)] for kind in SHOWN_BY_KIND}
    grids, noisy = setups["phase"], setups["rsnr"]
    drawings: dict[str, Drawing] = {}
    for number, grid in enumerate(grids):
        suffix = f"_{grid['name']}" if number else ""
        labels = study.experiments[grid["name"]].labels
        if others := [label for label in labels if label not in apart]:
            drawings[f"figure1_phase{suffix}"] = Drawing("phase.panels", (grid, apart))
        if set(labels) & set(apart):
            drawings[f"apart_phase{suffix}"] = Drawing("phase.panels", (grid, others))
    if noisy:
        labels = tuple(label for setup in noisy for label in study.experiments[setup["name"]].labels)
        drawings["figure2_rsnr"] = Drawing(
            "accuracy.rsnr", (noisy, apart if set(labels) - set(apart) else [])
        )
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
        if setups[kind]:
            drawings[kind] = Drawing(f"accuracy.{kind}", (setups[kind],))
    return drawings
