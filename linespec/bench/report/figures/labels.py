"""The words of axes, titles and notes."""

import string
from typing import Any

import pandas as pd

AXES = {
    "N": "Length of the signal, N",
    "K": "Number of lines, K",
    "M": "Number of samples, M",
    "snr_db": "SNR (dB)",
    "separation": "Separation of the lines (1/N)",
    "min_separation": "Least separation of the lines (1/N)",
    "hidden": "Share of the samples hidden",
}
SETTINGS = {
    "snr_db": "SNR = {} dB",
    "separation": "lines {}/N apart",
    "min_separation": "lines at least {}/N apart",
    "record": "record {}",
    "block": "blocks of {}",
    "last": "last {} samples",
    "trend": "trend of degree {}",
}
LONGEST = 24  # letters of a tick


def axis(keyword: str) -> str:
    return AXES.get(keyword, keyword.replace("_", " "))


def value(given: object) -> str:
    return f"{given:g}" if isinstance(given, float) else str(given)


def short(given: object) -> str:
    text = value(given)
    return text if len(text) <= LONGEST else f"{text[: LONGEST // 2]}…{text[1 - LONGEST // 2 :]}"


def setting(keywords: dict[str, Any]) -> str:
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
    """(a), (b), ..., by which a caption refers to the panels."""
    if not 1 < len(titles) <= len(string.ascii_lowercase):
        return titles
    return [f"({letter}) {title}" for letter, title in zip(string.ascii_lowercase, titles, strict=False)]


def trials(table: pd.DataFrame, per: str, keywords: dict[str, Any] | None = None) -> str:
    """The sentence that gives what all panels have in common."""
    least, most = table["trials"].min(), table["trials"].max()
    count = f"{least:,} trial{'s' * int(least > 1)}" if least == most else f"{least:,} to {most:,} trials"
    return f"{setting(keywords)}; {count} {per}." if keywords else f"{count} {per}."


def failures(own: pd.DataFrame) -> str:
    failed, count = own["failures"].sum(), own["trials"].sum()
    if failed == count:
        return f"FAILED ON ALL {count:,} TRIALS"
    return f"{failed:,} of {count:,} trials failed" if failed else ""


def some(names: list[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
