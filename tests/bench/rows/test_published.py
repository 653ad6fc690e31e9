"""What the project publishes is what its stored rows say, and those rows are what today's code computes."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from linespec.bench.analysis import tables
from linespec.bench.report import contents, paper_figures
from linespec.bench.report.tables import pages
from linespec.bench.rows import published
from linespec.bench.rows.proof import prove, replay
from linespec.bench.study import trials
from linespec.paths import METHODS, PAPER_FIGURES, ROOT
from linespec.plugins import discovery

REDRAW = "run `snakemake --cores all figures`"


@pytest.fixture(scope="module")
def studies():
    found = published.studies()
    assert {"paper", "field", "real", "sensitivity"} <= {study.name for study in found}
    return found


@pytest.fixture(scope="module")
def cases(studies):
    return replay.cases(studies)


@pytest.mark.slow
def test_tables_figures_and_docs_come_from_the_stored_rows(studies, tmp_path):
    """In a copy of the project that has the rows, but nothing that was made from them."""
    for name in ("linespec", "methods", "workflow", "envs", "profiles", "docs"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("data", "benchmarks"):
        shutil.copytree(PAPER_FIGURES / name, tmp_path / "paper_figures" / name)
    for name in ("Snakefile", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    texts = {page.relative_to(tmp_path): page.read_text("utf-8") for page in tmp_path.rglob("*.md")}
    for page, text in texts.items():
        (tmp_path / page).write_text(pages.MARKED.sub(r"\1\4", text), "utf-8")

    command = [sys.executable, "-m", "snakemake", "--cores", "2", "figures"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, check=True)

    drawn = files(tmp_path / "paper_figures")
    assert drawn - ignored(drawn) == files(PAPER_FIGURES) - ignored(files(PAPER_FIGURES)), REDRAW
    for study in studies:
        folder = paper_figures.folder(study)
        for name in contents.tables(study):
            if not ignored([(folder / f"{name}.csv").relative_to(PAPER_FIGURES)]):
                path = (folder / f"{name}.csv").relative_to(ROOT)
                kept, made = tables.read_one(ROOT / path), tables.read_one(tmp_path / path)
                pd.testing.assert_frame_equal(kept, made, obj=f"{path}: {REDRAW}")
    for page, text in texts.items():
        assert (tmp_path / page).read_text("utf-8") == text, REDRAW


def files(folder):
    return {path.relative_to(folder) for path in folder.rglob("[!.]*") if path.is_file()}


def ignored(paths):
    command = ["git", "check-ignore", "--no-index", *map(str, paths)]
    listed = subprocess.run(command, cwd=PAPER_FIGURES, capture_output=True, text=True).stdout
    return set(map(Path, listed.splitlines()))


def test_every_published_fingerprint_is_todays_or_proved_equal_to_it(cases):
    assert not set().union(*map(prove.doubts, cases)), "run `linespec prove`"


def test_every_trial_of_a_stored_study_is_stored_once(studies):
    for study in studies:
        rows = published.read(published.parts(study), published.INDEX)
        assert not rows.duplicated(["experiment", "method", "point", "trial"]).any()
        groups = rows.groupby(["experiment", "method"])["trial"]
        counts = {key: (len(own), own.max()) for key, own in groups}
        for name, experiment in study.experiments.items():
            for label in experiment.labels:
                trials = study.trials(name, label)
                assert counts.pop((name, label)) == (len(experiment.points) * trials, trials - 1)
        assert not counts


def test_stored_rows_stay_small():
    assert sum(part.stat().st_size for part in published.DATA.rglob("*.parquet")) <= 35e6


@pytest.mark.slow
def test_every_point_is_drawn_as_recorded(cases):
    findings, _ = prove.check_problems(cases)
    assert len(findings) >= 7 and not [finding for finding in findings if finding.agrees is False]


@pytest.mark.slow
def test_replays_of_every_method_agree_with_the_stored_rows(cases):
    """This catches a change to the framework that should have raised `fingerprints.CONTRACT_VERSIONS`."""
    cheapest = {}
    for case in cases:
        for rows, cells in case.studies:
            rows = rows[~rows["experiment"].isin(trials.missing_data(cells))]
            some = rows[
                rows["experiment"].isin(rows.groupby("experiment")["seconds"].mean().nsmallest(2).index)
            ]
            name = case.contender.entry.name
            if len(some) and (name not in cheapest or some["seconds"].mean() < cheapest[name][0]):
                cheapest[name] = some["seconds"].mean(), replace(case, studies=[(some, cells)])
    assert cheapest.keys() >= set(map(discovery.name_of, discovery.modules(METHODS)))
    for name, (_, case) in cheapest.items():
        replays = replay.replay(case, replay.Budget(rows=3, seconds=0.5), seed=0)
        assert replay.agree(replays), f"{name}: {replay.summary(replays)}"
