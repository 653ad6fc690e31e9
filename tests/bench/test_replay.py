"""`linespec replay`."""

import pytest

from linespec.cli import main

# Each iteration takes the estimate half of the way to the true signal, which is one line on its grid.
HALVING = """
import numpy as np
from dataclasses import replace
from linespec import lines

DISPLAY = "Peak"

def estimate(values, indices, length, *, max_iter: int = 4):
    grid = 2 * np.pi * np.arange(2**16) / 2**16
    peak = grid[abs(lines.atoms(indices, grid).conj().T @ values).argmax()]
    found = lines.from_omegas((1 - 0.5**max_iter) * values, indices, length, np.array([peak]))
    return replace(found, iterations=max_iter, converged=max_iter > 10)
"""


def replay(bench, capsys, key, study=None):
    assert main(["replay", str(study or bench.path), *key, "--plot", str(bench.folder / "row.png")]) == 0
    return dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())


def test_replay_gives_the_row_again_from_the_study_or_from_its_results(bench, capsys):
    row = bench.compute().query("K == 2 and M == 12 and trial == 1").iloc[0]
    key = ["method=peak", "K=2", "M=12", "snr_db=inf", "hidden=", "trial=1"]
    for study in (bench.path, bench.output):
        printed = replay(bench, capsys, key, study)
        assert (printed["instance"], float(printed["rel_error"])) == (row["instance"], row["rel_error"])
    assert (bench.folder / "row.png").read_bytes().startswith(b"\x89PNG")
    assert "iterations_plot" not in printed


def test_a_displayed_name_a_changed_option_and_the_error_by_iterations(bench, capsys):
    """The name "Peak" is displayed for `halving`, though `peak` is another method's label."""
    (bench.folder / "mine" / "halving.py").write_text(HALVING)
    printed = replay(bench, capsys, ["method=Peak", "K=1", "M=16", "trial=0", "max_iter=12"])
    assert (printed["method"], printed["options"]) == ("halving", "max_iter = 12")
    assert (printed["converged"], float(printed["iterations"]), printed["success"]) == ("True", 12, "True")
    assert printed["error_by_cap"].startswith("1: 0.5, 2: 0.25, 3: 0.1")
    assert (bench.folder / "row-iterations.png").read_bytes().startswith(b"\x89PNG")


def test_replay_shows_a_crash(bench, capsys):
    bench.method("crash", "ctypes.string_at(0)")
    printed = replay(bench, capsys, ["method=crash", "K=1", "M=8", "trial=0"])
    assert "Segmentation fault" in printed["message"] and (bench.folder / "row.png").exists()


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("method=peak K=1 trial=0", "fits 3 rows, so add M=: it can be 8, 12, 16"),
        ("method=peak K=5 M=8 trial=0", "no such row with K=5: it can be 1, 2"),
        ("method=peak K=one M=8 trial=0", "no such row with K=one"),
        ("method=peak K=1 M=8", "needs trial="),
        ("method=peak K=1 M=8 trial=-1", "whole number"),
        ("method=peek K=1 M=8 trial=0", "did you mean 'peak'"),
        ("method=peak trail=0", "did you mean 'trial'"),
        ("method=peak K=1 M=8 trial=0 gian=2", "did you mean 'gain'"),
        ("method=peak K=1 M=8 trial=0 gain=high", "option gain='high' of 'peak'"),
        ("method=peak K=1 M=8 trial=0 --cap steps", "no option 'steps'"),
        ("peak", "COLUMN=VALUE"),
    ],
)
def test_replay_refuses_a_bad_key(bench, capsys, key, message):
    with pytest.raises(SystemExit, match="2"):
        main(["replay", str(bench.path), *key.split()])
    assert message in capsys.readouterr().err
