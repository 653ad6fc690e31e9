"""One slice of a set of measured records, with some samples hidden, and scored on those."""

import hashlib
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from annotated_types import Interval, Predicate

from linespec.contract import Count
from linespec.plugins.dataset import Dataset, DatasetUnavailable, load
from linespec.problem import Problem

from ._sampling import poisson_gap

TUNING_STRIDE = 4  # slices 0, 4, 8, ... are for tuning, and are never scored
DEFAULT_HIDDEN = {"random": 0.75, "poisson-gap": 0.75, "blocks": 0.25, "gap": 0.2}  # shares, by pattern
DEFAULT_BLOCKS = 16  # in a slice
# A measured record has no true order or noise level. These are told unless a study tells better ones.
DEFAULT_ORDER = 8
DEFAULT_NOISE_VARIANCE = 0.01  # relative to the power of the visible samples


def _is_name(text: str) -> bool:
    return not text.endswith((".py", ".npy"))


def draw(
    rng: np.random.Generator,
    *,
    dataset: Annotated[str, Predicate(_is_name)] | Path = "audio-notes",
    pattern: Literal["field", "random", "poisson-gap", "blocks", "gap"] = "field",
    hidden: Annotated[float, Interval(gt=0, lt=1)] | None = None,
    length: Count | None = None,
    slices: Literal["scored", "tuning"] = "scored",
) -> Problem:
    """Choose a slice at random, hide some of its samples, and scale the rest to unit mean power.

    Parameters
    ----------
    dataset : str or Path
        A name from `linespec datasets`, or a `.py` or `.npy` file.
    pattern : str
        How samples go missing. "field" is the set's own `HIDING`.
    hidden : float, optional
        The share of the samples to hide. The default is the set's own, or else the pattern's.
    length : int, optional
        Of the gap or of a block, in samples.
    slices : str
        Every fourth slice, from the first on, is for "tuning". The others are "scored".
    """
    records = load(dataset)
    number, problem = _choose(rng, records, _hiding(records, pattern, hidden, length), slices)
    signal, indices = records.slices[number], problem.indices

    # Only visible samples set the offset and the scale, so neither says anything about the hidden ones.
    if records.remove_mean:
        signal = signal - signal[indices].mean()
    peak = abs(signal[indices]).max()
    if peak:
        signal = signal / (peak * np.sqrt(np.mean(abs(signal[indices] / peak) ** 2)))
    return replace(problem, signal=signal, values=signal[indices])


def outline(
    rng: np.random.Generator,
    *,
    dataset: str | Path = "audio-notes",
    pattern: str = "field",
    hidden: float | None = None,
    length: int | None = None,
    slices: str = "scored",
) -> Problem:
    """The problem of `draw` with ones for its samples. For a built-in set it needs no file."""
    records = load(dataset)
    return _choose(rng, records, _hiding(records, pattern, hidden, length), slices)[1]


def missing(*, fetch: bool, dataset: str | Path = "audio-notes", **_: Any) -> str:
    """One line on why the set's files are not here, or nothing. With `fetch`, it first tries to download."""
    try:
        load(dataset).files(fetch=fetch)
    except DatasetUnavailable as error:
        return str(error)
    return ""


def depends_on(*, dataset: str | Path = "audio-notes", **_: Any) -> list[Path]:
    """The files that count in a point's fingerprint: its own set's code and shipped slices."""
    records = load(dataset)
    if not records.built_in:
        return [records.path]
    folder = records.path.parent
    if records.downloads:
        return [records.path, folder / "_cutting.py"]
    return [records.path, folder / "shipped" / f"{records.path.stem}.npy"]


def stream(*, dataset: str | Path, pattern: str, slices: str, **_: Any) -> list[int]:
    """What seeds a point's random numbers, in place of N, K and M."""
    return [zlib.crc32(text.encode()) for text in (load(dataset).name, pattern, slices)]


class Hiding(NamedTuple):
    """The keywords of `draw`, with the set's own in place of "field"."""

    pattern: str
    hidden: float | None = None
    length: int | None = None


def _hiding(records: Dataset, pattern: str, hidden: float | None, length: int | None) -> Hiding:
    if pattern != "field":
        return Hiding(pattern, hidden, length)
    own = Hiding(**records.hiding)
    if not isinstance(own.pattern, str) or own.pattern not in DEFAULT_HIDDEN:
        raise ValueError(
            f"HIDING of {records}: the patterns are {', '.join(DEFAULT_HIDDEN)}, not {own.pattern!r}"
        )
    if own.hidden is not None and not (isinstance(own.hidden, float) and 0 < own.hidden < 1):
        raise ValueError(f"HIDING of {records}: hidden must be a share between 0 and 1, not {own.hidden!r}")
    if own.length is not None and not (isinstance(own.length, int) and own.length > 0):
        raise ValueError(f"HIDING of {records}: length must be a whole number above 0, not {own.length!r}")
    if own.pattern == "gap" and (hidden or length):  # either one sets the size of the gap
        return Hiding("gap", hidden, length)
    return Hiding(own.pattern, hidden or own.hidden, length or own.length)


def _choose(rng: np.random.Generator, records: Dataset, hiding: Hiding, slices: str) -> tuple[int, Problem]:
    """The number of the trial's slice, and its problem with ones for the samples."""
    count, size = records.shape
    numbers = [n for n in range(count) if (n % TUNING_STRIDE == 0) == (slices == "tuning")]
    if not numbers:
        raise ValueError(f"{records} has one slice, which is kept for tuning: it needs two or more")
    number = numbers[rng.integers(len(numbers))]
    indices = _visible(rng, size, hiding)

    name = f"{records.identity} {records.remove_mean} {number} {indices.tolist()}"
    return number, Problem(
        signal=np.ones(size),
        indices=indices,
        values=np.ones(len(indices)),
        order=max(1, min(DEFAULT_ORDER, len(indices) // 4)),
        noise_variance=DEFAULT_NOISE_VARIANCE,
        held_out=True,
        instance=hashlib.sha256(name.encode()).hexdigest()[:16],
    )


def _visible(rng: np.random.Generator, size: int, hiding: Hiding) -> np.ndarray:
    """The ascending indices of the samples that a method sees, in a slice of `size` samples."""
    pattern, hidden, length = hiding
    if pattern == "gap" and hidden and length:
        raise ValueError("a gap takes `hidden` or `length`, not both")
    hidden = hidden or DEFAULT_HIDDEN[pattern]
    if pattern == "gap":
        return _around_gap(rng, size, length or max(1, round(hidden * size)))
    if pattern == "blocks":
        return _between_blocks(rng, size, hidden, length or max(1, size // DEFAULT_BLOCKS))
    if length:
        raise ValueError(f"the pattern '{pattern}' takes no `length`: that is for a gap or for blocks")
    kept = round((1 - hidden) * size)
    if not 2 <= kept < size:
        raise ValueError(f"hiding {hidden:g} of {size} samples leaves too few visible or too few hidden")
    return poisson_gap(rng, size, kept) if pattern == "poisson-gap" else np.sort(rng.permutation(size)[:kept])


def _around_gap(rng: np.random.Generator, size: int, length: int) -> np.ndarray:
    """One gap, with at least a quarter of the slice on each side."""
    margin = size // 4
    if length > size - 2 * margin:
        raise ValueError(f"a gap of {length} does not leave a quarter of the {size} samples on each side")
    start = rng.integers(margin, size - margin - length, endpoint=True)
    return np.r_[:start, start + length : size]


def _between_blocks(rng: np.random.Generator, size: int, hidden: float, length: int) -> np.ndarray:
    """Whole blocks are lost, but never the first or the last."""
    block = np.arange(size) // length
    inner = np.arange(1, block[-1])
    lost = max(1, round(hidden * size / length))
    if lost > len(inner):
        raise ValueError(
            f"{size} samples have {len(inner)} inner blocks of {length}, too few to hide {hidden:.0%}"
        )
    return np.flatnonzero(~np.isin(block, rng.permutation(inner)[:lost]))
