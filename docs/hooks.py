"""MkDocs hooks that let the same Markdown serve in a checkout and as a site.

The README and CONTRIBUTING.md become pages, and each file outside `docs/` that a page links to is copied in.
"""

import os
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
OUTER_PAGES = {ROOT / "README.md": "index.md", ROOT / "CONTRIBUTING.md": "contributing.md"}
LINK = re.compile(r"(?<=\]\()(?!https?:|#)[^)#]+")
SHOWN_AS_THEY_ARE = (".png", ".pdf", ".csv", ".svg")  # a browser shows any other file only if it ends in .txt


def on_files(files: Files, config: Any) -> Files:
    for path, address in OUTER_PAGES.items():
        files.append(File.generated(config, address, abs_src_path=str(path)))
    for page in files.documentation_pages():
        for link in LINK.findall(page.content_string):
            target = _target(page, link)
            if target.is_file() and not files.get_file_from_path(_address(target)):
                files.append(File.generated(config, _address(target), abs_src_path=str(target)))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    def relative(link: re.Match[str]) -> str:
        return os.path.relpath(_address(_target(page.file, link[0])), Path(page.file.src_uri).parent)

    # A table needs a blank line between it and the comments that mark it as generated.
    markdown = re.sub(r"^<!-- (table: .*|end) -->$", "", markdown, flags=re.MULTILINE)
    return LINK.sub(relative, markdown)


def _target(page: File, link: str) -> Path:
    return (Path(str(page.abs_src_path)).parent / link).resolve()


def _address(path: Path) -> str:
    """Where a file of the checkout is in the site."""
    if path in OUTER_PAGES:
        return OUTER_PAGES[path]
    if DOCS in path.parents:
        return path.relative_to(DOCS).as_posix()
    ending = "" if path.suffix in SHOWN_AS_THEY_ARE else ".txt"
    return f"files/{path.relative_to(ROOT).as_posix().removeprefix('.')}{ending}"
