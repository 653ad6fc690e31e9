"""The pins, the conda file and the imports stay true to pyproject.toml and to the design."""

import re
import tomllib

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


def test_no_method_can_reach_the_truth():
    files = sources.closure(
        [ROOT / "methods", STUDIES / "methods", ROOT / "linespec" / "plugins" / "call.py"]
    )
    assert len(files) > 17 and not [path for path in files if BENCH in path.parents]


def test_the_links_in_the_docs_lead_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
