"""The names of the files that `manuscript` writes. Planning needs them, but no library that makes them."""

from linespec.bench.report import contents
from linespec.bench.study.study import Study

SETUP, REFERENCES = "setup.tex", "references.bib"
ONLY_CSV = ("methods", "metric_errors", "stored_agreement", "notes")  # about the run, not its results


def tables(study: Study) -> list[str]:
    return [name for name in contents.tables(study) if name not in ONLY_CSV]
