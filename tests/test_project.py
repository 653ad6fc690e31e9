"""The pins, the conda file and the imports stay true to pyproject.toml and to the design."""

import ast
import re
import runpy
import shutil
import subprocess
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from linespec.paths import BENCH, ROOT, STUDIES
from linespec.plugins.fingerprints import sources

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_pins_meet_every_requirement():
    lines = [line for line in (ROOT / "envs" / "pins.txt").read_text().splitlines() if line[0] != "#"]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_the_conda_file_installs_the_project_from_the_pins():
    python, _, pip = yaml.safe_load((ROOT / "envs" / "environment.yaml").read_text())["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    extras = ",".join(sorted(PROJECT["optional-dependencies"]))
    assert pip["pip"] == ["--constraint pins.txt", f"--editable ..[{extras}]"]


# All of linespec that a built-in method may import. None of it can draw a problem, or read stored rows.
OPEN_TO_METHODS = ("Estimate", "at_unit_power", "contract", "lines", "refine", "numerics", "methods")


def forbidden_imports(path):
    """The names that a file imports from the rest of linespec, and its ways of importing by a string."""
    tree = sources.syntax(path)
    names = [name.split(".") for level, name in sources.imports(tree) if not level]
    found = [name for name in names if name[0] == "linespec" and not set(name[1:2]) & set(OPEN_TO_METHODS)]
    # `import linespec.lines` binds the name `linespec`, and with it `linespec.draw`.
    used = [[node.id] for node in ast.walk(tree) if getattr(node, "id", "") in ("linespec", "__import__")]
    return found + used + [name for name in names if name[0] == "importlib"]


def test_no_method_can_reach_the_truth():
    files = sources.closure([ROOT / "methods", STUDIES / "methods"])
    assert len(files) > 50 and not [path for path in files if BENCH in path.parents]
    assert not {
        path: forbidden_imports(path) for path in files if sources.syntax(path) and forbidden_imports(path)
    }


@pytest.mark.parametrize(
    "code",
    [
        "from linespec import draw",
        "from linespec import *",
        "import linespec as other",
        "import linespec.lines\nlinespec.draw",
        "def f():\n    from linespec.bench.scenarios import lines",
        "from importlib import import_module",
    ],
)
def test_each_way_to_the_truth_is_noticed(tmp_path, code):
    (tmp_path / "method.py").write_text(code)
    assert forbidden_imports(tmp_path / "method.py")


def test_git_for_windows_checks_out_the_same_bytes(tmp_path):
    """Its default turns LF into CRLF, which breaks shell scripts and changes the hashes of data files."""
    for name in (".gitattributes", "envs/run"):
        shutil.copy(ROOT / name, tmp_path)
    git = ["git", "-c", "core.autocrlf=true"]
    for command in (["init", "-q"], ["add", "."], ["checkout-index", "--prefix=copy/", "run"]):
        subprocess.run([*git, *command], cwd=tmp_path, check=True)
    assert (tmp_path / "copy" / "run").read_bytes() == (ROOT / "envs" / "run").read_bytes()


def test_the_links_in_the_docs_lead_somewhere():
    for page in (*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")):
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_reference_is_what_the_code_says():
    for path, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run `python docs/generate.py`"
