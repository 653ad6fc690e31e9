"""docs/adding-a-method.md, followed as it stands: save each file, and run each command."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

PAGE = (Path(__file__).parents[1] / "docs" / "adding-a-method.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"^```(\w*)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
COMMANDS = [line for language, text in BLOCKS if language == "sh" for line in text.splitlines()]
FILES = {text.split()[1]: text for language, text in BLOCKS if language != "sh"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walkthrough")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def run(command, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        shlex.split(command), cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_does_what_the_page_says(folder, command):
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


def test_the_page_has_a_short_method_and_every_step():
    assert len(FILES["methods/my_method.py"].splitlines()) <= 20
    assert {command.split()[1] for command in COMMANDS} == {"methods", "check", "run"}
