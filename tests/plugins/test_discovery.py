"""Finding methods, and listing them with `linespec methods`."""

import re
import sys

import pytest

import linespec
from linespec import cli
from linespec.plugins import discovery

METHOD = '''"""{summary}"""
def estimate(values, indices, length, *, gain=1):
    return gain * values
'''

BROKEN = {
    "bad-syntax": ("def estimate(:", "SyntaxError"),
    "bad-import": ("import no_such_library", "No module named 'no_such_library'"),
    "exits": ("raise SystemExit(1)", "SystemExit"),
    "empty": ("", "defines no function `estimate`"),
    "too-few": ("def estimate(values): pass", r"must take \(values, indices, length\)"),
    "no-default": (
        "def estimate(values, indices, length, *, step): pass",
        "give each of its options a default",
    ),
}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    """An empty working folder, and nothing left behind on the import path."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    discovery._entry_points.cache_clear()


def write(path, text=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(METHOD.format(summary=path.parent.name) if text is None else text)
    return path


def install(folder, name):
    """A package that offers a method under this name, laid out as pip would leave it."""
    write(folder / "offered_method.py", METHOD.format(summary="From a package."))
    write(folder / "offer-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: offer\nVersion: 1.0\n")
    write(folder / "offer-1.0.dist-info/entry_points.txt", f"[linespec.methods]\n{name} = offered_method\n")
    sys.path.append(str(folder))
    discovery._entry_points.cache_clear()


def test_a_file_dropped_into_methods_is_found_by_name(tmp_path):
    write(tmp_path / "methods/my_method.py")
    assert linespec.estimate([1, 2], method="my-method", gain=3).signal.tolist() == [3, 6]


def test_only_files_and_packages_in_the_named_folders_are_methods(tmp_path):
    before = set(discovery.available())
    for name in ["one.py", "two/__init__.py", "_shared.py", ".backup.py", "notes.txt", "data/three.py"]:
        write(tmp_path / "my folder" / name)
    assert set(discovery.available()) == before
    assert set(discovery.available([tmp_path / "my folder"] * 2)) - before == {"one", "two"}
    assert discovery.load("two", [tmp_path / "my folder"] * 2).summary == "two"


@pytest.mark.parametrize("statement", ["from _neighbour import estimate", "from ._neighbour import estimate"])
def test_a_method_imports_its_neighbours(tmp_path, statement):
    write(tmp_path / "mine/_neighbour.py")
    assert discovery.load(write(tmp_path / "mine/one.py", statement)).options == {"gain": 1}


def test_files_of_one_name_stay_apart_and_hide_no_library(tmp_path):
    paths = [write(tmp_path / folder / "json.py") for folder in ("first", "second")]
    assert [discovery.load(path).summary for path in paths] == ["first", "second"]
    assert hasattr(__import__("json"), "dumps")


def test_an_installed_package_offers_a_method(tmp_path):
    install(tmp_path / "site", "offered")
    assert discovery.load("offered").summary == "From a package."
    assert linespec.estimate([1, 2], method="offered").signal.tolist() == [1, 2]


def test_a_name_defined_twice_is_refused_with_both_places(tmp_path):
    write(tmp_path / "methods/omp.py")
    install(tmp_path / "site", "nomp")
    with pytest.raises(ValueError, match=f"defined twice.*omp.py and {re.escape(str(tmp_path))}"):
        discovery.load("omp")
    with pytest.raises(ValueError, match=r"defined twice.*nomp.* and offered_method"):
        discovery.load("nomp")
    assert discovery.load("ogsbi").told == "K"


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_file_is_explained_and_harms_no_other(tmp_path, name):
    write(tmp_path / f"methods/{name}.py", BROKEN[name][0])
    write(tmp_path / "methods/sound.py")
    assert discovery.load("sound").told == "nothing"
    with pytest.raises(ValueError, match=f"'{name}'.*{BROKEN[name][1]}"):
        discovery.load(name)


def test_the_list_gives_needs_and_limits_and_survives_broken_files(tmp_path, capsys):
    for name, (text, _) in BROKEN.items():
        write(tmp_path / f"methods/{name}.py", text)
    write(tmp_path / "methods/odd_limit.py", METHOD + "MAX_LENGTH = None")
    text = "def estimate(values, indices, length, *, order, noise_variance): pass\n"
    write(tmp_path / "mine/loud.py", f"'Talks.'\nprint('hello')\nMAX_LENGTH = 4096\nCOMPLETE = True\n{text}")

    assert cli.main(["methods", "mine"]) == 0
    printed = capsys.readouterr().out
    assert re.search(r"^loud +K, noise +4,096 +no +Talks\.$", printed, re.MULTILINE)
    assert re.search(r"^valse +nothing +8,192 +yes +Variational", printed, re.MULTILINE)
    assert re.search(r"^odd-limit +does not load", printed, re.MULTILINE)
    assert "hello" not in printed
    for name, (_, cause) in BROKEN.items():
        assert re.search(f"^{name}: .*{cause}", printed, re.MULTILINE)


def test_the_list_refuses_a_folder_that_is_not_there(capsys):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["methods", "absent"])
    assert "there is no folder absent" in capsys.readouterr().err
