"""What the project publishes is what its stored rows say, and those rows are what today's code computes."""

import subprocess

import numpy as np
import pandas as pd
import pytest

from linespec.bench import config, pages, plan, steps, store, stored, tables
from linespec.bench.runner import make_row
from linespec.bench.supervisor import supervise

REDRAW = "run `snakemake --cores all figures`"


@pytest.fixture(scope="module")
def published():
    found = [(study, folder, store.read(stored.parts(study))) for study, folder in steps.published()]
    assert {"paper", "field", "real"} <= {study.name for study, _, _ in found}
    return found


def test_tables_and_docs_come_from_the_stored_rows(published, tmp_path):
    made = {}
    for study, folder, rows in published:
        tables.write(tables.make(study, rows), tmp_path / study.name)
        made[study.name] = tables.read(study, tmp_path / study.name)
        for name, table in tables.read(study, folder).items():
            pd.testing.assert_frame_equal(
                table, made[study.name][name], obj=f"{study.name}'s {name}: {REDRAW}"
            )
    for page, text in pages.filled(made).items():
        assert page.read_text(encoding="utf-8") == text, REDRAW


def test_stored_rows_skip_and_repeat_no_trial(published):
    for study, _, rows in published:
        assert set(rows["method"]) == set(study.entries) and not rows.duplicated(store.KEY).any()
        assert (rows.groupby("method")["fingerprint"].nunique() == 1).all()
        for (name, _), own in rows.groupby(["experiment", "method"]):
            assert len(own) == len(study.experiments[name].points) * (own["trial"].max() + 1)


def test_stored_rows_stay_small():
    assert sum(part.stat().st_size for part in stored.all_parts()) <= 20e6


def test_fresh_trials_agree_with_the_stored_ones(published):
    """The sample favours cells near a method's own transition, where a change to it shows."""
    kept = pd.concat(rows for study, _, rows in published if study.name in ("paper", "field"))
    field, fresh = config.load("field"), []
    for label in field.entries:
        own = kept[kept["method"] == label]
        rates = own[own["experiment"] == "phase"].groupby(["K", "M"])["success"].mean()
        edge = set(rates.index[rates.between(0.1, 0.9)])
        contender, trials = plan.contend(field, label)
        trials = [trials[n] for n in np.random.default_rng(0).permutation(len(trials))]
        near = [t for t in trials if t.experiment.name == "phase" and (t.point.K, t.point.M) in edge]
        size = 30 if label in config.load("paper").entries else 4
        with supervise(contender, subprocess.DEVNULL) as supervisor:
            for trial in near[:size] + trials[-size:]:
                problem = trial.problem()
                fresh.append(make_row(contender, trial, problem, supervisor.solve(problem)))
    table = stored.agreement(store.frame(fresh), kept)
    print(table.to_string())
    assert set(table["method"]) == set(field.entries)
    assert table["agree"].sum() >= 0.97 * table["compared"].sum()
    assert (table["compared"] - table["agree"] <= 0.1 * table["compared"] + 1).all()
