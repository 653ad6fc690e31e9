"""The walk-throughs, followed as they stand: save each file, and run each command.

The first release's is kept unchanged. What today's repeats of it is not run twice.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import linespec

TESTS = Path(__file__).parent
PAGES = {
    "released": TESTS / "release-1" / "adding-a-method.md",
    "method": TESTS.parent / "docs" / "adding-a-method.md",
    "scenario": TESTS.parent / "docs" / "adding-a-scenario.md",
}


def read(page):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    commands = [line for language, text in blocks if language == "sh" for line in text.splitlines()]
    return commands, {text.split()[1]: text for language, text in blocks if language != "sh"}


COMMANDS, FILES = read(PAGES["released"])


def save(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return save(FILES, tmp_path_factory.mktemp("walkthrough"))


def run(command, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        shlex.split(command), cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    "command", [pytest.param(c, marks=[pytest.mark.slow] * ("study=field" in c)) for c in COMMANDS]
)
def test_each_command_does_what_the_released_page_says(folder, command):
    if command == "linespec methods":
        assert re.search(r"my-method +K +100,000 +yes +Greedy peak picking", run(command, folder))
    elif command.startswith("linespec check"):
        if "my-pursuit" in command and not shutil.which("octave-cli"):
            pytest.skip("GNU Octave is not installed")
        assert re.search(r"ok +recovers an easy case", run(command, folder))
    elif "study=field" in command:
        run(f"{command} trials=1", folder)
        assert [path.name for path in (folder / "results/field/shards").iterdir()] == ["my-method"]
        board = pd.read_csv(folder / "results/field/tables/leaderboard.csv").query("data == 'gaps'")
        board = board.dropna(subset="share")  # anm-published runs only in noise
        share, difference = (board.set_index("method")[column] for column in ("share", "difference"))
        assert {"nomp", "sbl-varpro"} < set(share.index) and board["trials"].nunique() == 1
        assert difference["my-method"] == pytest.approx(share["my-method"] - share["scs-cpf"], abs=1e-5)
    else:
        run(command, folder)
        rows = pd.read_parquet(folder / "results/my/tables/trials.parquet")
        assert rows.groupby("method").size().to_dict() == {"omp": 8, "my-method": 8, "my-coarse": 8}
        assert set(rows["status"]) == {"ok"}
        assert rows.query("method == 'my-method' and K == 3")["success"].all()
        assert "my-coarse" in (folder / "results/my/report.html").read_text(encoding="utf-8")


def test_todays_page_has_the_same_steps_and_a_short_method():
    assert read(PAGES["method"]) == (COMMANDS, FILES)
    assert len(FILES["methods/my_method.py"].splitlines()) <= 20


@pytest.mark.slow
def test_a_new_scenario_and_metric_need_no_further_code(tmp_path):
    commands, files = read(PAGES["scenario"])
    save(files, tmp_path)
    printed = {command.split()[1]: run(command, tmp_path) for command in commands[:-1]}
    output = tmp_path / "results" / "clipping"
    rows = linespec.read_rows(output)
    assert set(rows["level"]) == {1, 2, 4} and set(rows["oversampling"].dropna()) == {2, 4}
    assert rows["peak_error"].notna().all() and set(rows["status"]) == {"ok"}
    means = pd.read_csv(output / "tables" / "summary.csv").groupby("level")["peak_error_mean"].mean()
    assert means[1] > means[2] > means[4]
    board = pd.read_csv(output / "tables" / "leaderboard.csv").set_index("method")
    assert board["peak_error"].to_dict() == pytest.approx(
        rows.groupby("method")["peak_error"].mean().to_dict(), 1e-5
    )
    for name in ("clipping-peak_error", "clipping-rsnr_db", "options-nomp-peak_error"):
        assert (output / "figures" / f"{name}.pdf").is_file()
    assert "Leaderboard: Clipping" in printed["run"] and "core-hours" in printed["cost"]

    replayed = dict(line.split(maxsplit=1) for line in run(commands[-1], tmp_path).splitlines())
    (row,) = rows.query("method == 'nomp oversampling=2' and level == 2 and trial == 0").itertuples()
    assert (replayed["instance"], float(replayed["peak_error"])) == (row.instance, row.peak_error)
    assert (
        linespec.draw(tmp_path / "scenarios/clipped.py", seed=1, N=127, K=3, M=40, level=2).instance
        == row.instance
    )
