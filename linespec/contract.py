"""What a method takes and what it gives back.

A method is a file or a folder that defines

    def estimate(values, indices, length, *, order, noise_variance, some_option=1.0) -> Estimate

`values` are the complex samples (M,), finite and not all zero, and `indices` their places (M,), ascending,
in a signal of `length` samples. It lists `order` or `noise_variance`, without a default, only if it must be
told them. Its other keywords are its options. The module may set `MAX_LENGTH`, its size limit, and
`COMPLETE = True` if it cannot bridge gaps.

If it sets `CHANNELS = True`, it may also get values (M, channels). If it sets `DIMENSIONS`, the most that it
takes, it may also get indices (M, dimensions) in row-major order, and a tuple as the length. `MAX_ENTRIES`
limits the entries of such a signal. Neither of these axes is ever of size 1.
"""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ParamSpec, TypeVar

import numpy as np
from annotated_types import Ge, Gt

# Options annotated with these, or with any other type, are checked before the method runs.
Count = Annotated[int, Gt(0)]
Positive = Annotated[float, Gt(0)]
NonNegative = Annotated[float, Ge(0)]

Length = int | tuple[int, ...]  # a tuple if the indices have a column for each dimension

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Estimate:
    """A completed signal and its lines: x[n] = sum_k amplitudes[k] exp(-(dampings[k] + 1j omegas[k]) n).

    The shapes are for one dimension and one channel. Further dimensions add axes to `signal`, and a last axis
    to `omegas`, `dampings` and `standard_errors`. Channels add a last axis to `signal` and `amplitudes`.

    Attributes:
        signal: all samples, (N,).
        omegas: radians per sample in [0, 2 pi), (K,).
        amplitudes: complex, at n = 0, (K,).
        dampings: decay per sample, (K,). A method may leave them out for undamped lines.
        converged: whether the method met its own stopping rule.
        iterations: its effort, in its own unit.
        standard_errors: of `frequencies`, in cycles per sample, (K,), if the method gives them.
        signal_std: the standard deviation of each sample of `signal`, if the method gives it.
        decomposition: a TensorLy `CPTensor` of the folded signal, if the method has one.
        objective: the optimum of a convex method's program, for samples of unit power.
    """

    signal: np.ndarray
    omegas: np.ndarray
    amplitudes: np.ndarray
    dampings: np.ndarray = field(default_factory=lambda: np.zeros(0))
    converged: bool = field(default=True, kw_only=True)
    iterations: int = field(default=0, kw_only=True)
    standard_errors: np.ndarray | None = field(default=None, kw_only=True)
    signal_std: np.ndarray | None = field(default=None, kw_only=True)
    decomposition: Any = field(default=None, kw_only=True)
    objective: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if np.size(self.dampings) == 0:
            object.__setattr__(self, "dampings", np.zeros(np.shape(self.omegas)))

    @property
    def frequencies(self) -> np.ndarray:
        """Cycles per sample in [-0.5, 0.5), with NumPy's sign: exp(2j pi f n)."""
        return wrap(0.5 - np.asarray(self.omegas) / (2 * np.pi), 1.0) - 0.5


class InvalidOutput(RuntimeError):
    """A method returned something that is not a finite estimate of the right shape."""


def shape_of(length: Length) -> tuple[int, ...]:
    return length if isinstance(length, tuple) else (length,)


def wrap(angles: np.ndarray, period: float = 2 * np.pi) -> np.ndarray:
    """Reduce to [0, period). One remainder is not enough: it rounds -1e-20 up to the period itself."""
    return angles % period % period


def formerly(**renamed: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Let a function still take keywords under their released names: `formerly(old="new")`."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @functools.wraps(function)
        def translated(*arguments: P.args, **keywords: P.kwargs) -> T:
            return function(*arguments, **current_names(keywords, renamed))

        vars(translated)["renamed"] = renamed
        return translated

    return decorate


def current_names(keywords: Mapping[str, Any], renamed: Mapping[str, str]) -> dict[str, Any]:
    for old, new in renamed.items():
        if old in keywords and new in keywords:
            raise ValueError(f"{old} is another name for {new}: give only one")
    return {renamed.get(name, name): value for name, value in keywords.items()}


def at_unit_power(method: Callable[..., Any]) -> Callable[..., Any]:
    """Make a method scale-equivariant: run it on samples of mean power 1, and scale its result back."""

    @functools.wraps(method)
    def scaled(values: np.ndarray, indices: np.ndarray, length: Length, **keywords: Any) -> Any:
        peak = np.max(abs(values))
        scale = float(peak * np.sqrt(np.mean(abs(values / peak) ** 2)))
        if keywords.get("noise_variance"):
            keywords["noise_variance"] = keywords["noise_variance"] / scale / scale
        found = method(values / scale, indices, length, **keywords)
        if not isinstance(found, Estimate):
            return scale * np.asarray(found)
        if found.decomposition is not None:
            found.decomposition.weights = scale * found.decomposition.weights
        signal, amplitudes = np.asarray(found.signal), np.asarray(found.amplitudes)
        signal_std = None if found.signal_std is None else scale * np.asarray(found.signal_std)
        return replace(found, signal=scale * signal, amplitudes=scale * amplitudes, signal_std=signal_std)

    return scaled
