"""The report in real Chromium, used as a reader would."""

import json
import re
import shlex
import shutil

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from linespec.bench.analysis import tables
from linespec.bench.report import contents
from linespec.bench.report.html import page as html
from linespec.bench.study import config
from linespec.cli import main
from tests.bench.report.conftest import DISPLAY, LABEL, MESSAGE

SNR = "Accuracy in noise against SNR"
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}


@pytest.fixture(scope="module")
def page(run, tab, tmp_path_factory):
    """Each test leaves the controls as it likes."""
    alone = tmp_path_factory.mktemp("alone") / "report.html"  # so it cannot lean on the files beside it
    shutil.copy(run.output / "report.html", alone)
    tab.set_viewport_size(LAPTOP)
    tab.goto(alone.as_uri())
    return tab


def show(page, experiment, metric=None):
    page.select_option("#experiment", experiment)
    page.click("#all")
    if metric:
        page.select_option("#metric", label=metric)


def box(page, name):
    return page.locator("#methods").get_by_label(name)


def summary(run, **key):
    table = tables.read_one(run.output / "tables" / "summary.csv")
    return table[(table[list(key)] == pd.Series(key)).all(axis=1)]


def replayed(run, command, capsys, monkeypatch):
    monkeypatch.chdir(run.folder)
    assert main(shlex.split(command)[1:]) == 0
    return dict(line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines())


def test_the_page_is_whole_alone_and_users_text_stays_text(run, page):
    text = page.inner_text("body")
    assert page.title() == "linespec: study" and not page.locator("b").count()
    assert all(words in text for words in (LABEL, DISPLAY, MESSAGE, "FAILED ON ALL", "Claims", "provenance"))
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(contents.figures(config.load(run.path))) and min(widths) > 300
    links = page.evaluate("[...document.links].map(link => link.getAttribute('href'))")
    assert all(link.startswith("data:text/csv") or page.locator(link).count() for link in links)
    with page.expect_download() as saved:
        page.get_by_role("link", name="leaderboard", exact=True).click()
    assert saved.value.path().read_bytes() == (run.output / "tables" / "leaderboard.csv").read_bytes()


def test_the_first_screen_says_what_was_run_and_what_came_out(page):
    opening = page.inner_text("header")
    assert "A trial succeeds if" in opening and "Of 1 claim, 1 " in opening and "our own" not in opening
    assert page.locator("header .verdict").count() == 1 and page.locator("header img").count() == 1


def test_every_column_is_defined_and_no_table_is_wide(page):
    assert max(page.evaluate("[...document.querySelectorAll('thead tr')].map(row => row.cells.length)")) <= 8
    assert all(page.evaluate("[...document.querySelectorAll('th')].map(heading => heading.title)"))


def test_choosing_methods_and_a_metric(run, page):
    show(page, "snr", "Mean RSNR (dB)")
    legend = page.locator(".infolayer .legendtext")
    expect(legend).to_have_text([LABEL, "dead (all trials failed)", DISPLAY, "Cramér-Rao bound"])
    assert len(set(page.evaluate("plot.data.map(trace => trace.line.color)"))) == 4
    assert page.evaluate("plot.layout.yaxis.type") == "linear" and page.locator("#log").is_hidden()
    box(page, LABEL).uncheck()
    page.select_option("#metric", label="Median relative error")
    expect(legend).to_have_text(["dead (all trials failed)", DISPLAY])
    expect(page.locator(".ytitle")).to_have_text("Median relative error")
    dead, peak = page.evaluate("plot.data.map(trace => trace.y)")
    wanted = summary(run, experiment="snr", method="peak")["rel_error_median"]
    assert dead == [None, None] and peak == pytest.approx(list(wanted), rel=1e-3)

    page.click("#none")
    expect(page.locator("#setting")).to_contain_text("Tick a method")


def test_methods_with_the_same_usual_colour_get_different_ones(page):
    colours = page.evaluate(
        "[...distinctColours([0, 8, 16, 1].map(look => ({look})), DATA.colours).values()]"
    )
    assert len(set(colours)) == 4


def test_hovering_gives_every_methods_value_where_curves_overlap(run, page):
    show(page, "snr", "Mean RSNR (dB)")  # `flaky` and `peak` are the same method here
    page.locator(".scatterlayer .point").last.hover(force=True)
    tip = page.locator(".hoverlayer")
    expect(tip).to_contain_text(DISPLAY)
    expect(tip).to_contain_text(LABEL)
    shown = re.search(r": (\S+) \[(\S+), (\S+)\], 2 trials", tip.text_content()).groups()
    line = summary(run, experiment="snr", method="peak", snr_db=20).iloc[0]
    wanted = list(line[["rsnr_mean", "rsnr_low", "rsnr_high"]])
    assert list(map(float, shown)) == pytest.approx(wanted, rel=1e-3)


def test_heat_maps_and_curves_through_three_keywords(run, page):
    show(page, "volume", "Success rate")
    expect(page.locator(".annotation-text")).to_have_text([LABEL, "dead(all trials failed)", DISPLAY])
    assert page.evaluate("[plot.layout.coloraxis.cmin, plot.layout.coloraxis.cmax]") == [0, 1]
    page.select_option("#metric", label="Mean RSNR (dB)")
    page.get_by_label("Held: SNR (dB)").select_option(label="30")
    lines = summary(run, experiment="volume", method="peak", snr_db=30)
    grid = lines.pivot(index="K", columns="M", values="rsnr_mean").to_numpy()
    assert page.evaluate("plot.data[2].z") == pytest.approx(grid, rel=1e-3)

    page.select_option("#y", label="The metric, as curves")
    page.get_by_label("Held: Number of lines K").select_option(label="2")
    expect(page.locator("#setting")).to_contain_text("N = 16, K = 2, SNR = 30 dB")
    assert page.evaluate("plot.data[2].y") == pytest.approx(grid[1], rel=1e-3)


def test_choices_survive_another_experiment_going_back_and_a_reload(page):
    def state():
        return page.evaluate("[experiment.value, metric.value, plot.data.map(trace => trace.name)]")

    show(page, "snr", "Median RSNR (dB)")
    box(page, LABEL).uncheck()
    chosen = state()
    page.select_option("#experiment", "phase")
    page.select_option("#experiment", "snr")
    assert state() == chosen
    page.click("#none")
    page.go_back()
    expect(box(page, DISPLAY)).to_be_checked()
    assert state() == chosen
    page.reload()
    assert state() == chosen


def test_a_cell_and_a_failure_lead_to_commands_that_replay_them(run, page, capsys, monkeypatch):
    show(page, "phase", "Success rate")
    cells = page.locator(".nsewdrag").first  # of LABEL, which fails wherever M = 12: the middle column
    size = cells.bounding_box()
    cells.click(position={"x": size["width"] / 2, "y": size["height"] / 4}, force=True)
    printed = replayed(run, page.inner_text("#replays code"), capsys, monkeypatch)
    assert [printed[name] for name in ("method", "K", "M", "status")] == [LABEL, "2", "12", "invalid"]

    command = page.get_by_role("table", name="Failures").locator("td.long code").first.inner_text()
    assert replayed(run, command, capsys, monkeypatch)["status"] == "error"


def test_the_first_click_on_a_heading_puts_the_best_on_top(page):
    page.get_by_text("Leaderboard, further measures").click()
    board = page.get_by_role("table", name="Leaderboard, further measures", exact=True)
    names = board.locator("td:first-child .name")
    for heading in ("Correct model order", "Lines missed"):  # higher is better, and then lower
        board.get_by_role("button", name=heading).click()
        assert names.last.inner_text() == "dead"
        board.get_by_role("button", name=heading).click()
        assert names.first.inner_text() == "dead"


def test_a_phone_gets_a_wide_plot_and_no_sideways_scrolling(page):
    show(page, "snr")
    page.set_viewport_size(PHONE)
    page.wait_for_function("() => plot.layout.width < 390")
    assert page.locator(".nsewdrag").bounding_box()["width"] > 280
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.set_viewport_size(LAPTOP)
    page.wait_for_function("() => plot.layout.width > 1000")


def test_saving_a_plot(page):
    show(page, "snr", "Mean RSNR (dB)")
    with page.expect_download() as vector:
        page.get_by_role("button", name="Save as SVG").click()
    assert vector.value.suggested_filename == "study-snr-Mean-RSNR-dB.svg"
    drawn = vector.value.path().read_text(encoding="utf-8")
    assert "Cramér-Rao bound" in drawn and SNR in drawn
    with page.expect_download() as raster:
        page.get_by_role("button", name="Save as PNG").click()
    with Image.open(raster.value.path()) as picture:
        assert picture.format == "PNG" and picture.width > 2000


def test_pictures_give_way_to_the_size_limit(run, tmp_path, monkeypatch):
    study = config.load(run.path)
    shutil.copytree(run.output / "figures", tmp_path / "figures")
    limit = (run.output / "report.html").stat().st_size - 100_000
    monkeypatch.setattr(html, "MAX_BYTES", limit - 120_000)
    provenance = json.loads((run.output / "provenance.json").read_text())
    html.write(study, tables.read(study, run.output / "tables"), provenance, tmp_path)
    page = (tmp_path / "report.html").read_bytes()
    assert len(page) < limit and b"(not shown" in page and b'<img src="data:' in page
