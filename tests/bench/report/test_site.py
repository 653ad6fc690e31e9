"""The site, built from planted rows, in real browsers."""

import json
import re
import shutil
import subprocess
import time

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


def test_in_chromium(built, tab):
    """Sort the front page, follow a link, plot, and go back."""
    tab.goto((built / "index.html").as_uri())
    rows = [" ".join(text.split()) for text in tab.locator("tbody tr").all_inner_texts()]
    assert rows[0].startswith("ANM anm 1.000 #1 1.0 #1 10.0 #1 \N{EN DASH} 29.0 #1 2.000 #2")
    assert tab.locator("th", has_text="no stored rows yet").count() == 1
    tab.get_by_role("button", name="Time").click()
    assert tab.locator("tbody .name").all_inner_texts() == ["OMP", "ANM"]

    tab.locator(".cards").get_by_role("link", name="field", exact=True).click()
    tab.wait_for_selector(".heatmaplayer image", state="attached")
    tab.select_option("#experiment", "snr")
    tab.wait_for_selector(".scatterlayer .point")
    tab.reload()
    assert tab.input_value("#experiment") == "snr"
    tab.evaluate("history.back()")
    tab.wait_for_selector(".heatmaplayer image", state="attached")
    tab.set_viewport_size({"width": 390, "height": 844})
    tab.wait_for_function("() => document.documentElement.scrollWidth <= 390")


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


@pytest.fixture
def firefox(tmp_path):
    """Driven through Marionette, since Playwright does not drive Debian's Firefox ESR."""
    marionette = pytest.importorskip(
        "marionette_driver.marionette", reason="marionette_driver is not installed"
    )
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        pytest.skip("Firefox is not installed")
    # With port 0 Firefox picks a free one, and writes it into its profile.
    settings = [f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in QUIET.items()]
    (tmp_path / "user.js").write_text("\n".join([*settings, 'user_pref("marionette.port", 0);']))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port = tmp_path / "MarionetteActivePort"
            until(lambda: port.exists() and port.read_text().strip())
            client = marionette.Marionette("127.0.0.1", port=int(port.read_text()))
            client.start_session()
            yield client
            client.delete_session()
        finally:
            process.terminate()


def until(condition):
    deadline = time.monotonic() + PATIENCE / 1000
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.mark.slow
def test_in_firefox(built, firefox):
    def find(selector):
        return firefox.find_elements("css selector", selector)

    firefox.set_window_rect(width=1366, height=768)
    firefox.navigate((built / "index.html").as_uri())
    find("th button")[6].click()  # the track "Time"
    assert [name.text for name in find("tbody .name")] == ["OMP", "ANM"]

    find('.cards a[href^="field"]')[0].click()
    until(lambda: find(".heatmaplayer image"))
    find('#experiment option[value="snr"]')[0].click()
    until(lambda: find(".scatterlayer .point"))
    firefox.refresh()
    until(lambda: find(".scatterlayer .point"))
    firefox.go_back()
    until(lambda: find(".heatmaplayer image"))

    firefox.set_window_rect(width=390, height=844)  # it may keep its window somewhat wider
    until(
        lambda: firefox.execute_script("return innerWidth <= 500 && document.body.scrollWidth <= innerWidth")
    )
