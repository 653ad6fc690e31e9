"""The paragraph of a manuscript that states a study's set-up, as LaTeX."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from linespec.bench.analysis.tables import ORIGINS, Tables
from linespec.bench.report.latex import tex
from linespec.bench.report.latex.references import Cited
from linespec.bench.report.tables import points
from linespec.bench.study import sweeps
from linespec.bench.study.study import Experiment, Study
from linespec.paths import METHODS
from linespec.plugins import discovery

SPELT_OUT = 8  # the most values of a keyword that are listed one by one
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
}
SCORING = (
    "A trial succeeds if the relative error of the recovered signal is below $10^{-3}$, and its RSNR is "
    "$-20\\log_{10}$ of that error, in dB. Intervals are at the 95\\% level."
)


def paragraph(study: Study, tables: Tables, works: Cited, machines: list[dict[str, Any]]) -> str:
    summary, names = tables["summary"], points.names(tables)
    methods = summary.drop_duplicates("method").set_index("method")
    methods = methods.loc[[label for label in names if label in methods.index]]
    used = dict.fromkeys(experiment.scenario for experiment in study.experiments.values())
    sentences = [
        _methods(study, methods, names, works),
        *_told(methods, names),
        f"The linespec benchmark drew the trials, alike for all, from the seed {study.config['seed']}.",
        *(SCENARIOS[scenario] for scenario in used if scenario in SCENARIOS),
        *(_experiment(experiment) for experiment in study.experiments.values()),
        *_fewer(study, names),
        SCORING,
        _failures(study, summary),
    ]
    timed_elsewhere = any(entry.name.endswith(".mat") for entry in study.entries.values())
    processors = dict.fromkeys(tex.text(machine["processor"]) for machine in machines)
    if processors and not timed_elsewhere:
        sentences.append(f"Times are CPU times on one thread ({'; '.join(processors)}).")
    fill = textwrap.TextWrapper(110, break_long_words=False, break_on_hyphens=False).fill
    return "".join(f"{fill(sentence)}\n" for sentence in sentences)


def _cite(keys: Iterable[str]) -> str:
    return f"~\\cite{{{joined}}}" if (joined := ",".join(keys)) else ""


def _methods(study: Study, methods: pd.DataFrame, names: dict[str, str], works: Cited) -> str:
    def method(label: str) -> str:
        options = study.entries[label].options if label in study.entries else {}
        unsaid = {name: value for name, value in options.items() if f" {name}=" not in names[label]}
        setting = f" ({tex.text(points.setting(unsaid))})" if unsaid else ""
        return tex.text(names[label]) + setting + _cite(works.get(label, ()))

    built_in = set(map(discovery.name_of, discovery.modules(METHODS)))
    by_origin: dict[str, list[str]] = {}
    for label, origin in methods["origin"].items():
        ours = label not in study.entries or study.entries[label].name in built_in
        by_origin.setdefault(IN_LINESPEC.get(origin, origin) if ours else origin, []).append(method(label))
    groups = [_listed(own) + (origin and f", {tex.text(origin)}") for origin, own in by_origin.items()]
    if len(groups) > 1:
        groups[-1] = f"and {groups[-1]}"
    return f"We ran {'; '.join(groups)}."


def _told(methods: pd.DataFrame, names: dict[str, str]) -> list[str]:
    sentences = []
    for told, words in TOLD.items():
        if own := [tex.text(names[label]) for label in methods.index[methods["told"].str.contains(told)]]:
            sentences.append(f"{_listed(own)} {'were' if len(own) > 1 else 'was'} told {words}.")
    return sentences


def _experiment(experiment: Experiment) -> str:
    parts = [points.equation(name, points.word(value)) for name, value in experiment.fixed.items()]
    for name in experiment.swept:
        distinct = {repr(point.key[name]): point.key[name] for point in experiment.points}
        parts.append(points.equation(name, _values(list(distinct.values()))))
    each = f" at each of {len(experiment.points):,} points" if experiment.swept else ""
    setting = f": {'; '.join(parts)}" if parts else ""
    name = f"Experiment “{experiment.name}” (scenario “{experiment.scenario}”)"
    return tex.text(f"{name} has {points.trials(experiment)}{each}{setting}.")


def _fewer(study: Study, names: dict[str, str]) -> list[str]:
    """The methods that took only an experiment's first trials."""
    groups: dict[tuple[str, int], list[str]] = {}
    for name, experiment in study.experiments.items():
        for label in experiment.labels:
            if (count := study.trials(name, label)) < experiment.trials:
                groups.setdefault((name, count), []).append(names.get(label, label))
    return [
        tex.text(f"In “{name}”, {_listed(own)} took only the first {count:,} at each point.")
        for (name, count), own in groups.items()
    ]


def _values(values: list[Any]) -> str:
    words = [points.word(value) for value in values]
    if len(values) > 4 and all(map(sweeps.is_number, values)) and np.isfinite(values).all():
        steps = np.diff(values)
        if np.allclose(steps, steps[0], atol=0):
            return f"{words[0]} to {words[-1]} in steps of {steps[0]:.6g}"
        if len(values) > SPELT_OUT:
            return f"{len(values)} values from {words[0]} to {words[-1]}"
    return ", ".join(words)


def _failures(study: Study, summary: pd.DataFrame) -> str:
    failed, trials = summary[["failures", "trials"]].sum()
    limit = f" or took over {study.limits.timeout:g}~s" if np.isfinite(study.limits.timeout) else ""
    fault = f"raised an error, gave invalid output{limit}"
    if not failed:
        return f"None of the {trials:,} runs {fault}."
    return f"Of the {trials:,} runs, {failed:,} {fault}; such a run counts as an estimate of zero."


def _listed(items: Iterable[str]) -> str:
    *most, last = items
    return f"{', '.join(most)} and {last}" if most else last
