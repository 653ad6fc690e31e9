"""`linespec check`, `linespec methods` and external programs, on several channels and dimensions."""

import re
import shutil
import sys

import numpy as np
import pytest

import linespec
from linespec import cli, lines
from linespec.paths import ROOT
from linespec.plugins import discovery
from linespec.plugins.checks import method_checks
from tests.test_shapes import SHAPES, planted

EXAMPLE, PEAKS = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "arrays.md").read_text(), re.DOTALL)[:2]
RETURN = "return lines.from_omegas(values, indices, length, omegas)"
BOTH = "3 channels in 2 dimensions"

# Each returns the samples in their places. Octave also returns the lines that its options hold.
OCTAVE = """function [x, omegas] = place(y, indices, N, omegas)
  x = zeros(prod(N), columns(y));
  x((indices - 1) * cumprod([1, N(1:end - 1)])' + 1, :) = y;
  x = reshape(x, [N, columns(y)]);
end
"""
PROGRAM = """import json, os, sys
import numpy as np
for line in sys.stdin:
    request = json.loads(line)
    values, indices = np.array(request["values"]), np.array(request["indices"])
    x = np.zeros((*np.atleast_1d(request["length"]), *values.shape[1:]))
    x[tuple(indices.reshape(len(values), -1).T)] = values
    with open(os.environ["LINESPEC_REPLY"], "a") as reply:
        print(json.dumps({"signal": x.tolist(), "omegas": request["omegas"]}), file=reply)
"""


def verdicts(folder, code):
    (folder / "mine.py").write_text(code)
    return {verdict.check: verdict for verdict in method_checks.check(discovery.load(folder / "mine.py"))}


def test_the_example_in_the_docs_prints_what_it_says(capsys):
    exec(EXAMPLE, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"  # (.*)", EXAMPLE)


@pytest.mark.parametrize(
    ("old", "new", "forms"),
    [
        ("", "", ["3 channels", "2 dimensions", BOTH]),
        ("DIMENSIONS = 2", "", ["3 channels"]),
        ("CHANNELS = True\nDIMENSIONS = 2", "DIMENSIONS = 9", ["2 dimensions", "3 dimensions"]),
        (RETURN, RETURN + ".signal", ["3 channels", "2 dimensions", BOTH]),
        (
            RETURN,
            f"assert values.size <= 100; {RETURN}\nMAX_ENTRIES = 100",
            ["3 channels", "2 dimensions", BOTH],
        ),
    ],
)
def test_the_method_in_the_docs_is_checked_on_each_shape_that_it_declares(tmp_path, old, new, forms):
    found = verdicts(tmp_path, PEAKS.replace(old, new))
    assert list(found) == [*method_checks.CHECKS, *forms]
    assert {verdict.status for verdict in found.values()} == {"ok"}


@pytest.mark.parametrize(
    ("fault", "form", "explanation"),
    [
        ("replace(e, signal=e.signal.T)", "3 channels", r"^shapes: .* \(3, 64\), not \(64, 3\)"),
        ("replace(e, omegas=e.omegas.T)", "2 dimensions", "^recovers .* the strongest omegas are"),
        (
            "replace(e, amplitudes=e.amplitudes.T[::-1].T) if values.ndim > 1 else e",
            "3 channels",
            "amplitudes are",
        ),
        ("values if values.ndim > 1 else e", "3 channels", "it holds only the samples seen"),
    ],
)
def test_a_fault_on_one_shape_is_explained(tmp_path, fault, form, explanation):
    body = f"e = {RETURN.removeprefix('return ')}\n    return {fault}\nfrom dataclasses import replace"
    found = verdicts(tmp_path, PEAKS.replace(RETURN, body))
    assert {name for name, verdict in found.items() if verdict.status != "ok"} - {BOTH, "2 dimensions"} <= {
        form
    }
    assert re.search(explanation, found[form].explanation)


def test_the_list_shows_the_shapes(tmp_path, capsys, monkeypatch):
    (tmp_path / "mine.py").write_text(PEAKS + "MAX_ENTRIES = 4096")
    monkeypatch.setattr(discovery, "available", lambda *_: {"mine": [tmp_path / "mine.py"]})
    assert cli.main(["methods"]) == 0
    assert re.search(r"mine +K +100,000 +yes +channels, 2-D +4,096 +Greedy", capsys.readouterr().out)


@pytest.fixture(scope="module", params=["octave", "command"])
def external(request, tmp_path_factory):
    if request.param == "octave" and not shutil.which("octave-cli"):
        pytest.skip("GNU Octave is not installed")
    folder = tmp_path_factory.mktemp("external")
    (folder / "place.m").write_text(OCTAVE)
    (folder / "place.py").write_text(PROGRAM)
    program = "place.m" if request.param == "octave" else [sys.executable, "place.py"]
    call = f"external.{request.param}({program!r}, options={{'omegas': []}})"
    text = f"from linespec import external\nCHANNELS = True\nDIMENSIONS = 3\nestimate = {call}\n"
    (folder / "mine.py").write_text(text)
    return folder / "mine.py"


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("length", "channels"), [*SHAPES, (5, (2,)), ((3, 2), (2,)), ((3, 4, 2), ())])
def test_every_shape_crosses_to_a_program_and_back(external, length, channels, order):
    signal, omegas, amplitudes = planted(length, channels, order)
    found = linespec.estimate(signal, length=length, method=external, omegas=omegas.tolist())
    for name, wanted in {"signal": signal, "omegas": omegas, "amplitudes": amplitudes}.items():
        np.testing.assert_allclose(getattr(found, name), wanted, rtol=1e-10, strict=True)

    one = linespec.estimate(np.ones((1, *channels)), lines.places(length)[-1:], length, external)
    assert one.signal.sum() == one.signal.reshape(-1, *channels)[-1].sum() == np.prod(channels)
    assert one.omegas.shape == (0, *np.shape(length))
