"""Functions as methods, and `run_study`. tests/test_notebook.py takes them through Snakemake."""

import os
import signal
import sys
import threading

import numpy as np
import psutil
import pytest

import linespec
from linespec.bench.run import library

CELL = """
import dataclasses, functools, os, time
import numpy as np
import linespec

GAIN = 1.0

@dataclasses.dataclass
class Grid:
    size: int

    def scaled(self, values):
        return GAIN * values

@functools.cache
def grid():
    return Grid(512)

@linespec.at_unit_power
def mine(values, indices, length, *, order, shift: float = 0.0):
    with open(CALLS, "a") as calls:
        print("mine", file=calls)
    omegas = 2 * np.pi * np.arange(grid().size) / grid().size
    peak = omegas[abs(linespec.lines.atoms(indices, omegas).conj().T @ values).argmax()]
    return linespec.lines.from_omegas(grid().scaled(values), indices, length, np.array([peak + shift]))
"""

STUDY = {"seed": 7, "trials": 2, "experiments": {"phase": {"kind": "phase", "N": 16, "K": 1, "M": 8}}}


@pytest.fixture(autouse=True)
def inside(bench, monkeypatch):
    monkeypatch.chdir(bench.folder)


def cell(bench, text=CELL):
    names = {"__name__": "__main__", "CALLS": str(bench.folder / "calls.txt")}
    exec(text, names)
    return names


def planned(bench, study, methods=None):
    return bench.plan(**library.configure(study, methods, None, "results"))


def compute(bench, study, methods=None):
    return bench.compute(**library.configure(study, methods, None, "results"))


def test_a_function_is_a_method_of_estimate(bench):
    mine, values = cell(bench)["mine"], 3 * np.exp(-1j * np.pi / 4 * np.arange(8))
    assert linespec.estimate(values, method=mine, order=1).amplitudes == pytest.approx([3])
    for keywords, message in [({}, "'mine' must be told the order"), ({"shift": "far"}, "valid number")]:
        with pytest.raises(ValueError, match=message):
            linespec.estimate(values, method=mine, **keywords)
    with pytest.raises(ValueError, match=r"must take \(values, indices, length\)"):
        linespec.estimate(values, method=lambda values: values)


def test_only_an_edit_recomputes_a_function(bench):
    names = cell(bench)
    first = compute(bench, STUDY, {"my_own (β)": names["mine"]})
    assert bench.calls() == {"mine": 3}  # two trials, and one of them again
    assert first[["method", "told", "status"]].drop_duplicates().to_numpy().tolist() == [
        ["my_own (β)", "K", "ok"]
    ]
    assert (first["rel_error"] < 0.05).all()

    bench.assert_same(compute(bench, STUDY, {"my_own (β)": cell(bench)["mine"]}), first)
    assert not bench.calls()

    names["GAIN"] = 2.0
    assert (compute(bench, STUDY, {"my_own (β)": names["mine"]})["rel_error"] > 0.9).all()
    assert bench.calls() == {"mine": 3}  # two trials, and one of them again


@pytest.mark.parametrize(
    "text",
    [
        "import {0}\ndef mine(v, i, n): return {0}.flat(n)",
        "from {0} import flat\ndef mine(v, i, n): return flat(n)",
        "def mine(v, i, n):\n    from {0} import flat\n    return flat(n)",
        "from {0} import mine",
    ],
)
def test_a_module_of_the_users_counts_by_its_file(bench, monkeypatch, text):
    module = bench.folder / "code" / "own_helpers.py"
    module.parent.mkdir()
    module.write_text("def flat(n): return [1] * n\ndef mine(v, i, n): return flat(n)")
    monkeypatch.syspath_prepend(module.parent)
    monkeypatch.delitem(sys.modules, module.stem, raising=False)
    methods = [cell(bench, text.format(module.stem))["mine"]]
    before = planned(bench, STUDY, methods).shards.keys()
    module.write_text(module.read_text().replace("[1]", "[2]"))
    assert planned(bench, STUDY, methods).shards.keys() != before
    if text.startswith("import"):
        assert set(compute(bench, STUDY, methods)["status"]) == {"ok"}


def test_a_method_run_by_name_and_a_listed_file_count(bench):
    (bench.folder / "mine").rename("methods")
    weights = bench.folder / "weights.txt"
    weights.write_text("1")
    mine = cell(bench, "import linespec\ndef mine(v, i, n): return linespec.estimate(v, i, n, 'peak')")[
        "mine"
    ]
    mine.sources = [weights.name]
    marks = set()
    for path in (weights, bench.folder / "methods" / "peak.py", bench.folder / "unrelated.txt", weights):
        marks.add(planned(bench, STUDY, [mine]).plan.contenders["mine"].fingerprint)
        with path.open("a") as file:
            file.write("\nx = 1\n")
    assert len(marks) == 3


def test_a_function_from_a_module_that_cannot_be_imported_again_is_copied(bench, monkeypatch):
    module = type(sys)("loaded_by_hand")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec("def flat(n): return [1] * n\ndef mine(v, i, n): return flat(n)", vars(module))
    assert set(compute(bench, STUDY, [module.mine])["status"]) == {"ok"}


def test_methods_take_the_place_of_the_studys_unless_it_lists_them(bench):
    mine = cell(bench)["mine"]

    def labels(study, methods=None):
        return list(planned(bench, study, methods).study.entries)

    assert labels("study.yaml", {"new": mine}) == ["new"]
    assert labels(bench.path, {"new": mine, "old": "peak"}) == ["new", "old"]
    assert labels("study.yaml", ["peak", mine]) == labels("study.yaml", {"peak": "peak", "mine": mine})
    assert labels({"extends": "study.yaml"}, "peak") == ["peak"]
    swept = {"name": mine, "label": "far", "sweep": {"shift": np.arange(1.0, 3)}}
    assert labels(STUDY | {"methods": [mine, swept]}) == ["mine", "far shift=1.0", "far shift=2.0"]
    bench.study(methods=["peak", "my_own"], baseline="my_own")
    assert labels("study.yaml", {"my_own": mine}) == ["peak", "my_own"]


def test_bad_input_is_one_line_and_starts_nothing(bench, monkeypatch):
    monkeypatch.setattr(library, "_run_workflow", None)
    mine, lock = cell(bench)["mine"], threading.Lock()
    for study, keywords, message in [
        ("smoek", {}, "did you mean 'smoke'"),
        (3, {}, "a study is a name, a path or a dict"),
        (STUDY, {}, "the key 'methods' is missing"),
        (STUDY | {"trails": 1}, {"methods": "omp"}, "did you mean 'trials'"),
        (STUDY | {"name": "../up"}, {"methods": "omp"}, "a study's name is made of"),
        (STUDY | {"seed": {1}}, {"methods": "omp"}, "seed: a study holds numbers"),
        (STUDY, {"methods": {}}, "at least 1|non-empty"),
        (STUDY, {"methods": {"omp": mine}}, "already a method 'omp'"),
        (STUDY, {"methods": {3: mine}}, "cannot be the label"),
        (STUDY, {"methods": [lambda v, i, n: v]}, "needs a label"),
        (STUDY, {"methods": [mine, cell(bench)["mine"]]}, "two different functions"),
        (STUDY, {"methods": {"a": lambda values: 0}}, r"must take \(values, indices, length\)"),
        (STUDY, {"methods": {"a": lambda v, i, n: lock}}, "cannot be sent to another process.*lock"),
        (STUDY, {"methods": "omp", "trials": 0}, "trials"),
        (STUDY, {"methods": "omp", "cores": 0}, "cores must be"),
        (STUDY, {"methods": [mine], "results": "study.yaml"}, "Not a directory"),
    ]:
        with pytest.raises(ValueError, match=message) as caught:
            linespec.run_study(study, **keywords)
        assert "\n" not in str(caught.value)


def test_failed_trials_are_counted_in_a_warning(bench, monkeypatch):
    methods = {"broken": lambda values, indices, length: 1 / 0}
    monkeypatch.setattr(library, "_run_workflow", lambda *_: compute(bench, STUDY, methods))
    with pytest.warns(UserWarning, match="2 of 2 trials of broken failed, the first with: ZeroDivisionError"):
        assert linespec.run_study(STUDY, methods).attrs["output"] == str(bench.output)


@pytest.mark.slow
def test_a_job_that_fails_is_explained(bench):
    with (bench.folder / "mine" / "peak.py").open("a") as file:
        file.write("import sys\nassert not sys.argv[0].endswith('worker.py')\n")
    with pytest.raises(ValueError, match=r"^method 'peak' does not load: AssertionError.*\(see .*\.log\)$"):
        linespec.run_study("study.yaml", report=False, progress=False)


@pytest.mark.slow
def test_an_interrupt_ends_the_run_and_keeps_its_trials(bench):
    stop = f"""
    if len(open({str(bench.folder / "calls.txt")!r}).readlines()) == 3:
        pathlib.Path("pid").write_text(str(os.getpid()))
        os.kill({os.getpid()}, {signal.SIGUSR1.value})
        time.sleep(60)
    """
    bench.method("peak", stop)
    previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            linespec.run_study("study.yaml", report=False, progress=False)
    finally:
        signal.signal(signal.SIGUSR1, previous)
    pid = int((bench.folder / "pid").read_text())
    workers = [process for process in psutil.process_iter() if process.pid == pid]
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in psutil.wait_procs(workers, 2)[1])
    assert set(bench.compute()["status"]) == {"ok"}
    assert bench.calls() == {"peak": 13}  # of 12 trials, only the one under way is repeated
