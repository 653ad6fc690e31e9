"""numba's cache never outlives an edit, is not needed, and is no part of a trial's time."""

import os
import subprocess
import sys

import pytest

import linespec
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources

METHOD = """
import numba
from _gain import GAIN

@numba.njit(cache=True)
def kernel(x):
    return GAIN * x

def estimate(values, indices, length):
    return kernel(1.0) * values
"""
CALL = "import linespec; print(linespec.estimate([1, 2], method='methods/scaled.py').signal[0].real)"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "methods").mkdir()
    (tmp_path / "methods" / "scaled.py").write_text(METHOD)
    return tmp_path


def call(folder, gain, **variables):
    (folder / "methods" / "_gain.py").write_text(f"GAIN = {gain}")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    command = [sys.executable, "-c", CALL]
    return float(subprocess.check_output(command, cwd=folder, env=environment | variables))


def test_an_edit_to_what_a_kernel_imports_compiles_it_again(folder):
    assert call(folder, 2) == 2 and list(folder.rglob("*.nbc"))
    assert call(folder, 3) == 3


def test_the_default_methods_kernels_are_stamped_with_the_lanes():
    kernels = discovery.load("scs-cpf").path.with_name("kernels.py")
    locator = sys.modules["linespec.methods.scs_cpf.kernels"].update_rows._cache._impl.locator
    assert kernels.with_name("lanes.py") in sources.closure([kernels])
    assert locator.get_source_stamp() == sources.hash_of(sources.closure([kernels]))


def test_no_cache_folder_need_be_writable(folder):
    for name in ("home", "methods/__pycache__"):  # a file stops root too
        (folder / name).touch()
    assert call(folder, 2, HOME=str(folder / "home"), XDG_CACHE_HOME=str(folder / "home")) == 2
    assert not list(folder.rglob("*.nbc"))


def test_compiling_is_not_counted_in_a_trial(monkeypatch):
    from numba.core import event

    from linespec.bench.run import worker

    now = [0.0]

    def estimate(values, indices, length):
        with event.trigger_event("numba:compiler_lock"), event.trigger_event("numba:compiler_lock"):
            now[0] += 60
        now[0] += 2
        return values

    method = discovery.load("omp")
    monkeypatch.setattr(worker.time, "process_time", lambda: now[0])
    monkeypatch.setattr(worker.call, "run", lambda *_, **__: linespec.Estimate(estimate([1], [0], 1), [], []))
    assert worker.attempt(method, {}, {})[-1] == pytest.approx(2)
