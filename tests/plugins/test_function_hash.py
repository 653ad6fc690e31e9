"""A function's hash follows what it does, and nothing else."""

import os
import subprocess
import sys

import numpy as np
import pytest

from linespec.plugins.fingerprints.function_hash import Hasher

CELL = '''
import dataclasses, enum, functools
import numpy as np
from linespec import at_unit_power

GAIN, UNUSED = 2.0, 10
WINDOW = np.hanning(2000)
NAMES = {"alpha", "beta", "gamma", "delta"}

class Mode(enum.Enum):
    SOFT = 11

@dataclasses.dataclass
class Settings:
    floor: float = 0.25

    @property
    def twice(self):
        return 12 * self.floor

SETTINGS = Settings(0.5)

@functools.cache
def depth(n):
    return 0 if n == 0 else 13 + depth(n - 1)

def shifted(by):
    return lambda x: x + by

shift = shifted(14)
rounded = functools.partial(np.round, decimals=15)

def helper(x, power=16):
    return [GAIN * v**power for v in x if "beta" in NAMES and "a" in {"a", "b", "c"}]

@at_unit_power
def mine(values, indices, length, *, steps: int = 17):
    """What it does."""
    x = np.zeros(length, dtype=complex)  # a comment
    x[indices] = np.clip(helper(values.real), a_min=-1, a_max=1) + WINDOW[1000] + SETTINGS.twice
    return rounded(shift(x)) + depth(2) + Mode.SOFT.value
'''


def define(cell):
    names = {"__name__": "__main__"}
    exec(cell, names)
    return names["mine"]


def hash_of(cell):
    return Hasher().hash(define(cell))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *((str(number), "99") for number in (2.0, 11, 0.5, 12, 13, 14, 15, 16, 17)),
        ("np.hanning(2000)", "np.hanning(2000) + (np.arange(2000) == 1000)"),
        ('"gamma"', '"other"'),
        ("@at_unit_power", ""),
        ("np.round", "np.around"),
        ("values.real", "values.imag"),
        ("a_min=-1, a_max=1", "a_max=-1, a_min=1"),
        ("x + by", "x - by"),
    ],
)
def test_an_edit_to_anything_that_it_uses_changes_the_hash(old, new):
    assert hash_of(CELL.replace(old, new)) != hash_of(CELL)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2.0, 10", "2.0, 99"),
        ('    """What it does."""\n', ""),
        ("# a comment", "\n\n"),
        ("steps: int", "steps"),
        ("GAIN, UNUSED", "\n\ndef other(): pass\nGAIN, UNUSED"),
    ],
)
def test_other_edits_do_not(old, new):
    assert old in CELL and hash_of(CELL.replace(old, new)) == hash_of(CELL)


def test_using_it_changes_nothing():
    mine = define(CELL)
    first = Hasher().hash(mine)
    mine(np.ones(3), np.arange(3), 4)
    assert Hasher().hash(mine) == first


def test_it_is_the_same_in_another_session():
    code = (
        f"{CELL}\nfrom linespec.plugins.fingerprints.function_hash import Hasher\nprint(Hasher().hash(mine))"
    )
    for seed in ("1", "2"):
        printed = subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        assert printed.decode().strip() == hash_of(CELL)


def test_a_numba_kernel_counts_by_its_code_whether_or_not_it_is_compiled():
    pytest.importorskip("numba")
    cell = "import numba\n@numba.njit\ndef kernel(x): return x + 1\ndef mine(x): return kernel(x)"
    mine = define(cell)
    mine(1)
    assert Hasher().hash(mine) == hash_of(cell) != hash_of(cell.replace("+ 1", "+ 2"))


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the hash is of bytecode")
def test_the_hash_is_the_one_that_users_rows_are_stored_under():
    cell = (
        "import numpy as np, linespec\n@linespec.at_unit_power\n"
        "def mine(values, indices, length, *, order):\n    return np.resize(values, length)"
    )
    assert hash_of(cell) == "437bdc3a67dd08b4f2f4466e7cc7ed434d41c7822b7f3e95a054c8eeaf24262c"  # at 933c392
