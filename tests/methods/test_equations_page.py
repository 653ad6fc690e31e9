"""docs/equations.md names functions that exist, in the files that it links to."""

import re

from linespec.paths import ROOT


def test_each_link_leads_to_the_function_that_it_names():
    docs = ROOT / "docs"
    links = re.findall(r"\[`(\w+)`\]\((\S+?\.py)\)", (docs / "equations.md").read_text())
    assert len(links) > 20
    for name, target in links:
        path = docs / target
        assert path.stem == name or f"def {name}(" in path.read_text(), (name, target)
        assert path.is_file()
