"""The site, built from planted rows, in real browsers."""

import re
import shutil

import pytest

from linespec.bench.analysis import tables
from linespec.bench.report import paper_figures
from linespec.bench.report.html import site
from linespec.bench.rows import published
from tests.bench.analysis.planted import load, rows_of
from tests.bench.report.conftest import PATIENCE

LINES = {"N": 32, "K": 2, "M": 16}
# Firefox is to contact no server of its own accord.
QUIET = {
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "app.update.enabled": False,
    "toolkit.telemetry.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
}


def outcome(row):
    """ANM is the more accurate, and OMP the faster."""
    first = row["method"] == "anm"
    errors = {"frequency_rmse": 0.1 if first else 5, "crb_frequency_rmse": 0.1}
    return {"success": first, "rsnr_db": 29.0 if first else 20.0, "seconds": 2 if first else 1} | errors


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """With no study `scenarios`, and with no MkDocs."""
    sweep = LINES | {"kind": "rsnr", "snr_db": [10, 20]}
    record = {"scenario": "measured", "dataset": "co2-weekly", "pattern": ["field", "random"]}
    studies = [
        load({"phase": LINES | {"kind": "phase", "K": [1, 2], "M": [8, 16]}, "snr": sweep}, name="field"),
        load({"gaps": sweep}, name="frequency", metrics=["frequency-rmse"]),
        load({"co2": record}, name="measured"),
    ]
    folder = tmp_path_factory.mktemp("site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(published, "studies", lambda: studies)
        patch.setattr(paper_figures, "make_tables", lambda study: tables.make(study, rows_of(study, outcome)))
        patch.setattr(site, "_has_mkdocs", lambda: False)
        site.build(folder)
    return folder


def use(page, built):
    """Sort the front page, follow a link, plot, and go back."""
    page.goto((built / "index.html").as_uri())
    rows = [" ".join(text.split()) for text in page.locator("tbody tr").all_inner_texts()]
    assert rows[0].startswith("ANM anm 1.000 #1 1.0 #1 10 #1 \N{EN DASH} 29.0 #1 2.000 #2")
    assert page.locator("th", has_text="no stored rows yet").count() == 1
    page.get_by_role("button", name="Time").click()
    assert page.locator("tbody .name").all_inner_texts() == ["OMP", "ANM"]

    page.locator(".cards").get_by_role("link", name="field", exact=True).click()
    page.wait_for_selector(".heatmaplayer image", state="attached")
    page.select_option("#experiment", "snr")
    page.wait_for_selector(".scatterlayer .point")
    page.reload()
    assert page.input_value("#experiment") == "snr"
    page.evaluate("history.back()")
    page.wait_for_selector(".heatmaplayer image", state="attached")
    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")


def test_every_link_leads_somewhere_and_plotly_is_there_once(built):
    for page in [built / "index.html", *built.glob("*/report.html")]:
        assert page.stat().st_size < 1_500_000
        links = re.findall(r'<(?:a|script)[^>]* (?:href|src)="(?!#|data:|https:)([^"]+)"', page.read_text())
        assert links and all((page.parent / link).is_file() for link in links)
    assert "Licence" in (built / "measured" / "report.html").read_text()
    assert "manual/report.md" in (built / "index.html").read_text()


def test_a_folder_of_other_files_is_not_emptied(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(ValueError, match="holds other files"):
        site.build(tmp_path)
    assert (tmp_path / "thesis.tex").exists()


@pytest.mark.slow
def test_in_firefox(built):
    """Playwright drives a stock Firefox through WebDriver BiDi."""
    from playwright.sync_api import sync_playwright

    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        pytest.skip("Firefox is not installed")
    with sync_playwright() as playwright:
        options = {"executable_path": program, "firefox_user_prefs": QUIET, "timeout": PATIENCE}
        browser = playwright.firefox.launch(channel="moz-firefox", **options)
        page, faults = browser.new_page(), []
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(error))
        use(page, built)
        browser.close()
    assert not faults


def test_in_chromium(built, tab):
    use(tab, built)
