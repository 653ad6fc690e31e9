"""Data sets: the built-in ones, a user's own, and downloads from a server on loopback."""

import hashlib
import http.server
import io
import threading
from pathlib import Path

import numpy as np
import pytest

import linespec
from linespec import cli
from linespec.bench.scenarios import measured
from linespec.paths import BENCH, ROOT
from linespec.plugins import dataset, discovery
from linespec.plugins.checks import dataset_checks

BUILT_IN = [discovery.name_of(path) for path in discovery.modules(BENCH / "datasets")]
SHIPPED = ["audio-notes", "audio-speech", "co2-weekly", "seismic-das", "vibration-impact"]
REFERENCE = ROOT.parent / "shared" / "measured"
SLICES = np.random.default_rng(0).normal(size=(6, 40))


def as_file(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


CONTENT = as_file(SLICES)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LINESPEC_DATA", str(tmp_path / "cache"))
    monkeypatch.setenv("LINESPEC_OFFLINE", "1")
    return tmp_path / "cache"


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        if self.path == "/absent":
            return self.send_error(404)
        if self.path == "/dropped":
            return None
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"/whole": CONTENT, "/cut": CONTENT[:100], "/altered": CONTENT[::-1]}[self.path])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("LINESPEC_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests = 0
        thread = threading.Thread(target=running.serve_forever, args=[0.01])
        thread.start()
        yield running
        running.shutdown()
        thread.join()


def write(text, name="mine"):
    Path("datasets").mkdir(exist_ok=True)
    Path(f"datasets/{name}.py").write_text(f'"""My set."""\nimport numpy as np\n{text}\n')
    return name


def served(server, path):
    source = f"http://127.0.0.1:{server.server_port}/{path}", f"sha256:{hashlib.sha256(CONTENT).hexdigest()}"
    return write(f"DOWNLOADS = {{'a.npy': {source}}}\ndef load(files): return np.load(files['a.npy'])")


def test_a_file_is_downloaded_once_and_a_damaged_one_again(server, cache):
    mine = dataset.load(served(server, "whole"))
    assert "is not here" in measured.missing(fetch=False, dataset="mine")
    assert server.requests == 0
    np.testing.assert_array_equal(mine.slices, SLICES)
    assert (mine.files(), server.requests) == ({"a.npy": cache / "a.npy"}, 1)

    (cache / "a.npy").write_bytes(b"damaged")
    assert "wrong checksum" in measured.missing(fetch=False, dataset="mine")
    assert measured.missing(fetch=True, dataset="mine") == ""
    assert (cache / "a.npy").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("path", "cause"),
    [("absent", "status 404"), ("cut", "cut off"), ("altered", "wrong checksum"), ("dropped", "failed")],
)
def test_a_bad_download_gives_one_line_and_leaves_nothing(server, cache, capfd, path, cause):
    mine = dataset.load(served(server, path))
    with pytest.raises(dataset.DatasetUnavailable, match=cause) as caught:
        mine.files()
    message = str(caught.value)
    assert "\n" not in message and "'mine'" in message and message.endswith(f"/{path} as {cache / 'a.npy'}")
    assert not list(cache.iterdir())
    assert capfd.readouterr() == ("", "")

    (cache / "a.npy").write_bytes(CONTENT)  # as the message advises
    np.testing.assert_array_equal(mine.slices, SLICES)


def test_a_cache_that_cannot_be_made_is_named(server, cache):
    cache.write_text("a file, not a folder")
    assert "cannot be written to" in measured.missing(fetch=True, dataset=served(server, "whole"))


def test_offline_makes_no_request(server, monkeypatch):
    monkeypatch.setenv("LINESPEC_OFFLINE", "1")
    assert "LINESPEC_OFFLINE" in measured.missing(fetch=True, dataset=served(server, "whole"))
    assert server.requests == 0


@pytest.mark.parametrize(("path", "status"), [("whole", 0), ("absent", 1)])
def test_the_command_fetches_the_sets_that_it_is_given(server, capsys, path, status):
    assert cli.main(["datasets", served(server, path), "--fetch"]) == status
    assert ("status 404" if status else "6 x 40") in capsys.readouterr().out


def test_the_command_lists_every_set_with_its_credit_though_one_is_broken(capsys):
    write("def load(files): 1 / 0")
    assert cli.main(["datasets"]) == 0
    printed = capsys.readouterr().out
    rows = {line.split()[0]: line for line in printed.splitlines() if line}
    assert [name for name in BUILT_IN if " shipped  " in rows[name]] == SHIPPED
    assert all(word in rows["nmr-nco"] for word in ("24 x 166", " no ", "Helmus", "BSD-3-Clause"))
    assert "broken" in rows["mine"] and "ZeroDivisionError at mine.py:3" in printed


def test_only_five_sets_are_held_and_all_twenty_have_credit():
    held = sorted(path.stem.replace("_", "-") for path in (BENCH / "datasets").rglob("*.npy"))
    described = [dataset.describe(name) for name in BUILT_IN]
    assert held == SHIPPED == [about.name for about in described if about.shipped]
    assert (len(described), len({about.field for about in described})) == (20, 7)
    assert all(about.credit and about.licence in about.bibtex and about.licence for about in described)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_set_is_cut_as_the_reference_is(name, monkeypatch):
    if not REFERENCE.is_dir():
        pytest.skip("the reference slices and the downloads are not in this clone")
    monkeypatch.setenv("LINESPEC_DATA", str(REFERENCE / "files"))
    found = dataset.Dataset(name, dataset.load(name).module)  # a new one, so no other test finds it loaded
    slices = found.slices - found.remove_mean * found.slices.mean(axis=1, keepdims=True)
    slices /= np.sqrt(np.mean(abs(slices) ** 2, axis=1, keepdims=True))
    np.testing.assert_allclose(
        slices, np.load(REFERENCE / "slices" / f"{name.replace('-', '_')}.npy"), atol=2e-6
    )


def test_an_array_file_is_a_set_and_its_contents_name_the_problem():
    instances = set()
    for slices in (SLICES, SLICES[:, ::-1].astype("f4")):
        np.save("mine.npy", slices)
        problem = linespec.draw("measured", seed=1, dataset="mine.npy")
        assert problem.values.shape == (20,)
        instances.add(problem.instance)
    assert len(instances) == 2
    assert [verdict.status for verdict in dataset_checks.check(dataset.load("mine.npy"))] == ["ok"] * 3


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a NumPy array file"),
        (CONTENT[:200], "not a NumPy array file"),
        (as_file(np.array([{}, {}])), "not a NumPy array file"),
        (as_file(np.array([["a"] * 9])), "real or complex numbers"),
        (as_file(SLICES[0]), "not slices by N"),
        (as_file(SLICES[:1]), "two or more"),
        (as_file(np.vstack([SLICES, np.full(40, np.nan)])), "missing or infinite sample in slice 6"),
        (as_file(np.vstack([SLICES, np.zeros(40)])), "slice 6, which is constant"),
    ],
    ids=range(8),
)
def test_a_bad_array_file_is_refused(content, cause):
    Path("mine.npy").write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        linespec.draw("measured", seed=1, dataset="mine.npy")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("DOWNLOADS = {'a': 'address'}", "must map each file name"),
        ("DOWNLOADS = {'a': ('address', 'md5:0')}", "must map each file name"),
        ("DOWNLOADS = {'../a': ('address', '0' * 64)}", "plain file name"),
        ("HIDING = {'pattern': 'gap', 'lenght': 3}", "did you mean 'length'"),
        ("HIDING = {'pattern': 'burst'}", "the patterns are"),
        ("HIDING = {'pattern': 'random', 'hidden': 75}", "between 0 and 1"),
        ("HIDING = {'pattern': 'gap', 'length': 30}", "does not leave a quarter"),
        ("SHAPE = (2, 9)", "its SHAPE is"),
        ("def load(files): return [np.arange(9), np.arange(10)]", "different lengths"),
    ],
)
def test_a_bad_plug_in_is_refused(line, cause):
    write(f"def load(files): return np.arange(80).reshape(2, 40)\n{line}")
    with pytest.raises(ValueError, match=cause):
        linespec.draw("measured", seed=1, dataset="mine")


def test_the_check_finds_a_set_that_changes():
    write("def load(files): return np.random.default_rng().normal(size=(2, 40))")
    assert [verdict.status for verdict in dataset_checks.check(dataset.load("mine"))] == [
        "ok",
        "FAILED",
        "ok",
    ]


def test_credit_stays_text_in_bibtex():
    write("CREDIT = r'R&D } \\input{x} 5%'\ndef load(files): pass")
    assert r"R\&D \textbraceright{} \textbackslash{}input" in dataset.describe("mine").bibtex
