"""The names of the files that `manuscript` writes. The workflow needs them before it imports pandas."""

from linespec.bench.report import contents
from linespec.bench.study.study import Study

SETUP, REFERENCES = "setup.tex", "references.bib"
# These tables are about the run itself, or too long for a manuscript.
ONLY_CSV = ("methods", "metric_errors", "stored_agreement", "notes", "by_set")


def tables(study: Study) -> list[str]:
    """The names of the study's tables that get a LaTeX file."""
    return [name for name in contents.tables(study) if name not in ONLY_CSV]
