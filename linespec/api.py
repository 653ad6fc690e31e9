"""The one validating entry point in front of every method."""

from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from numpy.typing import ArrayLike

from linespec.contract import Estimate, Length
from linespec.plugins import call, discovery
from linespec.plugins.method import Method

DEFAULT_METHOD = "scs-cpf"


def estimate(
    values: ArrayLike,
    indices: ArrayLike | None = None,
    length: Length | None = None,
    method: str | Path | Callable[..., Any] = DEFAULT_METHOD,
    *,
    order: int | None = None,
    noise_variance: float | None = None,
    **options: Any,
) -> Estimate:
    """Recover a sum of complex sinusoids from some of its samples.

    Parameters
    ----------
    values : array_like, shape (M,) or (M, channels)
        The samples, real or complex. Channels share their frequencies. Without `indices`, this is the whole
        record, with an axis for each entry of `length`, and NaN or a mask marks its gaps.
    indices : array_like of int, shape (M,) or (M, dimensions), optional
        The samples' places, counted from 0, in any order.
    length : int or tuple of int, optional
        The number of samples to return, in each dimension. By default the signal ends at the last sample.
    method : str, Path or callable, default "scs-cpf"
        A name from ``linespec methods``, the path of a method's file, or a function like a file's `estimate`.
    order : int, optional
        The number of complex lines; a real tone is two. It is passed only to a method that takes it.
    noise_variance : float, optional
        The variance of the complex noise in one sample. It is passed only to a method that takes it. If a
        method needs it and it is not given, the samples are taken as exact.
    **options
        The method's own options.

    Returns
    -------
    Estimate
        The completed signal and its lines, strongest first.

    Raises
    ------
    ValueError
        On bad input, before any work is done.
    """
    loaded = _from_function(method) if callable(method) else discovery.load(method)
    return run(loaded, values, indices, length, order, noise_variance, options)


def _from_function(function: Callable[..., Any]) -> Method:
    module = ModuleType("function")
    vars(module).update(estimate=function)
    return Method(getattr(function, "__name__", "function"), module)


def run(
    method: Method,
    values: ArrayLike,
    indices: ArrayLike | None,
    length: Length | None,
    order: int | None,
    noise_variance: float | None,
    options: dict[str, Any],
) -> Estimate:
    """`estimate`, for a method that is already loaded."""
    method.check_options(options)
    return call.run(method, values, indices, length, order, noise_variance, options)
