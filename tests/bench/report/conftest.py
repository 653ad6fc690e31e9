"""One whole run, with failing methods and awkward text, for all the tests of what it writes."""

import shutil

import pytest

from tests.bench.conftest import Bench

LABEL = "=1+1 <b>$x_$</b>"
DISPLAY = "[Müller] & Ω 100% 中"
MESSAGE = "</td><script>document.title = 'ran'</script> \\input{/no/" + "such/" * 20 + "file}"
FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking"
FLAGS += " --disable-component-update --disable-sync"
PATIENCE = 120_000  # ms, for a busy machine
ENTRY = "@misc{mine2020, author = {A. Person}, title = {Peaks {of} Mine}, year = {2020}}"


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    bench = Bench(tmp_path_factory.mktemp("report"))
    bench.method("dead", f"raise RuntimeError({MESSAGE!r})")
    bench.method("flaky", "if len(values) == 12: return np.ones(3)")
    with (bench.folder / "mine" / "peak.py").open("a") as file:
        print(f"ORIGIN = 'own'\nREFERENCES = ('pati1993', {ENTRY!r})", file=file)

    claim = {"statistic": "share", "method": "peak", "against": ["dead"], "experiments": ["phase"]}
    bench.study(
        methods=[{"name": "flaky", "label": LABEL}, "dead", {"name": "peak", "display": DISPLAY}],
        baseline="peak",
        figures={"style": "ieee-page"},
        experiments={
            "phase": {"kind": "phase", "N": 16, "K": [1, 2], "M": [8, 12, 16]},
            "snr": {"kind": "rsnr", "N": 16, "K": 1, "M": 8, "snr_db": [10, 20]},
            "volume": {"kind": "phase", "N": 16, "K": [1, 2], "M": [9, 10], "snr_db": [0, 30]},
        },
        claims=[claim | {"text": "It finds #1 of {all} ~ 50%", "holds": {"above": 0}}],
    )
    bench.compute()  # which leaves Snakemake only the job that presents the rows
    bench.printed = bench.run(rows_only=False)
    return bench


@pytest.fixture(scope="module")
def tab():
    """A page of Chromium with no network. Nothing that is done in it may cause an error or a request."""
    from playwright.sync_api import expect, sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS.split())
        page, faults, requests = browser.new_page(offline=True), [], set()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: requests.add(request.url.partition(":")[0]))
        yield page
        browser.close()
    assert not faults and requests <= {"file", "data", "blob"}
