"""numba's cache never outlives an edit, is not needed, and affects no other program."""

import os
import subprocess
import sys

import pytest

from linespec.plugins.loading.numba_cache import KernelFiles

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


def call(folder, gain, before="", **variables):
    (folder / "methods" / "_gain.py").write_text(f"GAIN = {gain}")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    command = [sys.executable, "-c", f"{before}\n{CALL}"]
    return float(subprocess.check_output(command, cwd=folder, env=environment | variables))


def test_an_edit_to_what_a_kernel_imports_compiles_it_again(folder):
    assert call(folder, 2) == 2 and list(folder.rglob("*.nbc"))
    assert call(folder, 3) == 3


def test_no_cache_folder_need_be_writable(folder):
    for name in ("home", "methods/__pycache__"):  # a file stops root too
        (folder / name).touch()
    assert call(folder, 2, HOME=str(folder / "home"), XDG_CACHE_HOME=str(folder / "home")) == 2
    assert not list(folder.rglob("*.nbc"))


def test_a_failed_write_does_not_bring_the_old_kernel_back(folder):
    assert call(folder, 2) == 2
    assert call(folder, 3, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))") == 3
    assert call(folder, 3) == 3
    assert len(list(folder.rglob("*.nbc"))) == 1 and not list(folder.rglob("*.tmp"))


def test_two_processors_that_compile_at_once_keep_their_own_code(tmp_path):
    nodes = {name: KernelFiles(tmp_path, "kernel-1.py311", "source") for name in ("skylake", "znver3")}
    assert [files.load(("float64", name)) for name, files in nodes.items()] == [None, None]
    for name, files in nodes.items():
        files.save(("float64", name), f"code for {name}")
    assert [files.load(("float64", name)) for name, files in nodes.items()] == [
        f"code for {n}" for n in nodes
    ]
    nodes["skylake"].path(("float64", "skylake")).write_bytes(b"")
    assert nodes["skylake"].load(("float64", "skylake")) is None


def test_the_environment_and_other_libraries_kernels_are_left_alone(folder):
    check = """
import os
before = dict(os.environ)
import linespec
[getattr(linespec, name) for name in linespec.__all__]
linespec.estimate([1, 2], method='methods/scaled.py')
assert dict(os.environ) == before, os.environ.keys() - before.keys()
from linespec.plugins.loading.numba_cache import Locator
import numba
assert Locator.from_function(numba.njit, numba.__file__) is None
"""
    assert call(folder, 2, check) == 2
