"""Which methods the figures of a study show, which of those they name, and how each looks."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.lines import Line2D

from linespec.bench.analysis.tables import ORIGINS, Tables
from linespec.bench.report.contents import Choice
from linespec.bench.report.figures import labels, style
from linespec.bench.report.figures.layout import Legend

CROWD = len(style.COLOURS)  # a figure of more methods names only the leading ones
ENOUGH = 4  # a run of so many methods is a comparison by itself, and needs no stored rivals in its curves
LEADING = 5  # methods that a crowded figure names, unless the user's own need more
MAX_SHOWN = 42  # panels or bars


class Selection:
    def __init__(self, tables: Tables, choice: Choice) -> None:
        self.tables, self.style = tables, style.STYLES[choice.style]
        methods = tables["methods"].set_index("method")
        twice = methods["display"].duplicated(keep=False) & (methods["display"] != methods.index)
        self.names = methods["display"].mask(twice, methods["display"] + " [" + methods.index + "]").to_dict()
        self.origins = methods["origin"].to_dict()

        ran = [label for label in choice.ran if label in self.names]
        among_rivals = not tables["summary"]["method"].isin(ran).all()
        self.listed = list(choice.methods)
        self.alone = self.listed or (ran if among_rivals and ENOUGH <= len(ran) <= CROWD else [])
        best = _ranked(tables)
        mine = [label for label in best if label in ran and (among_rivals or not self.origins[label])]
        mine.sort(key=lambda label: bool(self.origins[label]))
        self.leading = self.alone or _leading(best, mine, choice.baseline)
        first = [*self.leading, *best] if len(self.names) > CROWD else self.alone
        self.order = {label: n for n, label in enumerate(dict.fromkeys([*first, *self.names]))}

    def summary(self, experiments: Sequence[str], without: Sequence[str] = ()) -> pd.DataFrame:
        table = self.tables["summary"]
        return self.shown(table[table["experiment"].isin(experiments) & ~table["method"].isin(without)])

    def shown(self, table: pd.DataFrame, *, rivals: bool = False) -> pd.DataFrame:
        """The lines of the methods to show, in their order. Where none of them ran, all are shown."""
        wanted = table["method"].isin(self.listed if rivals else self.alone)
        table = table[wanted] if wanted.any() else table
        return table.sort_values("method", key=lambda methods: methods.map(self.order), kind="stable")

    def named(self, table: pd.DataFrame) -> list[str]:
        methods = list(table["method"].unique())
        leading = [label for label in methods if label in self.leading]
        return methods if len(methods) <= CROWD else leading or methods[:LEADING]

    def capped(self, table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """No more methods than can each have a panel or a bar, and a note if some are left out."""
        methods = sorted(table["method"].unique(), key=lambda label: label not in self.leading)
        note = f"{MAX_SHOWN} of {len(methods)} methods are shown." if len(methods) > MAX_SHOWN else ""
        return table[table["method"].isin(methods[:MAX_SHOWN])], note

    def looks(self, table: pd.DataFrame, *, points: bool = False) -> dict[str, dict[str, Any]]:
        """Matplotlib's keywords for each method. The first lies on top, and the grey ones beneath."""
        named = self.named(table)
        looks = dict.fromkeys(table["method"].unique(), style.GREY_LOOK) | {
            label: style.look(self.order[label]) | {"zorder": 2.5 - place / (2 * len(named))}
            for place, label in enumerate(named)
        }
        return (
            {label: style.POINT | look | {"linestyle": ""} for label, look in looks.items()}
            if points
            else looks
        )

    def captions(self, table: pd.DataFrame, separator: str = ", ") -> dict[str, str]:
        """Each method's name, what it was told, and its failures. Namesakes make all state their origins."""
        groups = dict(list(table.groupby("method", sort=False)))
        forms = {(self.names[label].split(" (")[0], self.origins[label]) for label in groups}
        stated = (ORIGINS["published"], ORIGINS["tuned"]) if len(dict(forms)) < len(forms) else ()
        captions = {}
        for label, own in groups.items():
            name, origin, told = self.names[label], self.origins[label], own["told"].iloc[0]
            facts = [origin] if origin in stated and "(tuned)" not in name else []
            facts += [f"told {told}"] if told != "nothing" else []
            line = separator.join(filter(None, [name, ", ".join(facts)]))
            captions[label] = "\n".join(filter(None, [line, labels.failures(own)]))
        return captions

    def legend(self, table: pd.DataFrame, *, points: bool = False) -> Legend:
        """The named methods, and then the grey ones together, with their failures."""
        looks, named = self.looks(table, points=points), table["method"].isin(self.named(table))
        legend = [
            (Line2D([], [], **looks[label]), caption)
            for label, caption in self.captions(table[named]).items()
        ]
        if len(rest := table[~named].groupby("method", sort=False)[["failures", "trials"]].sum()):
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
    """Best first: as on the leaderboard, with the standings before any one scenario; or else by the error."""
    lines = tables.get("leaderboard", pd.DataFrame(columns=["data", "method"]))
    board = list(lines["method"])
    if "standings" in tables:
        board = [*lines.query("data != 'scenario'")["method"], *tables["standings"]["method"], *board]
    accuracy = tables["summary"].groupby("method")["rsnr_median"].mean()
    return list(dict.fromkeys([*board, *accuracy.sort_values(ascending=False).index]))


def _leading(best: list[str], mine: list[str], baseline: str) -> list[str]:
    """The user's methods, the baseline, and the best of the others."""
    first = mine[:LEADING]
    first += [baseline] if baseline in best and baseline not in first else []
    return first + [label for label in best if label not in first][: max(2, LEADING - len(first))]
