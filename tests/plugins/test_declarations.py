"""What a method declares about itself, and the optional parts of what it returns."""

import numpy as np
import pytest

import linespec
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
