"""The paragraph of a manuscript that states a study's set-up, as LaTeX."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from linespec.bench.analysis.tables import ORIGINS, Tables
from linespec.bench.report.latex import tex
from linespec.bench.report.latex.references import Cited
from linespec.bench.report.tables import display, names
from linespec.bench.study.study import Experiment, Study
from linespec.plugins.fingerprints import sources

Methods = dict[str, names.Method]

IN_LINESPEC = {ORIGINS["tuned"]: "as changed or tuned in linespec", ORIGINS["own"]: "developed for linespec"}
TOLD = {"K": "the number of lines", "noise": "the noise level"}
SCENARIOS = {
    "lines": (
        "In the scenario ``lines'' a signal of length $N$ is the sum of $K$ complex sinusoids, and $M$ of "
        "its samples are seen, at places chosen at random. Unless a setting says otherwise, the frequencies "
        "are uniform, the amplitudes are complex normal, and there is no noise. The SNR is the mean power of "
        "the clean samples over the variance of the complex normal noise. A separation is in bins of "
        "$2\\pi/N$, and lines at a fixed separation have equal magnitudes."
    ),
    "mixed": (
        "In the scenario ``mixed'' a signal of length $N$ is the sum of $K$ complex sinusoids with uniform "
        "frequencies and phases, and $M$ of its samples are seen. Unless a setting says otherwise, their "
        "places are random, the amplitudes are complex normal, no line decays, and there is no noise. The "
        "SNR is the mean power of the clean samples over the variance of the complex normal noise."
    ),
    "proportional": (
        "In the scenario ``proportional'' a signal of length $N$ is the sum of $K$ complex sinusoids with "
        "uniform frequencies and phases, and a fixed share of its samples is seen, at random places."
    ),
    "deepfreq": (
        "In the scenario ``deepfreq'' all 50 samples of 1 to 10 clustered lines are seen. The lines are at "
        "least a Fourier bin apart, and the noise of each trial is scaled to the stated SNR."
    ),
    "holdout": (
        "In the scenario ``holdout'' a share of the samples of a measured record is hidden, "
        "and the error is taken over those alone."
    ),
    "measured": (
        "In the scenario ``measured'' some samples of a slice of a measured data set are hidden, "
        "and the error is taken over those alone."
    ),
}
SCORING = (
    "A trial succeeds if the relative error of the recovered signal is below $10^{-3}$, and its RSNR is "
    "$-20\\log_{10}$ of that error, in dB. Intervals are at the 95\\% level."
)


def paragraph(
    study: Study,
    tables: Tables,
    works: Cited,
    machines: list[dict[str, Any]],
    provenance: Mapping[str, Any] | None = None,
) -> str:
    """The set-up of the methods that have lines in `tables`. See `manuscript.write` for the arguments."""
    summary, methods = tables["summary"], names.methods(study, tables)
    scenarios = dict.fromkeys(experiment.scenario for experiment in study.experiments.values())
    sentences = [
        _methods(study, methods, works),
        *_stored(study, summary, methods, provenance),
        *([display.UNRANKED] if display.rivals_absent(study, tables) else []),
        *_told(summary, methods),
        *_tuned(study, methods),
        *_trained(methods),
        f"The linespec benchmark drew the trials, alike for all, from the seed {study.config['seed']}.",
        *(SCENARIOS[scenario] for scenario in scenarios if scenario in SCENARIOS),
        *_datasets(study),
        *(
            line
            for experiment in study.experiments.values()
            for line in _experiment(experiment, summary, methods)
        ),
        SCORING,
        _failures(study, summary),
        *_times(study, machines),
        *_set_up_times(methods, provenance or {}),
    ]
    fill = textwrap.TextWrapper(110, break_long_words=False, break_on_hyphens=False).fill
    return "".join(f"{fill(sentence)}\n" for sentence in sentences)


def _cite(keys: Iterable[str]) -> str:
    joined = ",".join(keys)
    return f"~\\cite{{{joined}}}" if joined else ""


def _listed(methods: Methods, labels: Iterable[str]) -> str:
    return names.listed([tex.text(methods[label].name) for label in labels])


def _methods(study: Study, methods: Methods, works: Cited) -> str:
    """Each method with its options and citations, grouped by origin."""
    entries = study.left_out | study.entries
    by_origin: dict[str, list[str]] = {}
    for label, method in methods.items():
        options = entries[label].options if label in entries else {}
        unsaid = {name: value for name, value in options.items() if f" {name}=" not in method.name}
        setting = f" ({tex.text(names.setting(unsaid))})" if unsaid else ""
        words = tex.text(method.name) + setting + _cite(works.get(label, ()))
        by_origin.setdefault(IN_LINESPEC.get(method.origin, method.origin), []).append(words)
    groups = [names.listed(own) + (origin and f", {tex.text(origin)}") for origin, own in by_origin.items()]
    if len(groups) > 1:
        groups[-1] = f"and {groups[-1]}"
    return f"The methods are {'; '.join(groups)}."


def _stored(
    study: Study, summary: pd.DataFrame, methods: Methods, provenance: Mapping[str, Any] | None
) -> list[str]:
    """Which results were computed by this run, and which are linespec's stored rows."""
    totals = summary.groupby("method")["trials"].sum()
    from_store = totals.to_dict() if provenance is None else provenance.get("stored", {})
    taken = {
        label: from_store.get(label, 0) if label in study.entries else totals[label] for label in methods
    }
    ran = [label for label in methods if not taken[label]]
    stored = [label for label in methods if taken[label] >= totals[label]]

    sentences = []
    if ran:
        sentences.append(
            f"We ran {_listed(methods, ran)}." if len(ran) < len(methods) else "We ran every trial."
        )
    if stored:
        whose = f"The results of {_listed(methods, stored)}" if len(stored) < len(methods) else "All results"
        sentences.append(f"{whose} are those stored with linespec, and were not computed again.")
    for label in (label for label in methods if label not in ran and label not in stored):
        sentences.append(
            f"Of the {totals[label]:,} results of {_listed(methods, [label])}, "
            f"{taken[label]:,} are those stored with linespec, and we ran the others."
        )
    return sentences


def _told(summary: pd.DataFrame, methods: Methods) -> list[str]:
    told = summary.groupby("method")["told"].first()
    sentences = []
    for fact, words in TOLD.items():
        labels = [label for label in methods if fact in told[label]]
        if labels:
            sentences.append(
                f"{_listed(methods, labels)} {'were' if len(labels) > 1 else 'was'} told {words}."
            )
    return sentences


def _tuned(study: Study, methods: Methods) -> list[str]:
    """The budget of `linespec tune`, and the space that it searched for each method."""
    entries = study.left_out | study.entries
    by_budget: dict[str, list[str]] = {}
    for label, method in methods.items():
        tuning = entries[label].tuning if label in entries else {}
        if tuning:
            budget = (
                f"Tuning tried {names.counted(tuning['budget'], 'setting')} of each method's options, on "
                f"{names.counted(tuning['trials'], 'trial')} a point from the separate seed {tuning['seed']}."
            )
            space = "; ".join(f"{option}: {values}" for option, values in tuning["space"].items())
            by_budget.setdefault(budget, []).append(f"{method.name} ({space})")
    return [tex.text(f"{budget} It searched {names.listed(spaces)}.") for budget, spaces in by_budget.items()]


def _trained(methods: Methods) -> list[str]:
    sentences = []
    for method in methods.values():
        seeds = sources.description(method.file).get("TRAINING_SEEDS") if method.file else None
        if seeds:
            which = f"seed{'s' if len(seeds) > 1 else ''} {names.listed([str(seed) for seed in seeds])}"
            sentences.append(f"{tex.text(method.name)} was trained on problems drawn from the {which}.")
    return sentences


def _datasets(study: Study) -> list[str]:
    cited = [tex.text(own.name) + _cite([own.key] if own.bibtex else []) for own in names.datasets(study)]
    return [f"The measured data are {names.listed(cited)}."] if cited else []


def _experiment(experiment: Experiment, summary: pd.DataFrame, methods: Methods) -> list[str]:
    """Its setting and commonest number of trials, and then each other number. The rows give the counts."""
    lines = summary[summary["experiment"] == experiment.name]
    if lines.empty:
        return []
    total = len(experiment.points)
    extents = {}
    for label, trials in lines.groupby("method", sort=False)["trials"]:
        least, most = trials.min(), trials.max()
        words = names.counted(most, "trial") if least == most else f"{least:,} to {most:,} trials"
        if experiment.swept:
            of_all = f" of the {total:,}" if len(trials) < total else ""
            words += f" at each of {len(trials):,}{of_all} points"
        extents[label] = words
    usual = Counter(extents.values()).most_common(1)[0][0]

    setting = f": {names.whole_setting(experiment)}" if experiment.fixed or experiment.swept else ""
    title = f"Experiment “{experiment.name}” (scenario “{experiment.scenario}”)"
    sentences = [tex.text(f"{title} has {usual}{setting}.")]
    for extent in dict.fromkeys(words for words in extents.values() if words != usual):
        labels = [label for label, words in extents.items() if words == extent]
        sentences.append(f"For {_listed(methods, labels)} it has {extent} instead.")
    return sentences


def _times(study: Study, machines: list[dict[str, Any]]) -> list[str]:
    processors = list(dict.fromkeys(tex.text(machine["processor"]) for machine in machines))
    if not processors or any(entry.name.endswith(".mat") for entry in study.entries.values()):
        return []  # answers from a MAT file were timed on a machine that is not known
    if len(processors) == 1:
        return [f"Times are CPU times on one thread ({processors[0]})."]
    return [
        f"Times are CPU times on one thread. They come from {len(processors)} different processors "
        f"({'; '.join(processors)}), so they compare only roughly."
    ]


def _set_up_times(methods: Methods, provenance: Mapping[str, Any]) -> list[str]:
    return [
        f"The times of {tex.text(methods[label].name)} leave out its set-up, "
        f"which takes {tex.number(f'{seconds:.2g}')}~s once in each process."
        for label, seconds in provenance.get("setup_seconds", {}).items()
        if label in methods
    ]


def _failures(study: Study, summary: pd.DataFrame) -> str:
    failed, trials = summary[["failures", "trials"]].sum()
    limit = f" or took over {study.limits.timeout:g}~s" if np.isfinite(study.limits.timeout) else ""
    fault = f"raised an error, gave invalid output{limit}"
    if not failed:
        return f"None of the {trials:,} runs {fault}."
    return f"Of the {trials:,} runs, {failed:,} {fault}; such a run counts as an estimate of zero."
