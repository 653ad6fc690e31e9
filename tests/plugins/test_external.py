"""The adapter, against real Octave and against a Python program."""

import gc
import os
import pickle
import shutil
import signal
import sys
import threading

import cloudpickle
import numpy as np
import psutil
import pytest

import linespec
from linespec.bench.rows.fingerprints import of as fingerprint
from linespec.bench.run.supervisor import supervise
from linespec.bench.study.contenders import Contender
from linespec.bench.study.study import Entry, Limits
from linespec.contract import InvalidOutput
from linespec.external import command, octave
from linespec.plugins import discovery
from linespec.plugins.checks import method_checks, program_checks
from tests.support import TUNING_SEED, draw

needs_octave = pytest.mark.skipif(not shutil.which("octave-cli"), reason="GNU Octave is not installed")

PEAKS = """function [x, omegas, amplitudes] = peaks_of(y, indices, N, K)
  atoms = exp(-2i * pi * (0:N-1)' * (0:N-1) / N);
  [~, best] = sort(abs(atoms(indices, :)' * y), "descend");
  omegas = 2 * pi * (best(1:K) - 1) / N;
  amplitudes = atoms(indices, best(1:K)) \\ y;
  x = atoms(:, best(1:K)) * amplitudes;
end
"""

# It runs the code that it is given as an option, so that one process serves most of the tests.
OBEY = """function x = obey(y, indices, N, noise, code)
  x = zeros(1, N);
  x(indices) = y;
  eval(code);
end
"""

FRAGILE = """function x = fragile(y, indices, N, K)
  start = cputime();
  while K == 1 && cputime() < start + 0.2
  end
  if K == 2
    exit(1);
  end
  x = ones(N, 1);
end
"""

PROGRAM = """import json, os, signal, sys
print("starting " * 20_000)
for line in sys.stdin:
    request = json.loads(line)
    reply = json.dumps({"signal": request["values"], "omegas": []})
    exec(request["code"])
    with open(os.environ["LINESPEC_REPLY"], "a") as file:
        print(reply, file=file)
"""


def method_file(folder, call):
    folder.mkdir(exist_ok=True)
    path = folder / "mine.py"
    path.write_text(f"from linespec.external import command, octave\n\nestimate = {call}\n")
    return path


@pytest.fixture(scope="module")
def obey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("octave") / """it's a "folder"; $HOME: é %s"""
    path = method_file(folder, "octave('obey.m', needs=['noise_variance'], options={'code': ''})")
    (folder / "obey.m").write_text(OBEY)
    (folder / "neighbour.m").write_text("function x = neighbour()\n  x = [1, 2](3);\nend\n")
    (folder / "unfinished.m").write_text("function x = unfinished()\n  x = (;\nend\n")
    return lambda code, values=(1, 2j), **facts: linespec.estimate(values, method=path, code=code, **facts)


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("command") / "it's a folder"
    path = method_file(folder, f"command([{sys.executable!r}, 'the program.py'], options={{'code': ''}})")
    (folder / "the program.py").write_text(PROGRAM)
    return lambda code, values=(1, 2j): linespec.estimate(values, method=path, code=code)


@needs_octave
@pytest.mark.parametrize("outputs", ["x", "[x, omegas]", "[x, omegas, amplitudes]"])
def test_an_octave_function_keeps_the_contract(tmp_path, outputs):
    (tmp_path / "peaks_of.m").write_text(PEAKS.replace("[x, omegas, amplitudes]", outputs))
    method = discovery.load(method_file(tmp_path, "octave('peaks_of.m', needs=['order'])"))
    assert method.told == "K"
    assert [verdict for verdict in method_checks.check(method) if verdict.status != "ok"] == []


def complaints(folder, *edits):
    """What `linespec check` says of PEAKS with these replacements."""
    code = PEAKS.replace("[x, omegas, amplitudes]", "x")
    for old, new in edits:
        assert old in code
        code = code.replace(old, new)
    (folder / "peaks_of.m").write_text(code)
    method = discovery.load(method_file(folder, "octave('peaks_of.m', needs=['order'])"))
    return [verdict for verdict in method_checks.check(method) if verdict.status not in ("ok", "skipped")]


def first(code):
    return "K)\n  atoms", f"K)\n  {code}\n  atoms"


def last(code):
    return "amplitudes;\nend", f"amplitudes;\n  {code}\nend"


@needs_octave
@pytest.mark.parametrize(
    ("edit", "advice"),
    [
        (
            last("x = struct('z', x, 'steps', 3);"),
            "not a struct (with the fields z, steps): wrap the function",
        ),
        (first("N = max(indices);"), "it ends at the last sample seen, so take its length from the third"),
        (first("y = y.';"), "It passes when it is given rows"),
        (
            first("y = y(1, :).'; indices = indices(1, :);"),
            "It passes when it is given rows",
        ),
        (last("x = x';"), "in Octave ' conjugates"),
        (last("x = x * x;"), "look for a row that meets a column"),
        (first("pkg load absent"), "`apt install octave-absent`"),
        (first("lsqnonlin(1);"), "begin the function with `pkg load optim`"),
        (first("cvx_begin"), "needs CVX or a MATLAB toolbox, use `linespec export`"),
    ],
)
def test_the_check_says_what_to_change_in_octave_code(tmp_path, edit, advice):
    explanation = complaints(tmp_path, edit)[0].explanation
    assert advice in explanation
    assert ("given rows" in explanation) == ("given rows" in advice)


@needs_octave
def test_the_check_stems_a_flood_of_warnings_and_its_remedy_works(tmp_path, capfd):
    flood = last("for k = 1:30, z = inv(ones(2)); end")
    (note,) = complaints(tmp_path, flood)
    assert note.status == "note" and "matrix singular to machine precision" in note.explanation
    assert capfd.readouterr().err.count("\n") == program_checks.FLOOD
    remedy = note.explanation.split("`")[1]
    assert remedy == "warning('off', 'Octave:singular-matrix');"
    (tmp_path / "mended").mkdir()
    assert complaints(tmp_path / "mended", flood, first(remedy)) == []


@needs_octave
@pytest.mark.parametrize("size", [1, 2, 3, 2000])
def test_numbers_cross_to_octave_and_back(obey, size):
    rng = np.random.default_rng(size)
    values = rng.normal(size=(size, 2)) @ [1, 1j] * 10.0 ** rng.integers(-100, 100, size)
    values[1:-1:2] = np.nan
    assert np.allclose(obey("", values).signal, np.nan_to_num(values), rtol=1e-14, atol=0)


@needs_octave
def test_octave_is_told_its_needs_and_options(obey):
    found = obey("""x = [noise, numel('é"\\')];""", noise_variance=0.25)
    assert found.signal.tolist() == [0.25, 4]


@needs_octave
@pytest.mark.parametrize(
    "code",
    [
        """printf('{"signal": [7, 7]}\\nand no newline'); x""",
        "disp(repmat('long ', 1, 20000)); warning('careful'); fwrite(stdout, [0, 255]);",
        "clear all; close all; fclose('all'); clc; x = [1, 2i];",
        "cd('/');",
    ],
)
def test_one_octave_serves_every_trial_whatever_the_function_does(obey, code):
    before = obey("x(1) = getpid();").signal[0]
    assert obey(code).signal.tolist() == [1, 2j]
    assert obey("x(1) = getpid();").signal[0] == before


@needs_octave
@pytest.mark.parametrize(
    ("code", "kind", "message"),
    [
        ("""error('a "quoted"%creason', 10);""", RuntimeError, 'obey.m: a "quoted"\nreason'),
        ("neighbour();", RuntimeError, r"out of bound.*\(in neighbour, line 2\)"),
        ("unfinished();", RuntimeError, "parse error"),
        ("x = eye(2);", RuntimeError, r"signal must be a numeric vector, not a double of size \[2 2\]"),
        ("x = {1, 2};", RuntimeError, "not a cell"),
        ("x = [];", InvalidOutput, r"signal has shape \(0,\)"),
        ("x = [NA, complex(1, -Inf)];", InvalidOutput, "NaN or infinite"),
        ("exit(3);", RuntimeError, "obey.m ended without a reply: exit code 3"),
        ("kill(getpid(), 9);", RuntimeError, "ended without a reply: Killed"),
    ],
)
def test_a_fault_in_octave_is_explained_and_spoils_no_later_trial(obey, code, kind, message):
    with pytest.raises(kind, match=message):
        obey(code)
    assert obey("").signal.tolist() == [1, 2j]


@needs_octave
def test_editing_octave_code_or_a_declared_source_changes_the_fingerprint(tmp_path):
    (tmp_path / "private").mkdir()
    counted = ["peaks_of.m", "neighbour.m", "private/inner.m", "table.mat"]
    for name in [*counted, "notes.txt"]:
        (tmp_path / name).write_text(name)
    method = discovery.load(method_file(tmp_path, "octave('peaks_of.m', sources=['table.mat'])"))
    for name in [*counted, "notes.txt"]:
        before = fingerprint(method, {})
        (tmp_path / name).write_text(f"edited {name}")
        assert (fingerprint(method, {}) != before) == (name in counted)


@needs_octave
def test_a_study_survives_a_crash_of_octave_and_counts_its_time(tmp_path):
    (tmp_path / "fragile.m").write_text(FRAGILE)
    path = method_file(tmp_path, "octave('fragile.m', needs=['order'])")
    method = discovery.load(path)
    contender = Contender(
        Entry("mine", "mine"), (tmp_path,), Limits(), ("order",), "K", fingerprint(method, {}), frozenset()
    )
    with supervise(contender) as supervisor:
        outcomes = [supervisor.solve(draw(TUNING_SEED, 16, order, 8)) for order in (1, 2, 3)]
    assert [outcome[0] for outcome in outcomes] == ["ok", "error", "ok"]
    assert "fragile.m ended without a reply" in outcomes[1][1]
    assert outcomes[0][3] > 0.15  # the function spends 0.2 s of Octave's own CPU time


def test_without_octave_the_message_says_what_to_install(tmp_path, monkeypatch):
    (tmp_path / "peaks_of.m").write_text(PEAKS)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ValueError, match=r"needs GNU Octave.*apt install octave"):
        discovery.load(method_file(tmp_path, "octave('peaks_of.m')"))


def test_a_bad_definition_is_refused_at_once(tmp_path):
    (tmp_path / "my-method.m").touch()
    for define, message in [
        (lambda: octave(tmp_path / "absent.m"), "there is no Octave file"),
        (lambda: octave(tmp_path / "my-method.m"), "Octave cannot call my-method.m"),
        (lambda: command("python method.py"), "a list of words"),
        (lambda: command([tmp_path / "my-method.m"]), "not found, or is not executable"),
        (lambda: command([sys.executable], needs=["ordre"]), "did you mean 'order'"),
        (lambda: command([sys.executable], options={"length": 1}), "duplicate parameter name"),
        (lambda: command([sys.executable], sources=["absent.txt"]), "there is no source file"),
    ]:
        with pytest.raises(ValueError, match=message):
            define()


def test_a_command_has_a_signature_and_counts_the_files_that_it_names(tmp_path):
    (tmp_path / "script.py").touch()
    call = f"command([{sys.executable!r}, 'script.py', 'x' * 999], needs=['order'], options={{'steps': 5}})"
    method = discovery.load(method_file(tmp_path, call))
    assert (method.needs, method.options) == (("order",), {"steps": 5})
    assert tmp_path / "script.py" in method.function.sources


def test_a_command_may_print_and_its_numbers_are_exact(program, capfd):
    values = np.random.default_rng(0).normal(size=(2000, 2)) @ [1, 1j]
    assert np.array_equal(program("print('working', flush=True)", values).signal, values)
    assert capfd.readouterr().out == ""


def test_amplitudes_left_out_are_fitted(program):
    values = 2j * np.exp(-(0.1 + 0.5j) * np.arange(8))
    code = "reply = json.dumps({'signal': request['values'], 'omegas': [0.5], 'dampings': [0.1]})"
    assert program(code, values).amplitudes == pytest.approx([2j])


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        *((reply, "not JSON with a numeric signal") for reply in ["hello", "3", "[]", "{}", "null"]),
        ('{"signal": ["a", "b"]}', "not JSON with a numeric signal"),
        ('{"signal": [[1, 2], [3]]}', "not JSON with a numeric signal"),
        ('{"signal": [1, null]}', "signal holds NaN"),
        ('{"signal": [1, 2, 3], "omegas": [1]}', "signal has shape"),
        ('{"signal": [1, 2], "omegas": [[1, 2]]}', "omegas is not an array of float"),
    ],
)
def test_a_bad_reply_is_invalid_output(program, reply, message):
    with pytest.raises(InvalidOutput, match=message):
        program(f"reply = {reply!r}")


def test_a_program_is_restarted_after_it_crashes(program):
    with pytest.raises(RuntimeError, match="ended without a reply: exit code 1"):
        program("1 / 0")
    assert program("").signal.tolist() == [1, 2j]


def test_the_reply_to_an_interrupted_call_is_not_taken_for_the_next(program):
    previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            program(f"os.kill({os.getpid()}, signal.SIGUSR1); __import__('time').sleep(1)")
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert program("", [3, 4]).signal.tolist() == [3, 4]


def test_threads_get_their_own_replies(program):
    found = {}
    threads = [
        threading.Thread(target=lambda k=k: found.update({k: program("", [k] * 9000).signal[0]}))
        for k in range(1, 5)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {k: k for k in range(1, 5)}


def test_a_running_program_can_be_sent_to_a_study():
    estimate = command([sys.executable, "-c", PROGRAM], options={"code": ""})
    estimate(np.ones(1), np.arange(1), 1)
    assert pickle.loads(cloudpickle.dumps(estimate))(np.ones(1), np.arange(1), 1).signal == [1]


def test_the_program_ends_with_its_method():
    estimate = command([sys.executable, "-c", PROGRAM], options={"code": ""})
    code = "reply = json.dumps({'signal': [os.getpid()]})"
    pid = int(estimate(np.ones(1), np.arange(1), 1, code=code)[0])
    assert psutil.pid_exists(pid)
    del estimate
    gc.collect()
    assert not psutil.pid_exists(pid)
