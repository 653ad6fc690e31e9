"""The LaTeX tables, the set-up paragraph and the references, and the page that TeX makes of them."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml

from linespec.bench.report.latex import booktabs, references, tex
from linespec.bench.report.tables import names
from linespec.bench.study import config
from linespec.paths import METHODS, ROOT
from linespec.plugins import discovery
from linespec.plugins.fingerprints import sources
from tests.bench.report.conftest import ENTRY

PAGE = r"""\documentclass[journal]{IEEEtran}
\usepackage{booktabs,graphicx}
\begin{document}
%s
\end{document}
"""


def call(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=200)
    assert done.returncode == 0, done.stdout[-3000:]
    return done.stdout


def typeset(folder, body):
    """TeX's log, and the text of the PDF."""
    if not all(map(shutil.which, ("pdflatex", "bibtex", "kpsewhich", "pdffonts", "pdftotext"))):
        pytest.skip("TeX Live or Poppler is not installed")
    if subprocess.run(
        ["kpsewhich", "IEEEtran.cls", "booktabs.sty", "ptmr7t.tfm"], capture_output=True
    ).returncode:
        pytest.skip("TeX Live lacks IEEEtran, booktabs or Times")
    (folder / "page.tex").write_text(PAGE % body)
    log = call(folder, "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page")
    return log, " ".join(call(folder, "pdftotext", "-layout", "page.pdf", "-").split())


def test_all_that_a_study_writes_makes_an_ieee_page(run, tmp_path):
    folder = shutil.copytree(run.output, tmp_path / "paper")
    body = [r"\input{setup}", *(rf"\input{{tables/{path.stem}}}" for path in folder.glob("tables/*.tex"))]
    for path in sorted(folder.glob("figures/*.pdf")):
        picture = rf"\includegraphics[width=\textwidth]{{figures/{path.name}}}"
        body.append(rf"\begin{{figure*}}{picture}\end{{figure*}}")
    body = "\n".join([*body, r"\bibliographystyle{IEEEtran}\bibliography{references}"])
    typeset(folder, body)
    assert "Warning" not in call(folder, "bibtex", "page")
    typeset(folder, body)
    log, text = typeset(folder, body)

    assert not re.findall("(?:Overfull|too large|undefined|multiply).*", log)
    for words in ("& Ω 100% [U+4E2D]", "It finds #1 of {all}", "</td><script>", "A. Person", "Krishnaprasad"):
        assert words in text.replace("\u2126", "Ω")
    fonts = call(folder, "pdffonts", "page.pdf").splitlines()[2:]
    assert fonts and not [font for font in fonts if "Type 3" in font or font.split()[-5] != "yes"]


def test_the_tables_hold_the_studys_numbers(run):
    summary = pd.read_csv(run.output / "tables" / "summary.csv").query(
        "experiment == 'snr' and method == 'peak'"
    )
    cells = [
        f"{line.rsnr_mean:.1f} [{line.rsnr_low:.1f}, {line.rsnr_high:.1f}]" for line in summary.itertuples()
    ]
    text = (run.output / "tables" / "summary.tex").read_text()
    assert (
        r"{}[M\"{u}ller] \& $\Omega$ 100\% [U+4E2D] & nothing & " + " & ".join(map(tex.number, cells)) in text
    )
    assert "dead & nothing & failed & failed" in text  # a method that never ran has no 0 dB


def test_the_set_up_and_the_references(run):
    text = " ".join((run.output / "setup.tex").read_text().split())
    assert r"~\cite{pati1993,mine2020}. We ran every trial." in text and "from the seed 7." in text
    assert "2 trials at each of 6 points: N = 16; K = 1, 2; M = 8, 12, 16." in text
    assert "Of the 96 runs, 36 raised an error" in text
    assert (run.output / "references.bib").read_text() == f"{references.library()['pati1993']}\n\n{ENTRY}\n"


def test_any_text_and_any_shape_of_table_fits_the_page(tmp_path):
    rng = np.random.default_rng(0)
    alphabet = [*map(chr, range(0x500)), *tex.SYMBOLS, *"²₂ﬁ…中😀\u202e", *" $\\[*{}%" * 30]
    words = ["".join(rng.choice(alphabet, size)) for size in rng.integers(1, 40, 120)]
    numbers = {f"{words[n][:12]} {n}": [f"{x:.3g}" for x in rng.normal(size=120) ** 9] for n in range(8)}
    table = pd.DataFrame({"Method": words, "Message": words[::-1], **numbers})
    floats = list(booktabs.floats(table, "$1 `a` ß", {}, "$1"))
    assert sum(text.count(" & ") for text in floats) > 9 * 120
    log, _ = typeset(tmp_path, "\\clearpage\n".join([*floats, " ".join(map(tex.text, alphabet))]))
    assert not re.findall(r"too large.*|Font Warning.*|Overfull \\hbox \(\d\d.*", log)
    assert "Type 3" not in call(tmp_path, "pdffonts", "page.pdf")


@pytest.mark.parametrize(
    ("words", "written"),
    [
        ("M <= 50, -3 a-1", r"M $\leq$ 50, $-$3 a-1"),
        ("e\u0301 č ß µ x²", r"\'{e} \v{c} \ss{} $\mu$ x\textsuperscript{2}"),
        ("*a\n\n\\b", r"{}*a \textbackslash{}b"),
    ],
)
def test_escaping(words, written):
    assert tex.text(words) == written


@pytest.mark.parametrize(
    ("cells", "better", "best"),
    [
        (["1 [0, 2]", "4 [3, 5]", ""], "higher", 1),
        (["1 [0, 2]", "4 [3, 5]", ""], "lower", 0),
        (["1 [0, 2]", "4 [3, 5]"], "", None),
        (["1 [0, 3]", "4 [3, 5]"], "higher", None),
        (["3 [2.9, 3.1]", "4 [3.5, 4.5]", "1 [-3, 5]"], "higher", None),  # the third overlaps, not the second
        (["1", "4 [3, 5]"], "higher", None),
        (["", "4 [3, 5]"], "higher", None),
        (["1e-05 [9e-06, 1.1e-05]", "0.1 [0.05, 0.15]"], "lower", 0),
    ],
)
def test_bold_only_where_the_interval_says_so(cells, better, best):
    (text,) = booktabs.floats(
        pd.DataFrame({"Method": [f"m{n}" for n in range(len(cells))], "x": cells}), "", {"x": better}
    )
    assert re.findall(r"m(\d) & \\textbf", text) == ([] if best is None else [str(best)])


def test_methods_that_share_a_display_name_stay_apart():
    methods = pd.DataFrame({"method": ["a", "b", "c"], "display": ["X", "X", "Y"]})
    assert names.display_names(methods) == {"a": "X (a)", "b": "X (b)", "c": "Y"}


def test_the_library_holds_just_what_the_methods_cite():
    described = [sources.description(discovery.file_of(path)) for path in discovery.modules(METHODS)]
    assert {key for own in described for key in own.get("REFERENCES", ())} == references.library().keys()


def cite(bench, given):
    bench.method("peak")
    with (bench.folder / "mine" / "peak.py").open("a") as file:
        print(f"REFERENCES = {given!r}", file=file)


def test_a_users_references(bench):
    cite(bench, "theirs2019")
    before = bench.plan()
    assert references.bibliography(references.cited(before.study)).startswith("% theirs2019 is cited, but")
    cite(bench, ("@book{roy1989, title = {Better}}",))
    after = bench.plan()
    assert after.stamp != before.stamp and after.shards.keys() == before.shards.keys()
    bench.study(methods=["peak", "esprit"])
    assert (
        references.bibliography(references.cited(config.load(bench.path)))
        == "@book{roy1989, title = {Better}}\n"
    )


@pytest.mark.parametrize("given", ["Smith et al.", "@misc{a, title = {Open}", "@misc{a,} @misc{b,}", 2015])
def test_a_bad_reference_is_refused_before_the_run(bench, given):
    cite(bench, (given,))
    with pytest.raises(ValueError, match=r"method 'peak': REFERENCES holds .* neither a BibTeX key"):
        bench.plan()


def test_the_citation_file_credits_the_papers_authors():
    (paper,) = yaml.safe_load((ROOT / "CITATION.cff").read_text())["references"]
    authors = " and ".join(f"{author['given-names']} {author['family-names']}" for author in paper["authors"])
    assert f"author = {{{authors}}}" in references.library()["fang2015"]
