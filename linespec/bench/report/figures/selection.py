"""Which methods the figures of a study show, which of those they name, and how each looks."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.lines import Line2D

from linespec.bench.analysis.tables import ORIGINS, Tables
from linespec.bench.report import contents
from linespec.bench.report.contents import MAX_NAMED, Choice
from linespec.bench.report.figures import labels, style
from linespec.bench.report.figures.layout import Legend

LEADING = 5  # methods that a figure of more than MAX_NAMED names; the others are grey
MAX_SHOWN = 48  # panels or bars


class NoRows(LookupError):
    """The experiments of a figure have no rows."""


class Selection:
    """A study's tables, with the choice and the order of methods that all its figures share.

    Attributes
    ----------
    listed
        The methods under the study's key `figures`.
    picked
        Those, or else the methods that were run, if they are enough for a figure without the stored rivals.
    leading
        The methods that a crowded figure names.
    order
        Each method's number, which also decides its colour, marker and dash.
    """

    def __init__(self, tables: Tables, choice: Choice) -> None:
        self.tables = tables
        self.style = style.customised(choice.style, choice.size, choice.colour_map)
        methods = tables["methods"].set_index("method")
        ambiguous = methods["display"].duplicated(keep=False) & (methods["display"] != methods.index)
        self.names = (
            methods["display"].mask(ambiguous, methods["display"] + " [" + methods.index + "]").to_dict()
        )
        self.origins = methods["origin"].to_dict()

        ran = [label for label in choice.ran if label in self.names]
        among_rivals = not tables["summary"]["method"].isin(ran).all()
        self.listed = list(choice.methods)
        self.picked = contents.picked(choice._replace(ran=ran), among_rivals=among_rivals)

        # The user's methods are those run beside stored rivals, or else those without an origin.
        best = _ranked(tables)
        users = [label for label in best if label in ran and (among_rivals or not self.origins[label])]
        users.sort(key=lambda label: bool(self.origins[label]))
        self.leading = self.picked or _leading(best, users, choice.baseline)
        first = [*self.leading, *best] if len(self.names) > MAX_NAMED else self.picked
        self.order = {label: number for number, label in enumerate(dict.fromkeys([*first, *self.names]))}

    def summary(self, experiments: Sequence[str], without: Sequence[str] = ()) -> pd.DataFrame:
        """The summary's lines of these experiments, for the methods to show."""
        table = self.tables["summary"]
        table = table[table["experiment"].isin(experiments) & ~table["method"].isin(without)]
        if table.empty:
            raise NoRows
        return self.shown(table)

    def shown(self, table: pd.DataFrame, *, rivals: bool = False) -> pd.DataFrame:
        """The lines of the methods to show, in their order. Where none of them ran, all are shown.

        With `rivals`, the stored rivals stay unless the study lists its methods.
        """
        wanted = table["method"].isin(self.listed if rivals else self.picked)
        table = table[wanted] if wanted.any() else table
        return table.sort_values("method", key=lambda methods: methods.map(self.order), kind="stable")

    def named(self, table: pd.DataFrame) -> list[str]:
        """The methods of a table that get a colour and a line in the legend."""
        methods = list(table["method"].unique())
        if len(methods) <= MAX_NAMED:
            return methods
        return [label for label in methods if label in self.leading] or methods[:LEADING]

    def capped(self, table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """No more methods than can each have a panel or a bar, and a note if some are left out."""
        methods = sorted(table["method"].unique(), key=lambda label: label not in self.leading)
        note = f"{MAX_SHOWN} of {len(methods)} methods are shown." if len(methods) > MAX_SHOWN else ""
        return table[table["method"].isin(methods[:MAX_SHOWN])], note

    def looks(self, table: pd.DataFrame, *, points: bool = False) -> dict[str, dict[str, Any]]:
        """Matplotlib's keywords for each method's curve, or `points`. The first method lies on top."""
        named = self.named(table)
        looks = dict.fromkeys(table["method"].unique(), style.GREY_LOOK)
        for place, label in enumerate(named):
            looks[label] = style.look(self.order[label]) | {"zorder": 2.5 - place / (2 * len(named))}
        if points:
            return {label: style.POINT | look | {"linestyle": ""} for label, look in looks.items()}
        return looks

    def captions(self, table: pd.DataFrame, separator: str = ", ") -> dict[str, str]:
        """Each method's name, prior information and failures; and its origin, if it appears in two forms."""
        groups = dict(list(table.groupby("method", sort=False)))
        stems = {label: self.names[label].split(" (")[0] for label in groups}
        captions = {}
        for label, own in groups.items():
            name, origin, told = self.names[label], self.origins[label], own["told"].iloc[0]
            forms = {self.origins[other] for other in groups if stems[other] == stems[label]}
            facts = []
            if (
                len(forms) > 1
                and origin in (ORIGINS["published"], ORIGINS["tuned"])
                and "(tuned)" not in name
            ):
                facts.append(origin)
            if told != "nothing":
                facts.append(f"told {told}")
            line = separator.join(filter(None, [name, ", ".join(facts)]))
            captions[label] = "\n".join(filter(None, [line, labels.failures(own)]))
        return captions

    def legend(self, table: pd.DataFrame, *, points: bool = False) -> Legend:
        """The named methods, and then the grey ones together, with their failures."""
        looks, named = self.looks(table, points=points), table["method"].isin(self.named(table))
        captions = self.captions(table[named])
        legend = [(Line2D([], [], **looks[label]), caption) for label, caption in captions.items()]

        rest = table[~named].groupby("method", sort=False)[["failures", "trials"]].sum()
        if len(rest):
            failed = [
                f"{self.names[label]} {'ALL ' * int(count == trials)}{count:,}"
                for label, count, trials in rest[rest["failures"] > 0].itertuples()
            ]
            text = f"{len(rest)} other method{'s' * (len(rest) > 1)}"
            text += f"\nfailed trials: {labels.some(failed)}" if failed else ""
            legend.append((Line2D([], [], **looks[rest.index[0]]), text))
        return legend

    def numbers(self, table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
        """What a figure's CSV file holds."""
        table = table.assign(display=table["method"].map(self.names))
        return table.filter(list(dict.fromkeys(["method", "display", *columns, "trials", "failures"])))


def working(table: pd.DataFrame) -> pd.DataFrame:
    """Without the methods that failed on every trial: the legend names them, but nothing is drawn."""
    return table[table["method"].isin(table.loc[table["failures"] < table["trials"], "method"].unique())]


def _ranked(tables: Tables) -> list[str]:
    """All methods, best first, by the most general ranking that has them; and last by the median RSNR."""
    board = tables.get("leaderboard", pd.DataFrame(columns=["data", "method"]))
    rankings = [
        tables.get("overall"),
        tables.get("thresholds"),
        board[board["data"] != "scenario"],
        tables.get("standings"),
        board,
    ]
    ranked = [label for table in rankings if table is not None for label in table["method"]]
    accuracy = tables["summary"].groupby("method")["rsnr_median"].mean()
    return list(dict.fromkeys([*ranked, *accuracy.sort_values(ascending=False).index]))


def _leading(best: list[str], users: list[str], baseline: str) -> list[str]:
    """The user's methods, the baseline, and at least two of the best others."""
    first = users[:LEADING]
    if baseline in best and baseline not in first:
        first.append(baseline)
    return first + [label for label in best if label not in first][: max(2, LEADING - len(first))]
