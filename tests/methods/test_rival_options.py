"""The rivals' search spaces, the options that exist for tuning, and the docs' tables of options."""

import ast
import re

import numpy as np
import pytest

import linespec
from linespec.paths import METHODS, ROOT
from linespec.plugins import discovery
from tests.support import TUNING_SEED, draw

BUILT_IN = [discovery.name_of(path) for path in discovery.modules(METHODS)]
PAGES = "".join((ROOT / "docs/methods" / name).read_text("utf-8") for name in ("hankel.md", "sparse.md"))
DOCUMENTED = re.findall(r"^\| `([\w-]+)` \| (K|noise|none) \| ([\d,]+) \| (.+) \|$", PAGES, re.MULTILINE)


def solve(method, problem, **options):
    facts = {"order": problem.order, "noise_variance": problem.noise_variance}
    return linespec.estimate(problem.values, problem.indices, problem.length, method, **facts, **options)


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_value_of_a_search_space_is_a_valid_option(name):
    method = discovery.load(name)
    search = getattr(method.module, "SEARCH", {})
    assert not (search and name.endswith("-published"))
    for option, space in search.items():
        for value in space[:2] if isinstance(space, tuple) else space:
            method.check_options({option: value})


@pytest.mark.parametrize("method", ["basis-pursuit", "emac", "cp-reg"])
def test_debiasing_restores_the_amplitudes(method):
    problem = draw(TUNING_SEED, 48, 2, 30, 15, min_separation=4)
    shrunk, refitted = (solve(method, problem, debias=debias) for debias in (False, True))
    np.testing.assert_allclose(np.sort(refitted.omegas), np.sort(shrunk.omegas))
    assert np.linalg.norm(refitted.signal) > np.linalg.norm(shrunk.signal)
    residual = problem.values - refitted.signal[problem.indices]
    np.testing.assert_allclose(
        residual @ np.exp(1j * np.outer(problem.indices, refitted.omegas)), 0, atol=1e-8
    )


@pytest.mark.parametrize("method", ["music", "esprit", "matrix-pencil"])
def test_a_window_can_be_a_share_of_the_samples(method):
    problem = draw(TUNING_SEED, 40, 2, 40, 10)
    by_share = solve(method, problem, window_share=0.3).signal
    np.testing.assert_array_equal(by_share, solve(method, problem, window=12).signal)
    assert not np.allclose(by_share, solve(method, problem).signal)


@pytest.mark.parametrize(
    ("name", "told", "longest", "options"), DOCUMENTED, ids=[row[0] for row in DOCUMENTED]
)
def test_the_docs_give_the_options_and_limits_of_the_code(name, told, longest, options):
    method = discovery.load(name)
    defaults = {option: ast.literal_eval(value) for option, value in re.findall(r"`(\w+)=(.+?)`", options)}
    assert defaults == method.options
    assert (told.replace("none", "nothing"), longest) == (method.told, f"{method.max_length:,}")


def test_the_overview_has_every_method():
    overview = (ROOT / "docs/methods.md").read_text("utf-8")
    assert DOCUMENTED and not [name for name in BUILT_IN if f"`{name}`" not in overview]
