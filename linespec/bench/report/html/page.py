"""A study's report: one HTML file that opens offline, and that can be understood with nothing else."""

import base64
import hashlib
import json
from dataclasses import replace
from importlib.metadata import distribution
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd
from jinja2.utils import htmlsafe_json_dumps

from linespec.bench.analysis.tables import Tables
from linespec.bench.report import contents
from linespec.bench.report.html import explorer
from linespec.bench.report.tables import display, findings, glossary, names, table
from linespec.bench.report.tables.table import Table
from linespec.bench.study.study import Study

HERE = Path(__file__).parent
MAX_BYTES = 9_500_000  # of scripts, data and pictures, so that the page stays under 10 MB and can be mailed
MAX_CSV_BYTES = 100_000  # a table's CSV file up to this size can be saved from the page
CROWD = 8  # with more methods, a heat map for each is too much for a main figure

# The captions of figures. The first of these that a study has is its main figure.
CAPTIONS = {
    "fields": "The methods on measured records, by field.",
    "growth_seconds": "CPU time against the length of the signal.",
    "standings": "How far each method's RSNR is behind the best one's, in each experiment.",
    "standings_tuned": "The same, with each rival tuned for each experiment.",
    "figure1_phase": "Success rate for each number of lines K and of samples M.",
    "leaderboard": "The methods in order of their success rate over the grid of K and M.",
    "figure2_rsnr": "Accuracy in noise: the mean RSNR.",
    "holdout": "Error on the hidden samples of measured records.",
    "resolution": "The share of trials in which two close lines are told apart.",
    "apart_phase": "Success rate for each K and M, of the methods that are no part of the reproduction.",
    "apart_rsnr": "Accuracy in noise, with the methods that are no part of the reproduction.",
    "mse_and_bound": "Mean squared error of the signal, beside the Cramér-Rao bound.",
    "frequency_and_bound": "Frequency error, beside the Cramér-Rao bound.",
    "contours": "Where each method's success rate crosses one half.",
    "recovery_time": "Success rate against CPU time.",
    "growth_peak_mb": "Peak memory against the length of the signal.",
}


class Picture(NamedTuple):
    name: str
    caption: str
    png: str  # in base 64; "" if the page has no room left for it


def write(
    study: Study, tables: Tables, provenance: dict[str, Any], output: Path, *, in_site: bool = False
) -> None:
    """Write `output`/report.html.

    Parameters
    ----------
    study, tables
        The study, and its tables from `bench/analysis`.
    provenance : dict
        The run's provenance.json.
    output : Path
        The folder that already holds the study's `tables` and `figures`.
    in_site : bool
        Whether the page is part of the site. It then links to the front page, and shares the site's Plotly.
    """
    replay = names.replay_start(study, provenance, output)
    data = explorer.data(study, tables, replay)
    data_json = htmlsafe_json_dumps(data, separators=(",", ":"), allow_nan=False)
    scripts = [] if in_site else [plotly().read_text(encoding="utf-8")]
    scripts.append(script("tables.js", "plots.js", "explorer.js"))
    methods, shown = names.methods(study, tables), display.readable(study, tables)
    failures = shown.pop("Failures", None)
    room = MAX_BYTES - len(data_json) - sum(map(len, scripts))

    page = render(
        "report.html.jinja",
        scripts,
        name=study.name,
        in_site=in_site,
        of_the_paper=findings.tests_the_paper(study),
        what_was_run=findings.what_was_run(study, tables),
        what_came_out=findings.what_came_out(study, tables),
        warnings=findings.warnings(tables),
        verdicts=_verdicts(study, tables),
        pictures=_pictures(study, len(methods), output, room),
        displayed=names.display_names(tables["methods"]),
        tables=[_with_origins(own, methods) for own in shown.values()],
        about=_about(study, tables, methods, provenance),
        failures=failures,
        csv=_csv_files(tables, output),
        replay=replay,
        data=data,
        data_json=data_json,
        terms=glossary.TERMS,
        agreement=findings.agreement_with_stored(tables),
        provenance=provenance,
        config=json.dumps(provenance["config"], indent=1, ensure_ascii=False, default=str),
    )
    (output / "report.html").write_text(page, encoding="utf-8")


def render(template: str, scripts: list[str], **values: Any) -> str:
    """A page with these scripts in it. It lists their hashes, and the browser lets no other script run."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.globals["LABELS"] = table.LABELS
    hashed = {_base64(hashlib.sha256(code.encode()).digest()): code for code in scripts}
    return environment.get_template(template).render(scripts=hashed, **values)


def script(*files: str) -> str:
    return "".join((HERE / name).read_text(encoding="utf-8") for name in files)


def plotly() -> Path:
    """Plotly's script, found without the slow import of its package."""
    return Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))


def _verdicts(study: Study, tables: Tables) -> dict[str, Any]:
    """The table of verdicts for the first screen, with what each depends on under its claim."""
    if not len(tables.get("claims", ())):
        return {}
    made = display.verdicts(study, tables)
    remarks = list(tables["claims"].drop_duplicates("claim")["depends_on"])
    return {"table": made.only([key for key in made.columns if key != "depends_on"]), "remarks": remarks}


def _with_origins(shown: Table, methods: dict[str, names.Method]) -> Table:
    if "origin" not in shown.columns:
        return shown
    origins = [methods[label].origin for label in shown.cells["method"]]
    return replace(shown, cells=shown.cells.assign(origin=origins))


def _about(
    study: Study, tables: Tables, methods: dict[str, names.Method], provenance: dict[str, Any]
) -> list[Table]:
    """The tables that say what the methods, the experiments and the data sets are."""
    told = tables["summary"].groupby("method")["told"].first()
    setup = provenance.get("setup_seconds", {})
    rows = [
        (label, own.origin, told[label], setup.get(label), names.description(own.file))
        for label, own in methods.items()
    ]
    keys = ["method", "origin", "told", "setup_seconds", "description"]
    found = [table.from_columns("Methods", "", pd.DataFrame(rows, columns=keys), keys)]

    titles = names.titles(study)
    experiments = [
        (titles[name], name, names.whole_setting(experiment), len(experiment.points))
        for name, experiment in study.experiments.items()
    ]
    keys = ["title", "experiment", "setting", "points"]
    found.append(table.from_columns("Experiments", "", pd.DataFrame(experiments, columns=keys), keys))

    sets = [(own.name, own.field, own.credit, own.licence, own.url) for own in names.datasets(study)]
    if sets:
        keys = ["dataset", "field", "credit", "licence", "url"]
        found.append(table.from_columns("Data sets", "", pd.DataFrame(sets, columns=keys), keys))
    return found


def _pictures(study: Study, methods: int, output: Path, room: int) -> list[Picture]:
    """The figures that have been drawn, with the main one first, within `room` bytes in all."""
    drawn = [name for name in contents.figures(study) if (output / "figures" / f"{name}.png").is_file()]
    pictures = []
    for name in dict.fromkeys([*_by_importance(study, drawn, methods), *drawn]):
        png = _base64((output / "figures" / f"{name}.png").read_bytes())
        pictures.append(Picture(name, _caption(study, name), png if len(png) <= room else ""))
        room -= len(pictures[-1].png)
    return pictures


def _by_importance(study: Study, figures: list[str], methods: int) -> list[str]:
    first = ["frequency_and_bound"] if contents.against_the_bound(study) else []
    if methods > CROWD and "standings" not in figures and not findings.tests_the_paper(study):
        first.append("leaderboard")
    return [name for name in (*first, *CAPTIONS) if name in figures]


def _caption(study: Study, figure: str) -> str:
    experiment, _, column = figure.rpartition("-")
    if experiment in study.experiments and column in study.measures:
        return f"{names.titles(study)[experiment]}: {study.measures[column].display}."
    return CAPTIONS.get(figure, "")


def _csv_files(tables: Tables, output: Path) -> dict[str, str]:
    """The small ones in base 64, by name. A link to a file beside the page would die when it is mailed."""
    paths = (output / "tables" / f"{name}.csv" for name in tables)
    small = [path for path in paths if path.is_file() and path.stat().st_size <= MAX_CSV_BYTES]
    return {path.stem: _base64(path.read_bytes()) for path in small}


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
