"""What a method takes and what it gives back.

A method is a file or a folder that defines

    def estimate(values, indices, length, *, order, noise_variance, some_option=1.0) -> Estimate

Parameters
----------
values : ndarray of complex, shape (M,)
    The samples. They are finite, and not all zero.
indices : ndarray of int, shape (M,)
    Their places, ascending from 0.
length : int
    N, the number of samples to return.
order : int
    The number of lines. List it, without a default, only if the method must be told it.
noise_variance : float
    The variance of the complex noise in one sample. Likewise, list it only if the method must be told it.
**options
    Any other keyword is an option, and needs a default. A value is checked against its annotation.

Returns
-------
Estimate, or ndarray of shape (N,)
    If it returns only the signal, the lines are read from that.

Notes
-----
The module may define ``setup()``, which is called once in each process before the first trial and outside its
time. It may also set the constants that docs/adding-a-method.md lists, such as its size limit ``MAX_LENGTH``.

With ``CHANNELS = True``, `values` may also have shape (M, channels). With ``DIMENSIONS`` above 1, `indices`
may have shape (M, dimensions), in row-major order, and `length` is then a tuple. Neither axis is of size 1.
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

    Attributes
    ----------
    signal : ndarray of complex, shape (N,)
        All the samples, the missing ones filled in.
    omegas : ndarray, shape (K,)
        The lines' frequencies, in radians per sample, in [0, 2 pi). See also `frequencies`.
    amplitudes : ndarray of complex, shape (K,)
        The lines' amplitudes at n = 0.
    dampings : ndarray, shape (K,)
        The lines' decay rates, per sample. The default is zero.
    converged : bool
        Whether the method met its own stopping rule. A study leaves it blank if the method never sets it.
    iterations : int
        The method's effort, in its own unit.
    standard_errors : ndarray of shape (K,), or None
        The standard errors of `frequencies`, in cycles per sample.
    signal_std : ndarray of shape (N,), or None
        The standard deviation of each sample of `signal`.
    decomposition : CPTensor or None
        A tensor method's CP decomposition of the folded signal, in TensorLy's form.
    objective : float or None
        The optimum of a convex method's program, for samples of unit power.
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
    """The keywords, with each old name in `renamed` replaced by its new one."""
    for old, new in renamed.items():
        if old in keywords and new in keywords:
            raise ValueError(f"{old} is another name for {new}: give only one")
    return {renamed.get(name, name): value for name, value in keywords.items()}


def at_unit_power(method: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a method so that scaling the samples only scales its result.

    Parameters
    ----------
    method : callable
        A method's `estimate`. It will be given samples of mean power 1, and a noise variance scaled to match.

    Returns
    -------
    callable
        The same method, with its signal, amplitudes and `signal_std` scaled back to the samples' units.
    """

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
