"""The figures, drawn from made-up tables of real studies, and from one small run."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import linespec
from linespec.bench.analysis import tables
from linespec.bench.report import contents, figures
from linespec.bench.report.figures import scales, style
from linespec.bench.report.figures.selection import Selection
from linespec.bench.study import config

AWKWARD = "_$x^$ " + "WIDE " * 12
LINES = {"N": 32, "K": 2, "M": 16}
EXPERIMENTS = {
    "phase": {"kind": "phase", "N": 32, "K": [1, 2, 4], "M": [8, 16, 24]},
    "snr": {"kind": "rsnr", **LINES, "snr_db": [0, 10, 20]},
    "samples": {"kind": "rsnr", **LINES, "M": [8, 16], "snr_db": 10},
    "pairs": {"kind": "resolution", **LINES, "separation": [0.5, 1]},
    "record": {"kind": "holdout", "record": "mrs", "K": 2, "hidden": [0.5, 0.7]},
    "point": {"scenario": "lines", **LINES},
    "plane": {"scenario": "lines", **LINES, "K": [1, 2], "snr_db": [10, np.inf]},
}
MEASURED = "rel_error_median rsnr_median rsnr_mean mse_db frequency_rmse resolved"
BOARD = "difference crb_gap_db gross_errors order_right seconds"


@pytest.fixture
def study(tmp_path):
    def load(methods=("anm", "omp"), chosen=None, **keys):
        path = tmp_path / "study.yaml"
        keys = {"seed": 1, "trials": 4, "methods": list(methods), "experiments": EXPERIMENTS} | keys
        path.write_text(yaml.safe_dump(keys, sort_keys=False))
        return config.load(path, chosen)

    return load


def made_up(study, rivals=0, dead=()):
    """Tables in which the rivals r0, r1, ... lead, in that order. Success needs M > 5 K."""
    entries = {f"r{n}": (f"Rival {n}", "as published", {}) for n in range(rivals)}
    entries |= {
        e.label: (e.display, tables.ORIGINS.get(e.origin, ""), e.swept) for e in study.entries.values()
    }
    summary = pd.DataFrame(
        {"experiment": name, "method": label, "told": "K", "trials": 4, "failures": 4 * (label in dead)}
        | point.key
        | swept
        for name, experiment in study.experiments.items()
        for label, (*_, swept) in entries.items()
        for point in experiment.points
    )
    rng = np.random.default_rng(0)
    summary[MEASURED.split()] = rng.uniform(0.01, 1, (len(summary), 6))
    summary = summary.eval("rsnr_low = rsnr_mean - 0.1\nrsnr_high = rsnr_mean + 0.1").assign(
        success_rate=1.0 * (summary["M"] > 5 * summary["K"]), mse_bound_db=-1.0, frequency_rmse_bound=1e-5
    )
    board = summary.groupby(["method", "told"], sort=False)[["trials", "failures"]].sum().reset_index()
    board[BOARD.split()] = rng.uniform(0.01, 1, (len(board), 5))
    share = np.linspace(0.9, 0.2, len(board))
    return {
        "methods": pd.DataFrame(
            [(k, *v[:2]) for k, v in entries.items()], columns=["method", "display", "origin"]
        ),
        "summary": summary,
        "leaderboard": board.assign(data="gaps", share=share, share_low=share - 0.1, share_high=share + 0.1),
    }


def make(study, name, made=None):
    return figures.make(
        contents.figures(study)[name], Selection(made or made_up(study), contents.choice(study))
    )


def legend(figure):
    """The look of each entry."""
    (box,) = figure.legends
    return {
        text.get_text().replace(", told K", ""): (
            line.get_color(),
            line.get_marker(),
            line._unscaled_dash_pattern,
        )
        for text, line in zip(box.get_texts(), box.legend_handles, strict=True)
    }


def assert_fits(figure, inches, monkeypatch):
    """All text that is drawn is 8 pt or more, lies on the page, and touches no other."""
    drawn, draw = [], Text.draw
    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", lambda text, renderer: (drawn.append(text), draw(text, renderer)))
        FigureCanvasAgg(figure).draw()
    drawn = [text for text in drawn if text.get_visible() and text.get_text().strip()]
    boxes = [text.get_window_extent() for text in drawn]
    assert figure.get_figwidth() == inches and len(drawn) > 5
    for number, (text, box) in enumerate(zip(drawn, boxes, strict=True)):
        assert text.get_fontsize() >= 8 and not text.get_parse_math(), text
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), text
        assert not box.padded(-1).count_overlaps(boxes[:number]), text


@pytest.mark.parametrize(
    ("name", "inches", "rivals", "names"),
    [
        ("ieee-column", 3.5, 0, "figure1_phase leaderboard holdout point-rsnr_db plane-rsnr_db"),
        ("ieee-column", 3.5, 25, "contours recovery_time options-nomp-success"),
        ("ieee-page", 7.16, 6, "figure1_phase frequency_and_bound leaderboard"),
        ("screen", 10, 0, "resolution"),
    ],
)
def test_text_is_legible_at_the_exact_width(study, monkeypatch, name, inches, rivals, names):
    methods = [{"name": "anm", "display": AWKWARD}, {"name": "nomp", "sweep": {"oversampling": [2, 4]}}]
    loaded = study(methods, figures={"style": name})
    made = made_up(loaded, rivals, dead=["anm"])
    for figure in names.split():
        assert_fits(make(loaded, figure, made)[0], inches, monkeypatch)


@pytest.mark.parametrize("name", ["figure1_phase", "figure2_rsnr", "leaderboard"])
def test_a_resized_figure_clips_no_label(study, monkeypatch, name):
    loaded = study(figures={"style": "ieee-page", "size": [4, 6]})
    figure, _ = make(loaded, name)
    assert tuple(figure.get_size_inches()) == (4, 6)
    assert_fits(figure, 4, monkeypatch)
    figure.set_size_inches(3, 1)  # too small, so it keeps the room that its text needs
    assert figure.get_figwidth() < 4 and 1 < figure.get_figheight() < 4
    assert_fits(figure, figure.get_figwidth(), monkeypatch)


def test_figure_1_shows_the_success_rates_in_the_chosen_colours(study):
    (mesh,) = make(study(figures={"colour_map": "magma"}), "figure1_phase")[0].axes[0].collections
    assert mesh.get_cmap().name == "magma" and mesh.get_clim() == (0, 1)
    np.testing.assert_allclose(mesh.get_array().filled(-1), [[1, 1, 1], [0, 1, 1], [0, 0, 1]], atol=1e-6)
    with pytest.raises(ValueError, match="no 'magmma'; did you mean 'magma'"):
        contents.check_choice(study(figures={"colour_map": "magmma"}), [])


def test_no_look_comes_back_and_the_first_differ_in_every_way():
    looks = [tuple(style.look(number).values()) for number in range(1000)]
    assert len(set(looks)) == 1000
    assert [len(set(part)) for part in zip(*looks[:8], strict=True)] == [8, 8, 8]


def test_a_crowd_names_my_method_the_baseline_and_the_best(study):
    loaded = study(["mine", "omp"], baseline="omp")
    made = made_up(loaded, 20, dead=["r9"])
    figure, numbers = make(loaded, "figure2_rsnr", made)
    *named, rest = looks = legend(figure)
    assert named == ["mine", "OMP", "Rival 0", "Rival 1", "Rival 2"]
    assert rest == "17 other methods\nfailed trials: Rival 9 ALL 20"
    assert [line.get_color() for line in figure.axes[0].lines].count(style.GREY) == 16
    assert numbers["method"].nunique() == 22
    assert all(legend(make(loaded, "contours", made)[0])[name] == looks[name] for name in named)


def test_four_chosen_methods_give_four_curves(study):
    loaded = study(["anm", "omp", "emac", "miaa", "ram"], "anm,omp,emac,mine", figures={"methods": ["ram"]})
    made = made_up(loaded, 14)
    figure, _ = make(loaded, "figure2_rsnr", made)
    assert list(legend(figure)) == ["ANM", "OMP", "EMaC", "mine"] and len(figure.axes[0].lines) == 4
    assert len(make(loaded, "recovery_time", made)[1]) == 18


def test_a_study_chooses_methods_and_their_order(study):
    loaded = study(
        ["anm", {"name": "ram", "sweep": {"tol": [1, 2]}}, "omp"], figures={"methods": ["r1", "ram", "anm"]}
    )
    figure, _ = make(loaded, "figure2_rsnr", made_up(loaded, 2))
    assert list(legend(figure)) == ["Rival 1", "RAM tol=1", "RAM tol=2", "ANM"]


def test_an_unknown_label_is_refused_at_planning(bench):
    bench.study(figures={"methods": ["peek"]})
    with pytest.raises(ValueError, match="figures: methods: no method 'peek'; did you mean 'peak'"):
        bench.plan()


def test_a_stored_rival_may_be_chosen_but_is_not_inherited_with_other_methods(study, tmp_path):
    contents.check_choice(study(figures={"style": "ieee-page", "methods": ["rival"]}), ["rival"])
    (tmp_path / "child.yaml").write_text("{extends: study.yaml, methods: [emac]}")
    assert config.load(tmp_path / "child.yaml").config["figures"] == {"style": "ieee-page"}


def test_two_forms_of_one_method_state_their_origins(study):
    figure, _ = make(study(["scs-cpf-published", "scs-cpf"]), "figure1_phase")
    assert [axis.get_title() for axis in figure.axes[:2]] == [
        "(a) SCS-CPF\nas published, told K",
        "(b) SCS-CPF (annealed)\ntuned here, told K",
    ]


def test_only_mean_squares_meet_the_bound(study):
    loaded = study()
    made = made_up(loaded)
    assert "Cramér-Rao bound" not in legend(make(loaded, "figure2_rsnr", made)[0])
    assert {*make(loaded, "mse_and_bound", made)[0].axes[0].lines[-1].get_ydata()} == {-1}
    made["summary"][["frequency_rmse", "frequency_rmse_bound"]] = np.nan  # as in rows of the first release
    assert make(loaded, "frequency_and_bound", made)[0].axes[0].texts[0].get_text() == "not in these rows"


def test_contours_lie_halfway_and_include_uniqueness(study):
    loaded = study(["anm"])
    made = made_up(loaded)
    made["uniqueness"] = pd.DataFrame({"K": [1, 1, 4, 4], "M": [8, 24, 8, 24], "unique": [1, 1, 0, 0]})
    figure, numbers = make(loaded, "contours", made)
    points = {name: {*zip(own["M"], own["K"], strict=True)} for name, own in numbers.groupby("display")}
    assert points["ANM"] == {(8, 1.5), (12, 2), (16, 3), (20, 4)}
    assert points["CP factors locally unique"] == {(8, 2.5), (24, 2.5)}
    assert list(legend(figure)) == ["ANM", "Counting limit, 3K = 2M", "CP factors locally unique"]


def test_a_method_that_always_fails_is_no_black_panel(study):
    loaded = study()
    made = made_up(loaded, dead=["omp"])
    made["summary"].loc[0, "failures"] = 3
    flaky, dead, _ = make(loaded, "figure1_phase", made)[0].axes
    assert "3 of 36 trials failed" in flaky.get_title() and flaky.collections
    assert "FAILED ON ALL 36 TRIALS" in dead.get_title() and not dead.collections


def test_a_tick_reads_as_its_value():
    rng = np.random.default_rng(0)
    plain = {ord(new): old for old, new in zip("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", strict=True)} | {0x2212: "-"}
    for value in rng.integers(-99, 99, 300) * 10.0 ** rng.integers(-20, 20, 300):
        text = re.sub(
            "(^|\N{MULTIPLICATION SIGN})10(?=[^0-9.])", lambda m: "e" if m[1] else "1e", scales.number(value)
        )
        assert float(text.translate(plain)) == pytest.approx(value, rel=1e-9, abs=0)


def test_the_files_of_a_run_and_its_figures_as_objects(bench, monkeypatch):
    sweep = {"scenario": "lines", "N": 16, "K": 1, "M": 8, "snr_db": [10, 20]}
    methods = [{"name": "peak", "label": "007", "display": "=A"}]
    bench.study(methods=methods, experiments={"snr": sweep}, figures={"style": "ieee-column"})
    rows = bench.compute()
    bench.present()
    assert all(path.is_file() for path in bench.last.figures)
    numbers = pd.read_csv(bench.output / "figures" / "snr-rsnr_db.csv")
    assert {*numbers["display"]} == {"'=A"}
    np.testing.assert_allclose(numbers["rsnr_mean"], rows.groupby("snr_db")["rsnr_db"].mean(), rtol=1e-5)

    monkeypatch.chdir(bench.folder)
    figure = linespec.figure("study.yaml", "snr-rsnr_db", style="ieee-page", methods=["007"])
    np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), numbers["rsnr_mean"])
    figure.savefig("mine.pdf")
    for path, points in (
        (bench.output / "figures" / "snr-rsnr_db.pdf", b"252"),
        (bench.folder / "mine.pdf", b"515.52"),
    ):
        pdf = path.read_bytes()
        assert b"/MediaBox [ 0 0 " + points + b" " in pdf and b"/FontFile2" in pdf and b"/Type3" not in pdf

    index = bench.output / "figures" / figures.INDEX  # as an earlier release wrote it
    index.write_text(index.read_text().replace("parameters.", "swept.").replace(', "size": null', ""))
    assert tuple(linespec.figure(bench.output, "snr-rsnr_db", size=(4, 3)).get_size_inches()) == (4, 3)

    for wrong, message in [
        ({"size": (4, 0)}, "size must be a width and a height"),
        ({"run": "other"}, "not the output folder of a finished run"),
        ({"name": "snr-rsnr"}, "did you mean 'snr-rsnr_db'"),
        ({"style": "ieee"}, "no style 'ieee'"),
        ({"methods": ["anm"]}, "no method 'anm'"),
    ]:
        with pytest.raises(ValueError, match=message):
            linespec.figure(**{"run": bench.output, "name": "snr-rsnr_db"} | wrong)
