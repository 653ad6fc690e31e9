"""The table on the site's front page: one number for each method in each track."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from linespec.bench.analysis.tables import Tables
from linespec.bench.report.tables import names, table
from linespec.bench.report.tables.glossary import COLUMNS, Column
from linespec.bench.study.study import TUNED


class Track(NamedTuple):
    title: str
    study: str
    column: Column
    about: str  # the problems that it covers
    # From the study's tables to a frame by label, with "value"; and "remark" where that covers only a part.
    scores: Callable[[Tables], pd.DataFrame]


class Cell(NamedTuple):
    text: str
    rank: int | None  # None for a value that covers only a part of the track
    remark: str


class Board(NamedTuple):
    methods: pd.DataFrame  # by label, with "origin" and "told"; the best on average first
    displayed: dict[str, str]  # the methods' names, by label
    cells: dict[str, dict[str, Cell]]  # by the track's title, and then by label


def table_of(made: dict[str, Tables]) -> Board:
    """From the tables of each published study, by its name. A track whose study is absent has no cells."""
    cells = {
        track.title: _cells(track, track.scores(made[track.study])) if track.study in made else {}
        for track in TRACKS
    }
    used = [made[study] for study in dict.fromkeys(track.study for track in TRACKS) if study in made]
    displayed: dict[str, str] = {}
    for tables in reversed(used):
        displayed |= names.display_names(tables["methods"])

    # A rank as a share of the track's entrants. A track that a method is not ranked in counts as its middle.
    places = pd.DataFrame(
        {
            title: {label: (cell.rank or len(own) / 2) / len(own) for label, cell in own.items()}
            for title, own in cells.items()
        }
    )
    order = places.dropna(axis=1, how="all").fillna(0.5).mean(axis=1).sort_values(kind="stable").index
    about = [tables["summary"][["method", "origin", "told"]] for tables in used]
    methods = pd.concat(about or [pd.DataFrame(columns=["method", "origin", "told"])]).drop_duplicates(
        "method"
    )
    return Board(methods.set_index("method").loc[order], displayed, cells)


def _cells(track: Track, scores: pd.DataFrame) -> dict[str, Cell]:
    """Values that are printed alike share a rank."""
    scores = scores.dropna(subset="value")
    texts = table.plain(scores["value"], track.column.form)
    whole = texts[scores["remark"] == ""].astype(float)
    ranks = whole.rank(method="min", ascending=track.column.better == "lower").astype(int).to_dict()
    return {label: Cell(texts[label], ranks.get(label), scores["remark"][label]) for label in scores.index}


def _scores(values: pd.Series, used: pd.Series | None = None, whole: pd.Series | int = 0) -> pd.DataFrame:
    """`used` and `whole` count what each value covers, and what it could."""
    scores = pd.DataFrame({"value": values, "used": whole if used is None else used, "whole": whole})
    remarks = [f"(on {n:,.0f} of {m:,.0f})" if n < m else "" for n, m in scores[["used", "whole"]].to_numpy()]
    return scores.assign(remark=remarks)


def _with_gaps(tables: Tables) -> pd.DataFrame:
    return tables["leaderboard"].query("data == 'gaps'").set_index("method")


def _noiseless(tables: Tables) -> pd.DataFrame:
    return _scores(_with_gaps(tables)["share"])


def _in_noise(tables: Tables) -> pd.DataFrame:
    board = _with_gaps(tables)
    return _scores(board["crb_gap_db"], board["bounded_trials"], board["accuracy_trials"])


def _frequencies(tables: Tables) -> pd.DataFrame:
    """In the experiment with gaps if there is one, like the other tracks."""
    lines = tables["thresholds"]
    with_gaps = lines[lines["experiment"].isin(tables["summary"].query("M < N")["experiment"])]
    lines = with_gaps if len(with_gaps) else lines
    return _scores(
        lines[lines["experiment"] == lines["experiment"].min()].set_index("method")["threshold_db"]
    )


def _scenarios(tables: Tables) -> pd.DataFrame:
    """Over the scenarios that most methods ran, so that the means compare."""
    behind = tables["standings"].pivot(index="method", columns="experiment", values="behind_db")
    behind = behind.loc[:, behind.count() > len(behind) / 2]
    return _scores(behind.mean(axis=1), behind.count(axis=1), behind.shape[1])


def _measured(tables: Tables) -> pd.DataFrame:
    """A method that was tuned for each set counts with those settings."""
    lines = tables["overall"]
    lines = lines[lines["pattern"] == lines["pattern"].iloc[0]]
    lines = lines[~(lines["method"] + TUNED).isin(lines["method"])]
    lines = lines.set_index(lines["method"].str.removesuffix(TUNED))
    return _scores(lines["rsnr"], lines["sets"], lines["sets"].max())


def _time(tables: Tables) -> pd.DataFrame:
    return _scores(_with_gaps(tables)["seconds"])


TRACKS = (
    Track(
        "Noiseless",
        "field",
        COLUMNS["share"],
        "Over a grid of 3 to 43 lines and 20 to 86 of 127 samples.",
        _noiseless,
    ),
    Track(
        "In noise", "field", COLUMNS["crb_gap_db"], "Three lines, over sweeps of the SNR and of M.", _in_noise
    ),
    Track(
        "Frequencies",
        "frequency",
        COLUMNS["threshold_db"],
        "Well separated lines, from samples with gaps.",
        _frequencies,
    ),
    Track(
        "Scenarios",
        "scenarios",
        COLUMNS["behind_db"],
        "The mean over the scenarios that most methods ran: decay, outliers, long gaps and others.",
        _scenarios,
    ),
    Track(
        "Measured",
        "measured",
        COLUMNS["hidden_snr"],
        "Measured records from several fields, with rivals tuned for each set.",
        _measured,
    ),
    Track("Time", "field", COLUMNS["seconds"], "On the noiseless grid, from a sample of its trials.", _time),
)
