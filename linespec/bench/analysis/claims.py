"""Judge each claim of a study by the criterion that the study states, and find what each verdict depends on.

All functions take the rows of `counting.counted`.
"""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from linespec.bench.analysis import stats
from linespec.bench.analysis.counting import LINE_TOLERANCE
from linespec.bench.analysis.stats import Interval
from linespec.bench.report.contents import NOISE_FREE
from linespec.bench.rows.columns import POINT

Claim = dict[str, Any]  # as the study's file states it
Line = dict[str, Any]

PERFECT = 0.95  # the success rate from which a cell counts as perfect recovery
VERDICTS = ["fails", "undecided", "holds"]  # from the least favourable
MAX_NAMED = 3  # variants that `depends_on` names
MEANING = {
    "share": "difference in the success rate",
    "transition_width": "difference in the mean of 4p(1 - p) over the cells",
    "perfect_area": f"difference in the share of cells with p >= {PERFECT}",
    "rsnr": "difference in mean RSNR (dB)",
    "rank_is_order": "share of recoveries with rank K",
    "columns_are_lines": f"share of recoveries with every line within {LINE_TOLERANCE} rad of a column",
}
SPLIT = "claim method against recovered_by trials share difference_db low high median contribution_db"


def comparisons(stated: list[Claim], rows: pd.DataFrame) -> pd.DataFrame:
    """One line for each claim and each method that it is made against.

    Beside a mean stand the `median` of the paired differences (over trials for the RSNR, else over points),
    the shares of the trials `won` and `lost`, and the points at which the difference has the other sign.
    """
    numbered = enumerate(stated, start=1)
    return pd.DataFrame({"claim": n, **line} for n, claim in numbered for line in _judge(claim, rows))


def least_favourable(compared: pd.DataFrame) -> pd.DataFrame:
    """One line for each claim of `comparisons`: a claim must hold against every method that it names."""
    keys = compared.assign(favour=compared["verdict"].map(VERDICTS.index))
    worst = keys.sort_values(["claim", "favour", "margin"], na_position="first").drop_duplicates("claim")
    return compared.loc[worst.index].reset_index(drop=True)


def claims(stated: list[Claim], rows: pd.DataFrame) -> pd.DataFrame:
    """One line for each claim, with its verdict."""
    return least_favourable(comparisons(stated, rows))


def verdict(interval: Interval, above: float = -np.inf, below: float = np.inf) -> str:
    """A claim holds if its interval lies within the criterion, and fails if it lies outside."""
    if above < interval.low and interval.high < below:
        return "holds"
    return "fails" if interval.high < above or interval.low > below else "undecided"


def subjects(config: dict[str, Any], labels: Collection[str]) -> dict[str, list[Claim]]:
    """The claims for each of the two methods of the key `beside` that ran; or else as stated, under ""."""
    found = {}
    for first, second in config.get("beside", {}).items():
        versions = {first: config["claims"], second: [swapped(c, {first: second}) for c in config["claims"]]}
        if versions[first] != versions[second]:  # a study may inherit the key and state claims of its own
            found = {label: stated for label, stated in versions.items() if label in labels}
    return found or {"": config["claims"]}


def swapped(claim: Claim, swaps: dict[str, Any]) -> Claim:
    """The claim with some methods or experiments in place of others."""
    changed = claim | {"method": swaps.get(claim["method"], claim["method"])}
    for key in claim.keys() & {"against", "experiments"}:
        changed[key] = list(dict.fromkeys(swaps.get(name, name) for name in claim[key]))
    return changed


def sensitivity(stated: list[Claim], variants: dict[str, dict[str, Any]], rows: pd.DataFrame) -> pd.DataFrame:
    """The claims again for each variant, which swaps methods or experiments, or sets another `threshold`.

    A method is not swapped in a claim on experiments that its replacement did not run.
    """
    experiments_of = rows.groupby("method")["experiment"].unique().map(set)
    judged: dict[str, pd.Series] = {}  # most variants leave most claims as they are
    lines = []
    for variant, swaps in [("defaults", {}), *variants.items()]:
        threshold = None if isinstance(swaps.get("threshold"), str) else swaps.get("threshold")
        scored = rows.assign(success=rows["rel_error"] < threshold) if threshold else rows
        for number, claim in enumerate(stated, start=1):
            names = {swaps.get(name, name) for name in claim["experiments"]}
            possible = {old: new for old, new in swaps.items() if experiments_of.get(str(new), names) & names}
            changed = swapped(claim, possible)
            key = repr([changed, threshold])
            if key not in judged:
                judged[key] = claims([changed], scored).iloc[0]
            lines.append({"variant": variant, **judged[key], "claim": number})
    table = pd.DataFrame(lines)
    defaults = table.iloc[: len(stated)].set_index("claim")["verdict"]
    return table.assign(changed=table["verdict"] != table["claim"].map(defaults))


def depends_on(line: pd.Series, compared: pd.DataFrame, variants: pd.DataFrame | None) -> str:
    """A few words on what the verdict of a line of `claims` depends on.

    `compared` and `variants` are the tables of `comparisons` and `sensitivity`, for the same subject.
    """
    others = compared[(compared["claim"] == line["claim"]) & (compared["verdict"] != line["verdict"])]
    parts = [f"{other.verdict} against {other.against}" for other in others.itertuples()]
    if parts:  # the choice of rival decides the verdict, so the variants would add only words
        return ", ".join([*parts, f"{line['verdict']} against {line['against']}"])
    if line["mean_only"]:
        parts.append(f"on the mean only (median {line['median']:.2f} dB, {line['won']:.0%} of trials won)")
    if variants is None:
        return "; ".join(parts)

    # A variant that leaves the estimate as it was has not put the claim to a test.
    own = variants[variants["claim"] == line["claim"]]
    unchanged = own.loc[own["variant"] == "defaults", "estimate"]
    tested = own[~own["estimate"].isin(unchanged) & own["estimate"].notna()].drop_duplicates("variant")
    differing = tested[tested["verdict"] != line["verdict"]]
    for outcome in ("holds", "fails"):
        names = list(differing.loc[differing["verdict"] == outcome, "variant"])
        if names:
            more = f" and {len(names) - MAX_NAMED} more" if len(names) > MAX_NAMED else ""
            parts.append(f"{outcome} with {' / '.join(names[:MAX_NAMED])}{more}")
    undecided = (differing["verdict"] == "undecided").sum()
    if undecided:
        parts.append(f"undecided in {undecided} of {len(tested)} variants")
    elif len(tested) and differing.empty:
        parts.append(f"the same in {len(tested)} variant{'s' * (len(tested) > 1)}")
    return "; ".join(parts)


def recovery_split(stated: list[Claim], rows: pd.DataFrame) -> pd.DataFrame:
    """Split each claim on the RSNR by which of its two methods recovers the same signal without noise.

    The experiment `noise_free` has those trials. If a margin comes from failures to recover, and not from
    sensitivity to noise, it vanishes in the trials that both methods recover.
    """
    signal = ["N", "K", "M", "trial"]
    noise_free = rows[rows["experiment"] == NOISE_FREE].drop_duplicates([*signal, "method"])
    recovered = noise_free.pivot(index=signal, columns="method", values="success")
    lines = []
    for number, claim in enumerate(stated, start=1):
        if claim["statistic"] != "rsnr":
            continue
        label, own = claim["method"], _rows_of(claim, rows)
        sizes = own.groupby("cell")[signal[:-1]].first()
        for other in claim["against"]:
            rsnr = stats.paired(own, "rsnr_db", [label, other])
            outcomes = (
                recovered.reindex(columns=[label, other]).dropna().set_axis(["first", "second"], axis=1)
            )
            trials = (rsnr[label] - rsnr[other]).to_frame("difference").join(sizes, on="cell").reset_index()
            trials = trials.merge(outcomes.reset_index(), on=signal).set_index("trial")
            groups = {(1, 1): "both", (1, 0): f"only {label}", (0, 1): f"only {other}", (0, 0): "neither"}
            for (first, second), name in groups.items():
                part = trials.loc[(trials["first"] == first) & (trials["second"] == second), "difference"]
                if len(part):
                    share, mean = len(part) / len(trials), stats.clustered_mean(part)
                    numbers = len(part), share, *mean, part.median(), share * mean.estimate
                    lines.append([number, label, other, name, *numbers])
    return pd.DataFrame(lines, columns=SPLIT.split())


def _rows_of(claim: Claim, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["experiment"].isin(claim["experiments"]) & (rows["M"] <= claim.get("max_M", np.inf))]


def _judge(claim: Claim, rows: pd.DataFrame) -> list[Line]:
    rows = _rows_of(claim, rows[rows["method"].isin([claim["method"], *claim.get("against", ())])])
    above, below = claim["holds"].get("above", -np.inf), claim["holds"].get("below", np.inf)
    region = " and ".join(f"{side} {value:g}" for side, value in claim["holds"].items())
    criterion = f"{MEANING[claim['statistic']]} is {region}"
    lines = []
    for other in claim.get("against") or [""]:
        if claim["statistic"] in ("rank_is_order", "columns_are_lines"):
            interval, trials = _of_recoveries(claim["statistic"], rows[rows["method"] == claim["method"]])
            beside: Line = {}
        else:
            interval, trials, beside = _difference(claim, rows, other)
        line = {"text": claim["text"], "criterion": criterion, "method": claim["method"], "against": other}
        line |= {"trials": trials, **interval._asdict(), "verdict": verdict(interval, above, below)}
        line |= {"median": np.nan, "won": np.nan, "lost": np.nan, "reversed_at": "", "mean_only": False}
        line |= beside | {"margin": min(interval.estimate - above, below - interval.estimate)}
        lines.append(line | {"mean_only": line["mean_only"] and line["verdict"] == "holds"})
    return lines


def _of_recoveries(statistic: str, rows: pd.DataFrame) -> tuple[Interval, int]:
    """The share of a method's successful trials that have the property, and their number."""
    recoveries = rows[rows["success"]]
    if statistic == "rank_is_order":
        return stats.proportion(recoveries["rank"] == recoveries["K"]), len(recoveries)
    return stats.proportion(recoveries["column_error"] < LINE_TOLERANCE), len(recoveries)


def _difference(claim: Claim, rows: pd.DataFrame, other: str) -> tuple[Interval, int, Line]:
    """The claim's statistic against one method, its number of trials, and what stands beside the mean."""
    statistic, label = claim["statistic"], claim["method"]
    wide = stats.paired(rows, "rsnr_db" if statistic == "rsnr" else "success", [label, other])
    if wide.empty:
        return Interval(), 0, {}
    by_trial, cells = wide[label] - wide[other], wide.groupby(level="cell")

    if statistic in ("rsnr", "share"):
        interval = stats.sweep_mean(by_trial) if statistic == "rsnr" else stats.grid_share(by_trial, least=-1)
        by_point = by_trial.groupby(level="cell").mean()
        beside: Line = {"won": (by_trial > 0).mean(), "lost": (by_trial < 0).mean()}
    else:
        function = _blur if statistic == "transition_width" else _perfect
        interval = stats.grid_difference(wide[[label, other]], function)
        rates, sizes = cells.mean(), cells.size()
        by_point = function(rates[label], sizes) - function(rates[other], sizes)
        beside = {}

    beside["median"] = (by_trial if statistic == "rsnr" else by_point).median()
    beside["reversed_at"] = _points(rows, by_point * interval.estimate < 0)
    if statistic == "rsnr":  # does the criterion hold in clearly more than half of the trials?
        holds = claim["holds"]
        met = (holds.get("above", -np.inf) < by_trial) & (by_trial < holds.get("below", np.inf))
        beside["mean_only"] = not stats.sweep_mean(met.astype(float)).low > 0.5
    return interval, len(wide), beside


def _blur(rate: Any, trials: Any) -> Any:
    """The unbiased estimate of 4p(1 - p): 0 where trials always succeed or always fail, and 1 at p = 1/2."""
    return 4 * rate * (1 - rate) * trials / np.where(trials > 1, trials - 1, np.nan)


def _perfect(rate: Any, trials: Any) -> Any:
    return (rate >= PERFECT - 1e-9).astype(float)


def _points(rows: pd.DataFrame, chosen: pd.Series) -> str:
    """Words for the cells that are true in `chosen`, such as "M = 40 to 60" or "31 of 231 points"."""
    points = rows.groupby("cell")[["experiment", *POINT]].first().join(chosen.rename("chosen"), how="inner")
    parts = []
    for _, own in points.groupby("experiment", sort=False):
        if not own["chosen"].any():
            continue
        varying = [name for name in POINT if own[name].nunique() > 1]
        if len(varying) == 1 and own[varying[0]].is_unique:
            runs = (own["chosen"] != own["chosen"].shift()).cumsum()
            spans = [_span(run) for _, run in own.loc[own["chosen"], varying[0]].groupby(runs)]
            parts.append(_equation(varying[0], ", ".join(spans)))
        else:
            region = ", ".join(_equation(name, _span(own.loc[own["chosen"], name])) for name in varying)
            count = f"{own['chosen'].sum()} of {len(own)} points"
            parts.append(f"{count} ({region})" if region else count)
    return "; ".join(parts)


def _span(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys([f"{values.min():g}", f"{values.max():g}"]))


def _equation(keyword: str, values: str) -> str:
    return f"SNR = {values} dB" if keyword == "snr_db" else f"{keyword} = {values}"
