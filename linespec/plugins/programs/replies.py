"""Make another program look like a Python method: a signature for it, and estimates from its replies."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from linespec import lines
from linespec.contract import Estimate, Length
from linespec.plugins.method import FACTS
from linespec.plugins.plugin import suggest
from linespec.plugins.validation import estimates

LINES = ("omegas", "amplitudes", "dampings")  # the optional parts of a reply


def signature(needs: Sequence[str], options: Mapping[str, Any]) -> inspect.Signature:
    """The signature that a Python method with these needs and options would have."""
    needs = [needs] if isinstance(needs, str) else needs
    for need in needs:
        if need not in FACTS:
            raise ValueError(f"a method cannot be told '{need}'{suggest(need, FACTS)}")
    kind = inspect.Parameter
    return inspect.Signature(
        [kind(name, kind.POSITIONAL_OR_KEYWORD) for name in ("values", "indices", "length")]
        + [kind(name, kind.KEYWORD_ONLY) for name in needs]
        + [kind(name, kind.KEYWORD_ONLY, default=default) for name, default in options.items()]
    )


def axes(length: Length, channels: tuple[int, ...]) -> dict[str, int]:
    """The number of axes of each part of an estimate. `channels` is the shape of one sample."""
    return {
        "signal": np.size(length) + len(channels),
        "omegas": 1 + np.ndim(length),
        "dampings": 1 + np.ndim(length),
        "amplitudes": 1 + len(channels),
    }


def as_result(
    signal: np.ndarray, given: dict[str, np.ndarray], length: Length, channels: tuple[int, ...]
) -> Estimate | np.ndarray:
    """What a Python method would return. `given` holds some of `LINES`. Missing amplitudes are fitted."""
    if "omegas" not in given:
        return signal
    parts: dict[str, Any] = {"amplitudes": np.zeros(given["omegas"].shape[:1] + channels), **given}
    found = estimates.checked(Estimate(signal, **parts), length, None, channels)
    if "amplitudes" in given:
        return found
    return replace(found, amplitudes=lines.signal_amplitudes(found.signal, found.omegas, found.dampings))
