"""Problems for training a learned method."""

from collections import Counter

import pytest

from linespec.bench.study.training import training_problems

HOLDOUT = {"kind": "holdout", "record": "mrs", "last": 32, "K": 1, "hidden": 0.5}


def test_problems_are_spread_over_the_points_and_are_not_the_studys(bench):
    problems = list(training_problems(bench.path, 24, seed=3))
    assert set(Counter((p.order, len(p.indices)) for p in problems).values()) == {4}
    instances = [problem.instance for problem in problems]
    assert len(set(instances)) == 24
    assert instances[:5] == [problem.instance for problem in training_problems(bench.path, count=5, seed=3)]
    assert not set(instances) & set(bench.compute(trials=24)["instance"])


def test_measured_records_are_never_given(bench):
    bench.study(experiments={"real": HOLDOUT, "made": {"kind": "phase", "N": 16, "K": 1, "M": 8}})
    assert {problem.length for problem in training_problems(bench.path, 4, seed=3)} == {16}
    bench.study(experiments={"real": HOLDOUT})
    with pytest.raises(ValueError, match="only measured records"):
        training_problems(bench.path, 4, seed=3)


@pytest.mark.parametrize(
    ("count", "seed", "message"),
    [(1, 7, "is scored on seed 7"), (1e3, 3, "count must be a whole number"), (1, -1, "seed must be")],
)
def test_bad_input_is_refused_at_the_call(bench, count, seed, message):
    with pytest.raises(ValueError, match=message):
        training_problems(bench.path, count, seed=seed)
