"""Which files decide what a piece of code does, and which edits change their hash."""

import pytest

from linespec.plugins.fingerprints import sources

CODE = '''"""Words."""
import helper
DISPLAY = "Mine"
def f(x: int = 1):
    return x + 1
'''


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("Words", "Other words", False),
        ("Mine", "Yours", False),
        ("x: int = 1", "x=1", False),
        ("x + 1", "(x +\n 1)  # why", False),
        ("x + 1", "x + 1.0", True),
        ("= 1", "= 2", True),
    ],
)
def test_only_an_edit_to_what_runs_counts(tmp_path, old, new, counts):
    path = tmp_path / "mine.py"
    hashes = [path.write_text(text) and sources.hash_of([path]) for text in (CODE, CODE.replace(old, new))]
    assert (hashes[0] != hashes[1]) == counts


def test_a_description_that_the_code_reads_counts(tmp_path):
    path, code = tmp_path / "mine.py", CODE.replace("x + 1", "DISPLAY")
    assert (
        len({path.write_text(text) and sources.hash_of([path]) for text in (code, code.replace("Mine", "X"))})
        == 2
    )


def test_two_files_cannot_swap_their_contents_unnoticed(tmp_path):
    files, hashes = [tmp_path / "a.txt", tmp_path / "b.txt"], set()
    for texts in ("12", "21"):
        for file, text in zip(files, texts, strict=True):
            file.write_text(text)
        hashes.add(sources.hash_of(files))
    assert len(hashes) == 2


@pytest.mark.parametrize(("folder", "counts"), [("my-code", True), ("other-env/site-packages", False)])
def test_an_import_counts_unless_some_environment_has_installed_it(tmp_path, monkeypatch, folder, counts):
    (tmp_path / folder).mkdir(parents=True)
    (tmp_path / folder / "helper.py").touch()
    (tmp_path / "mine.py").write_text(CODE)
    monkeypatch.syspath_prepend(tmp_path / folder)
    assert (tmp_path / folder / "helper.py" in sources.closure([tmp_path / "mine.py"])) == counts
