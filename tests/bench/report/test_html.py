"""The report in real Chromium, used as a reader would."""

import json
import re
import shutil

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from linespec.bench.analysis import tables
from linespec.bench.report import contents
from linespec.bench.report.html import page as html
from linespec.bench.study import config
from tests.bench.report.conftest import DISPLAY, LABEL, MESSAGE

FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
FLAGS += " --disable-component-update --disable-sync"
PATIENCE = 30_000  # ms, for a busy machine


@pytest.fixture(scope="module")
def page(run, tmp_path_factory):
    """Each test leaves the controls as it likes. None may cause an error or a request."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    alone = tmp_path_factory.mktemp("alone") / "report.html"  # so it cannot lean on the files beside it
    shutil.copy(run.output / "report.html", alone)
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS.split())
        page, faults, requests = browser.new_page(offline=True), [], set()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: requests.add(request.url.partition(":")[0]))
        page.goto(alone.as_uri())
        yield page
        browser.close()
    assert not faults and requests <= {"file", "data", "blob"}


def show(page, experiment):
    page.select_option("#experiment", label=f"{experiment} (lines)")
    page.click("#all")


def summary(run, **key):
    table = tables.read_one(run.output / "tables" / "summary.csv")
    return table[(table[list(key)] == pd.Series(key)).all(axis=1)]


def test_the_page_is_whole_and_users_text_stays_text(run, page):
    text = page.inner_text("body")
    assert page.title() == "linespec: study" and not page.locator("b").count()
    assert all(words in text for words in (LABEL, DISPLAY, MESSAGE, "FAILED ON ALL", "Claims", "Provenance"))
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(contents.figures(config.load(run.path))) and min(widths) > 300
    links = page.evaluate("[...document.links].map(link => link.getAttribute('href'))")
    assert {"tables/trials.parquet", "tables/leaderboard.tex", "references.bib"} <= set(links)
    assert all(
        page.locator(link).count() if link[0] == "#" else (run.output / link).is_file() for link in links
    )


def test_choosing_methods_and_a_metric(run, page):
    show(page, "snr")
    legend = page.locator(".legendtext")
    expect(legend).to_have_text([LABEL, "dead (all trials failed)", DISPLAY, "Cramér-Rao bound"])
    page.get_by_label(LABEL).uncheck()
    page.select_option("#metric", label="median relative error")
    expect(legend).to_have_text(["dead (all trials failed)", DISPLAY])
    expect(page.locator(".ytitle")).to_have_text("median relative error")
    expect(page.locator(".xtick", has_text="0")).to_have_text(["10", "20"])
    dead, peak = page.evaluate("plot.data.map(trace => trace.y)")
    wanted = summary(run, experiment="snr", method="peak")["rel_error_median"]
    assert dead == [None, None] and peak == pytest.approx(list(wanted), rel=1e-3)

    page.click("#none")
    expect(page.locator(".gtitle")).to_have_text("Choose a method")


def test_hovering_gives_the_value_and_its_interval(run, page):
    show(page, "snr")
    page.get_by_label(LABEL).uncheck()
    page.locator(".scatterlayer .point").last.hover(force=True)
    tip = page.locator(".hovertext")
    expect(tip).to_contain_text(f"{DISPLAY}snr_db = 20")
    shown = re.search(r"\(dB\): (\S+) \[(\S+), (\S+)\]2 trials", tip.text_content()).groups()
    line = summary(run, experiment="snr", method="peak", snr_db=20).iloc[0]
    assert list(map(float, shown)) == pytest.approx(
        list(line[["rsnr_mean", "rsnr_low", "rsnr_high"]]), rel=1e-3
    )


def test_heat_maps_and_curves_through_three_keywords(run, page):
    show(page, "volume")
    expect(page.locator(".annotation-text")).to_have_text([LABEL, "dead(all trials failed)", DISPLAY])
    page.select_option("#metric", label="mean RSNR (dB)")
    page.get_by_label("At SNR (dB)").select_option(label="30")
    lines = summary(run, experiment="volume", method="peak", snr_db=30)
    grid = lines.pivot(index="K", columns="M", values="rsnr_mean").to_numpy()
    assert page.evaluate("plot.data[2].z") == pytest.approx(grid, rel=1e-3)

    page.select_option("#y", label="nothing: draw curves")
    page.get_by_label("At number of lines K").select_option(label="2")
    expect(page.locator(".gtitle")).to_have_text("volume: N = 16, K = 2, snr_db = 30")
    assert page.evaluate("plot.data[2].y") == pytest.approx(grid[1], rel=1e-3)


def test_sorting_the_leaderboard(page):
    board = page.get_by_role("table", name="Leaderboard", exact=True)
    names = board.locator("td:first-child")
    board.get_by_role("button", name="failures").click()  # 0, 4 and 16: not the order of their text
    expect(names).to_have_text([DISPLAY, LABEL, "dead"])
    board.get_by_role("button", name="failures").click()
    expect(names).to_have_text(["dead", LABEL, DISPLAY])


def test_saving_a_plot(page):
    show(page, "snr")
    with page.expect_download() as vector:
        page.get_by_role("button", name="Save as SVG").click()
    assert vector.value.suggested_filename == "study-snr-mean-RSNR-dB.svg"
    assert "Cramér-Rao bound" in vector.value.path().read_text(encoding="utf-8")
    with page.expect_download() as raster:
        page.get_by_role("button", name="Save as PNG").click()
    with Image.open(raster.value.path()) as picture:
        assert picture.format == "PNG" and picture.width > 2000


def test_pictures_give_way_to_the_size_limit(run, tmp_path, monkeypatch):
    study = config.load(run.path)
    shutil.copytree(run.output / "figures", tmp_path / "figures")
    limit = (run.output / "report.html").stat().st_size - 100_000
    monkeypatch.setattr(html, "MOST_BYTES", limit - 50_000)
    provenance = json.loads((run.output / "provenance.json").read_text())
    html.write(study, tables.read(study, run.output / "tables"), provenance, tmp_path)
    page = (tmp_path / "report.html").read_bytes()
    assert len(page) < limit and b"(not shown" in page and b'<img src="data:' in page
