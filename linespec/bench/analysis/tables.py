"""Make the tables of a study from its rows, and write and read them as CSV."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from linespec.bench.analysis import agreement, claims, counting, measured, standings, summary
from linespec.bench.analysis.leaderboard import leaderboard
from linespec.bench.analysis.prior_information import losses
from linespec.bench.analysis.thresholds import thresholds
from linespec.bench.report import contents
from linespec.bench.study.study import Entry, Study

Tables = dict[str, pd.DataFrame]
TEXT = """experiment method method_reference best told origin display metric message text against variant note
subject reversed_at depends_on recovered_by"""
FORMULA = r"^(?=['\t\r]|\s*[=+\-@])"  # the start of a spreadsheet formula, or of our escape for one
ORIGINS = {"published": "as published", "tuned": "tuned here", "own": "our own", "changed": "options changed"}
OWN_METHODS = ("sbl-varpro", "spectral-gp")  # no other method is "our own", whatever its file says
NO_RIVALS = "There are no stored rows of"


@dataclass(frozen=True)
class Context:
    """What the tables of a run need besides its own rows."""

    rival_rows: list[pd.DataFrame] = field(default_factory=list)
    rivals: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    accepted: dict[str, frozenset[str]] = field(default_factory=dict)  # each method's fingerprints
    sensitivity: pd.DataFrame | None = None  # of another study that varies the same claims


def make(
    study: Study, rows: pd.DataFrame, context: Context | None = None, only: Collection[str] | None = None
) -> Tables:
    """The tables that `contents.tables` names, or `only` some of them, by name.

    Parameters
    ----------
    study
        The study that was run.
    rows
        One row for each method and trial, as `linespec.read_rows` gives them.
    context
        The stored rivals and notes of the run.
    only
        The names of the tables to make.
    """
    analysis = Analysis(study, rows, context or Context())
    names = [name for name in contents.tables(study) if only is None or name in only]
    made = {name: getattr(analysis, name) for name in names}
    return {name: analysis.with_origins(table) for name, table in made.items()}


class Analysis:
    """The rows of a run, with one property for each table. A new table is also named in `contents.tables`."""

    def __init__(self, study: Study, rows: pd.DataFrame, context: Context) -> None:
        self.study, self.context = study, context
        self.entries = study.entries | {entry.label: entry for entry in context.rivals}

        rows = pd.concat([rows, *context.rival_rows], ignore_index=True)
        rows, self._options_notes = counting.without_impossible_options(study, rows)
        rows = counting.counted(study, rows)
        rows["place"] = rows["method"].map({label: place for place, label in enumerate(self.entries)})
        self.rows = rows.sort_values(["experiment", "place", "cell", "trial"], ignore_index=True)
        self.own_rows = (
            self.rows[self.rows["method"].isin(study.entries)] if context.rival_rows else self.rows
        )

        # A rank among the user's methods alone would read as a rank among the rivals that the study promises.
        expects_rivals = "stored" in study.config and bool(study.left_out or context.rivals)
        self.ranked = not expects_rivals or len(self.own_rows) < len(self.rows)
        self.tuned = contents.tuned(self.entries.values())

    def with_origins(self, table: pd.DataFrame) -> pd.DataFrame:
        origins = {label: origin(entry) for label, entry in self.entries.items()}
        return table.assign(origin=table["method"].map(origins)) if "method" in table else table

    @property
    def methods(self) -> pd.DataFrame:
        table = pd.DataFrame(
            [(e.label, e.display) for e in self.entries.values()], columns=["method", "display"]
        )
        picked = contents.picked(
            contents.choice(self.study), among_rivals=len(self.own_rows) < len(self.rows)
        )
        return table.assign(shown=table["method"].isin(picked or self.entries))

    @property
    def notes(self) -> pd.DataFrame:
        notes = [*self.context.notes, *self._options_notes]
        if not self.ranked:
            if not any(note.startswith(NO_RIVALS) for note in notes):
                notes.append(f"{NO_RIVALS} the study's other methods on these trials.")
            notes.append("Without the stored rivals, no method is ranked.")
        return pd.DataFrame({"note": notes}, dtype=str)

    @property
    def summary(self) -> pd.DataFrame:
        return summary.summary(self.study, self.rows)

    @property
    def failures(self) -> pd.DataFrame:
        return summary.failures(self.study, self.own_rows)

    @property
    def metric_errors(self) -> pd.DataFrame:
        return summary.metric_errors(self.study, self.own_rows)

    # Rankings

    @property
    def leaderboard(self) -> pd.DataFrame:
        return leaderboard(self.study, self.rows, ranked=self.ranked)

    @cached_property
    def standings(self) -> pd.DataFrame:
        """Every method at its defaults. A tuned entry stands here only if its default entry does not."""
        replaceable = [label for label, default in self.tuned.items() if default in self.entries]
        return self._standings(self.rows[~self.rows["method"].isin(replaceable)])

    @cached_property
    def standings_tuned(self) -> pd.DataFrame:
        return self._standings(standings.with_tuned(self.rows, self.tuned))

    def _standings(self, rows: pd.DataFrame) -> pd.DataFrame:
        return standings.standings(contents.compared(self.study) if self.ranked else [], rows)

    @property
    def tuning(self) -> pd.DataFrame:
        return standings.tuning(self.rows, self.tuned, self.standings, self.standings_tuned)

    @property
    def thresholds(self) -> pd.DataFrame:
        return thresholds(contents.against_the_bound(self.study), self.rows, ranked=self.ranked)

    @property
    def prior_information(self) -> pd.DataFrame:
        return losses(contents.misinformed(self.study), self.rows)

    @cached_property
    def by_set(self) -> pd.DataFrame:
        rows = self.rows[self.rows["experiment"].isin(contents.measured(self.study))]
        return measured.by_set(rows, ranked=self.ranked)

    @property
    def by_field(self) -> pd.DataFrame:
        return measured.by_field(self.by_set, ranked=self.ranked)

    @property
    def overall(self) -> pd.DataFrame:
        return measured.overall(self.by_set, ranked=self.ranked)

    # Claims

    @cached_property
    def _subjects(self) -> dict[str, list[claims.Claim]]:
        return claims.subjects(self.study.config, self.study.entries)

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        blocks = (claims.comparisons(v, self.own_rows).assign(subject=s) for s, v in self._subjects.items())
        return pd.concat(blocks, ignore_index=True)

    @property
    def claims(self) -> pd.DataFrame:
        own = self.sensitivity if "variants" in self.study.config else None
        known = [table for table in (own, self.context.sensitivity) if table is not None]
        blocks = []
        for subject, compared in self.comparisons.groupby("subject", sort=False):
            variants = pd.concat(t[t["subject"] == subject] for t in known) if known else None
            block = claims.least_favourable(compared)
            words = [claims.depends_on(line, compared, variants) for _, line in block.iterrows()]
            blocks.append(block.assign(depends_on=words))
        return pd.concat(blocks, ignore_index=True)

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """`subject` tells which of the two methods of `beside` a variant is a form of."""
        (first, stated), *others = self._subjects.items()
        variants = self.study.config["variants"]
        table = claims.sensitivity(stated, variants, self.own_rows).assign(subject=first)
        for second, _ in others:
            for variant, swaps in variants.items():
                entry = self.entries.get(swaps.get(first, first))
                if entry and entry.name == self.entries[second].name != self.entries[first].name:
                    table.loc[table["variant"] == variant, "subject"] = second
        return table

    @property
    def recovery_split(self) -> pd.DataFrame:
        blocks = [claims.recovery_split(stated, self.own_rows) for stated in self._subjects.values()]
        return pd.concat(blocks, ignore_index=True).infer_objects()

    # Agreement

    @cached_property
    def solver_agreement(self) -> pd.DataFrame:
        return agreement.of_solvers(self.study, self.own_rows)

    @property
    def solver_outcomes(self) -> pd.DataFrame:
        return agreement.outcomes(self.solver_agreement)

    @property
    def stored_agreement(self) -> pd.DataFrame:
        return agreement.with_published(self.study, self.own_rows, self.context.accepted)


def origin(entry: Entry) -> str:
    """The words for where a method comes from, as this entry runs it."""
    if entry.origin == "own" and entry.name not in OWN_METHODS:
        return ""
    if entry.origin == "published" and (entry.options.keys() - {"solver"} or contents.tuned([entry])):
        return ORIGINS["changed"]
    return ORIGINS.get(entry.origin, entry.origin)


def write(tables: Tables, folder: Path) -> None:
    """Write CSV files. Text that a spreadsheet would run gets a leading apostrophe, which `read` removes."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        words = [c for c in table if c in TEXT.split() or pd.api.types.infer_dtype(table[c]) == "string"]
        text = {c: table[c].astype(str).str.replace(FORMULA, "'", regex=True) for c in words}
        table.assign(**text).to_csv(folder / f"{name}.csv", index=False, float_format="%.6g")


def read(study: Study, folder: Path, only: Collection[str] | None = None) -> Tables:
    """The tables that `write` wrote for this study, or `only` some of them."""
    settings = [point.key for experiment in study.experiments.values() for point in experiment.points]
    settings += [entry.swept for entry in study.entries.values()]
    words = {name for setting in settings for name, value in setting.items() if isinstance(value, str)}
    names = [name for name in contents.tables(study) if only is None or name in only]
    return {name: read_one(folder / f"{name}.csv", tuple(words)) for name in names}


def read_one(path: Path, keywords: tuple[str, ...] = ()) -> pd.DataFrame:
    """Read one table. Text, and these `keywords`, come back as written, even if empty or like a number."""
    words = [*TEXT.split(), *keywords]
    table = pd.read_csv(path, dtype=dict.fromkeys(words, str), keep_default_na=False, na_values=[""])
    return table.assign(**{c: table[c].fillna("").str.removeprefix("'") for c in words if c in table})
