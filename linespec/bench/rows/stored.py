"""What a run of a stored study takes from the published rows: its own trials, and its rivals'."""

import pandas as pd

from linespec.bench.rows import files, published, reuse
from linespec.bench.study import config, contenders
from linespec.bench.study.contenders import Rivals
from linespec.bench.study.plan import Plan
from linespec.bench.study.study import Entry, Study
from linespec.bench.study.trials import Cell, Trial

OTHER_CODE = "were made by other code than today's"
OTHER_PROBLEMS = (
    "are of other problems than those drawn here: the scenario or NumPy's random stream has changed"
)
OTHER_METRICS = "were scored by other metrics than this run's, and have no estimates to score again"


def pending(planned: Plan, keys: list[str]) -> tuple[dict[str, list[Trial]], list[str]]:
    """The trials of each contender that are not published, and a note where published rows are not valid."""
    kept = published.read(published.all_parts(planned.study), published.INDEX)
    of_study = kept[kept["part"] < len(published.parts(planned.study))]
    left, notes = {}, []
    for key in keys:
        contender, cells = planned.contenders[key], planned.cells[key]
        found = published.matching(kept, contender.accepted, cells)
        done = {cells[number]: set(trials) for number, trials in found.groupby("cell")["trial"]}
        left[key] = planned.trials(key, done)
        if left[key]:
            own = of_study[of_study["method"] == contender.entry.label]
            cause = _why_unused(own, found, contender.accepted, cells)
            if cause:
                notes.append(f"Stored rows of {key} {cause}. Those trials are computed here.")
    return left, notes


def gathered(planned: Plan, keys: list[str]) -> tuple[list[pd.DataFrame], list[files.Machine]]:
    """The published rows of these contenders' trials, and the machines that computed them."""
    parts = published.all_parts(planned.study)
    kept, frames = published.with_current_times(published.read(parts), parts), []
    for key in keys:
        contender, cells = planned.contenders[key], planned.cells[key]
        if cells:
            found = published.matching(kept, contender.accepted, cells)
            frames.append(published.keyed(found, cells, contender.entry))
    used = sorted({number for frame in frames for number in frame["part"].unique()})
    machines = files.machines(parts[number] for number in used)
    return [frame.drop(columns="part") for frame in frames if len(frame)], machines


def rivals(study: Study) -> Rivals:
    """The methods of the stored study that this run leaves out. An unknown one has no valid fingerprint."""
    known = dict(study.left_out)
    owner = config.owners().get(study.config["stored"], study.name)
    if owner != study.name:  # the study borrows the rows of a built-in one
        known = config.load(owner).entries | known
    stored_labels = files.read(published.parts(study), ["method"])["method"].unique()
    known |= {label: Entry(label, label) for label in sorted(set(stored_labels) - known.keys())}

    found: Rivals = {}
    for label, entry in known.items():
        if label not in study.entries:
            try:
                found[label] = entry, contenders.accepted_of_rival(study, entry)
            except ValueError:
                found[label] = entry, frozenset()
    return found


def rival_rows(planned: Plan, others: Rivals, rows: pd.DataFrame) -> tuple[list[pd.DataFrame], list[str]]:
    """The rivals' rows on the trials of this run, and notes on rows that are invalid or absent."""
    if not others:
        return [], []
    parts = published.parts(planned.study)
    kept = published.with_current_times(published.read(parts), parts)
    every_cell = list(dict.fromkeys(cell for cells in planned.cells.values() for cell in cells))
    frames, absent = [], []
    causes: dict[str, list[str]] = {}
    for label, (entry, accepted) in others.items():
        own = kept[kept["method"] == label]
        if own.empty:
            absent.append(label)
        experiments = set(own["experiment"].unique())
        cells = [cell for cell in every_cell if cell.source.experiment in experiments]
        if cells:
            found = published.matching(own, accepted, cells, as_rival=True)
            found = found[found["instance"].isin(rows["instance"])]
            frames.append(published.keyed(found, cells, entry).drop(columns="part"))
            cause = _why_unused(own, found, accepted, cells, as_rival=True)
            if cause:
                causes.setdefault(cause, []).append(label)
    notes = [
        f"Stored rows of {', '.join(labels)} {cause}. They are left out." for cause, labels in causes.items()
    ]
    if absent:
        notes.append(
            f"There are no stored rows of {', '.join(absent)} here, so nothing is ranked against them."
        )
    return [frame for frame in frames if len(frame)], notes


def _why_unused(
    stored: pd.DataFrame,
    found: pd.DataFrame,
    accepted: frozenset[str],
    cells: list[Cell],
    as_rival: bool = False,
) -> str:
    """Why rows that are stored for these cells' trials are not among those `found`. Empty if all are."""
    for source in dict.fromkeys(cell.source for cell in cells):
        own = [cell for cell in cells if cell.source is source]
        rows = stored[(stored["experiment"] == source.experiment) & (stored["seed"] == source.seed)]
        rows = rows[(rows["trial"] < own[0].trials) & ~rows["instance"].isin(found["instance"])]
        keys = pd.DataFrame(cell.point.key for cell in own).filter(published.PLACE).dropna(axis=1, how="all")
        if keys.shape[1]:
            rows = rows.merge(keys.drop_duplicates())
        if rows.empty:
            continue
        if not rows["fingerprint"].isin(accepted).all():
            return OTHER_CODE
        texts = rows["metric_fingerprints"].unique()
        scored = all(reuse.stands(source, text, as_rival=as_rival) for text in texts)
        return OTHER_PROBLEMS if scored else OTHER_METRICS
    return ""
