"""The text of axes, titles and notes."""

import string
from typing import Any

import pandas as pd

AXES = {
    "N": "Length of the signal, N",
    "K": "Number of lines, K",
    "M": "Number of samples, M",
    "snr_db": "SNR (dB)",
    "separation": "Separation of the lines (1/N)",
    "min_separation": "Minimum separation of the lines (1/N)",
    "hidden": "Share of the samples hidden",
    "order_error": "Model order told, minus K",
    "noise_factor": "Noise variance told, over the true one",
}
SETTINGS = {
    "snr_db": "SNR = {} dB",
    "separation": "lines {}/N apart",
    "min_separation": "lines at least {}/N apart",
    "record": "record {}",
    "range_db": "weakened by up to {} dB",
    "magnitudes": "{} magnitudes",
    "block": "blocks of {}",
    "last": "last {} samples",
    "trend": "trend of degree {}",
}
LONGEST = 24  # characters of a tick label


def axis(keyword: str) -> str:
    """The label of the axis along a keyword."""
    return AXES.get(keyword, keyword.replace("_", " "))


def value(given: object) -> str:
    return f"{given:g}" if isinstance(given, float) else str(given)


def short(given: object) -> str:
    """A value as a tick label, with its middle cut out if it is long."""
    text = value(given)
    return text if len(text) <= LONGEST else f"{text[: LONGEST // 2]}…{text[1 - LONGEST // 2 :]}"


def setting(keywords: dict[str, Any]) -> str:
    """Such as "K = 3, SNR = 20 dB"."""
    parts = []
    for name, given in keywords.items():
        plain = name.replace("_", " ")
        if name == "snr_db" and given == float("inf"):
            parts.append("no noise")
        elif name in SETTINGS:
            parts.append(SETTINGS[name].format(value(given)))
        else:
            parts.append(plain if given is True else f"{plain} = {value(given)}")
    return ", ".join(parts)


def lettered(titles: list[str]) -> list[str]:
    """The titles after (a), (b), ..., by which a caption refers to the panels."""
    if not 1 < len(titles) <= len(string.ascii_lowercase):
        return titles
    return [f"({letter}) {title}" for letter, title in zip(string.ascii_lowercase, titles, strict=False)]


def trials(table: pd.DataFrame, per: str, keywords: dict[str, Any] | None = None) -> str:
    """The sentence that gives what all panels have in common: their keywords, and the number of trials."""
    least, most = table["trials"].min(), table["trials"].max()
    count = f"{least:,} trial{'s' * int(least > 1)}" if least == most else f"{least:,} to {most:,} trials"
    return f"{setting(keywords)}; {count} {per}." if keywords else f"{count} {per}."


def subset(table: pd.DataFrame, counts: str, what: str) -> str:
    """A sentence if a statistic covers only some trials of the methods that have it. `counts` counts them."""
    if counts not in table:
        return ""
    has_any = (table[counts] > 0).groupby(table["method"]).transform("any")
    covered, total = table.loc[has_any, [counts, "trials"]].sum()
    return f"{what} covers only {covered:,} of {total:,} trials." if covered < total else ""


def failures(own: pd.DataFrame) -> str:
    """How many trials of these lines failed; nothing if none did."""
    failed, count = own["failures"].sum(), own["trials"].sum()
    if failed == count:
        return f"FAILED ON ALL {count:,} TRIALS"
    return f"{failed:,} of {count:,} trials failed" if failed else ""


def some(names: list[str], most: int = 10) -> str:
    """The first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
