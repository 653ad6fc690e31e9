"""What a method declares about itself, and the optional parts of what it returns."""

import re

import numpy as np
import pytest

import linespec
from linespec import cli
from linespec.contract import InvalidOutput
from linespec.plugins import discovery
from linespec.plugins.method import Interval

METHOD = """
from linespec.contract import Count, Positive
{declarations}
def estimate(values, indices, length, *, weight: Positive = 1.0, rank: Count = 2, rounds=5):
    return values
"""


@pytest.fixture
def declaring(tmp_path):
    def write(declarations):
        (tmp_path / "mine.py").write_text(METHOD.format(declarations=declarations))
        return tmp_path / "mine.py"

    return write


def test_a_search_space_knows_its_scales_and_its_integers(declaring):
    method = discovery.load(declaring("SEARCH = {'weight': (1, 9, 'log'), 'rank': (1, 9), 'rounds': [2, 4]}"))
    assert method.search == {
        "weight": Interval(1, 9, log=True, whole=False),
        "rank": Interval(1, 9, log=False, whole=True),
        "rounds": [2, 4],
    }


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ("SEARCH = ['weight']", "must be a dict"),
        ("SEARCH = {'wieght': [1]}", "did you mean 'weight'"),
        ("SEARCH = {'weight': (0, 1)}", "greater than 0"),
        ("SEARCH = {'rounds': (0, 1, 'log')}", "0 < low < high"),
        ("SEARCH = {'weight': (1, 2, 4)}", "must be a list of values"),
        ("SEARCH = {'weight': []}", "must be a list of values"),
        ("EVIDENCE = 'author'", "must be one of authors"),
        ("REQUIRES = 'torch'", "must be a list of packages"),
        ("REQUIRES = ['torch 2']", "is not a package as pip names it"),
        ("TRAINING_SEEDS = 7", "must be a list of whole numbers"),
    ],
)
def test_a_bad_declaration_is_refused(declaring, declaration, message):
    with pytest.raises(ValueError, match=message):
        discovery.load(declaring(declaration)).search  # noqa: B018


def with_std(signal_std):
    return lambda values, indices, length: linespec.Estimate(values, [], [], signal_std=signal_std)


def test_signal_std_has_the_shape_of_the_signal():
    found = linespec.estimate(np.ones((4, 1)), method=with_std([1, 2, 3, 4]))
    assert found.signal_std.tolist() == [[1.0], [2.0], [3.0], [4.0]]


@pytest.mark.parametrize("signal_std", [[1, 2], [1, 1, 1, -1], [1, 1, 1, np.nan], [1j] * 4])
def test_a_bad_signal_std_is_invalid(signal_std):
    with pytest.raises(InvalidOutput, match="signal_std"):
        linespec.estimate(np.ones(4), method=with_std(signal_std))


def facts(method):
    limits = method.max_length, method.max_entries, method.complete, method.channels, method.dimensions
    return method.name, method.summary, method.needs, list(method.options), limits, method.declared_files()


def test_reading_a_built_in_method_gives_what_importing_it_does():
    for name in discovery.available():
        read = discovery.describe(name)
        assert read.module.__spec__ is None, f"{name} had to be imported: keep its declarations literal"
        assert facts(read) == facts(discovery.load(name))


@pytest.mark.parametrize(
    "declarations",
    [
        "MAX_LENGTH = MAX_ENTRIES = 64",
        "MAX_LENGTH: int = 64",
        "MAX_LENGTH = 2**6",
        "MAX_LENGTH = 32\nMAX_LENGTH *= 2",
        "MAX_LENGTH = 32\nif True: MAX_LENGTH = 64",
        "COMPLETE, MAX_LENGTH = True, 64",
    ],
)
def test_a_declaration_that_is_computed_is_imported(declaring, declarations):
    assert discovery.describe(declaring(declarations)).max_length == 64


def test_a_method_without_its_packages_is_listed_with_the_command_to_install_them(declaring, capsys):
    path = declaring("REQUIRES = ['numpy>=1', 'absent-package>=2', 'scipy<1']\nimport absent_package")
    command = "pip install 'absent-package>=2' 'scipy<1'"
    with pytest.raises(discovery.Unavailable, match=command):
        linespec.estimate([1], method=path)
    assert cli.main(["methods", str(path.parent)]) == 0
    listing = capsys.readouterr().out
    assert re.search("^mine +nothing .* unavailable", listing, re.MULTILINE) and command in listing
    with pytest.raises(SystemExit):
        cli.main(["check", str(path)])
    assert command in capsys.readouterr().err
    assert discovery.load(declaring("REQUIRES = ['numpy>=1']")).requires == ("numpy>=1",)
