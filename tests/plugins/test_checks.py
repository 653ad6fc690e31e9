"""Every built-in method passes the checks, and every check can fail."""

import re

import pytest

from linespec import cli
from linespec.paths import METHODS
from linespec.plugins import discovery
from linespec.plugins.checks import method_checks

BUILT_IN = [
    name for name, sources in discovery.available().items() if METHODS in getattr(sources[0], "parents", ())
]

SOUND = """import numpy as np
from linespec import Estimate, lines

calls = []


def estimate(values, indices, length, *, order):
    grid = 2 * np.pi * np.arange(length) / length
    omegas = grid[np.argsort(-abs(values @ lines.atoms(indices, -grid)))[:order]]
    amplitudes = lines.fit_amplitudes(values, indices, omegas)
    signal = lines.atoms(np.arange(length), omegas) @ amplitudes
    {fault}
    return Estimate(signal, omegas, amplitudes)
"""

FAULTS = [
    ("runs", "1 / 0", "raised ZeroDivisionError at mine.py:12: division by zero"),
    ("runs", "raise SystemExit('stop')", "raised SystemExit"),
    ("finite output", "signal[3] = np.nan", "signal holds NaN"),
    (
        "finite output",
        "amplitudes[0] = np.inf if values.std() == 0 else 1",
        "on a constant, amplitudes holds",
    ),
    ("finite output", "assert abs(values).max() < 100", "lost in noise, it raised AssertionError"),
    ("shapes", "return signal[indices]", r"signal has shape \(48,\), not \(64,\)"),
    ("shapes", "signal = signal[: length // 2 * 2]", r"signal has shape \(62,\), not \(63,\)"),
    ("shapes", "amplitudes = amplitudes[:1]", "amplitudes has shape"),
    ("shapes", "return None", "signal is not an array"),
    ("shapes", "return signal, omegas", "signal is not an array"),
    ("input untouched", "values *= 2", "wrote into `values`"),
    ("input untouched", "indices += 1", "wrote into `indices`"),
    ("repeatable", "signal *= 1 + 1e-6 * np.random.default_rng().normal(size=length)", "seed random numbers"),
    ("repeatable", "calls.append(1); signal *= 1 + 1e-6 * len(calls)", "keep no state"),
    ("scale-equivariant", "signal[abs(signal) < 1e-9] = 0", "scaled by 1e-12, the signal.*at_unit_power"),
    ("scale-equivariant", "signal[abs(signal) > 1e9] = 0", r"scaled by 1e\+12, the signal"),
    ("scale-equivariant", "amplitudes *= 1.5 / abs(amplitudes).max()", "the strongest amplitude"),
    ("recovers an easy case", "signal[:] = 0; signal[indices] = values", r"relative error is 0\.[45]"),
    ("recovers an easy case", "omegas = -omegas", r"the sign of exp\(-1j"),
    ("recovers an easy case", "omegas = omegas / (2 * np.pi)", "radians per sample"),
    ("recovers an easy case", "amplitudes = abs(amplitudes)", "they are complex"),
]


def write(folder, fault="pass", limits=""):
    (folder / "mine.py").write_text(SOUND.format(fault=fault) + limits)
    return folder / "mine.py"


def faults(method):
    return [verdict for verdict in method_checks.check(discovery.load(method)) if verdict.status != "ok"]


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_built_in_method_keeps_the_contract(name):
    expected = ["recovers an easy case"] if name == "linear" else []  # the control fits no lines
    assert [verdict.check for verdict in faults(name)] == expected


def test_no_method_and_no_check_is_left_out():
    assert {"scs-cpf", "anm", "mc-pwgd", "omp"} <= set(BUILT_IN)
    assert {name for name, _, _ in FAULTS} == set(method_checks.CHECKS)


@pytest.mark.parametrize(
    ("line", "limits"),
    [
        ("pass", ""),
        ("return list(signal)", ""),
        ("assert length <= 32", "MAX_LENGTH = 32"),
        ("assert len(values) == length", "COMPLETE = True"),
    ],
)
def test_a_sound_method_passes_within_its_own_limits(tmp_path, line, limits):
    assert faults(write(tmp_path, line, limits)) == []


@pytest.mark.parametrize(("name", "fault", "explanation"), FAULTS)
def test_a_fault_fails_its_own_check_alone_and_is_explained(tmp_path, name, fault, explanation):
    [failure] = [verdict for verdict in faults(write(tmp_path, fault)) if verdict.status == "FAILED"]
    assert failure.check == name
    assert re.search(explanation, failure.explanation)


def test_the_command_exits_1_on_a_failure_and_skips_what_it_cannot_check(tmp_path, capsys):
    assert cli.main(["check", str(write(tmp_path, "return signal[1:]"))]) == 1
    printed = capsys.readouterr().out
    assert re.findall(r"^  (\w+)", printed, re.MULTILINE) == ["ok", "ok", "FAILED", *["skipped"] * 4]
    assert "shapes: on two noiseless lines seen at 48 of 64 samples, signal has shape (63,)" in printed
    assert cli.main(["check", "omp"]) == 0


@pytest.mark.parametrize(
    ("name", "message"),
    [("vlase", "did you mean 'valse'"), ("absent.py", "no file absent.py"), ("a/b.m", "octave('b.m')")],
)
def test_the_command_exits_2_when_there_is_nothing_to_check(name, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["check", name])
    assert message in capsys.readouterr().err
