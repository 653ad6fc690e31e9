"""Test a method against the contract, on a few small problems."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from linespec import lines
from linespec.contract import Estimate, shape_of
from linespec.plugins.checks import program_checks
from linespec.plugins.checks.method_cases import Case, Form, further_forms
from linespec.plugins.checks.verdicts import Failure, Verdict
from linespec.plugins.method import Method
from linespec.plugins.programs.answers import Answers

PLAIN = Form()  # one channel in one dimension
NOISE = 1e-4  # the variance in the noisy case
RECOVERED = 0.05  # the relative error allowed in the easy case
BASIC_CHECKS = 3  # if one of the first three checks fails, the others are skipped


def check(method: Method) -> Iterator[Verdict]:
    if isinstance(method, Answers):
        raise ValueError(f"{method.name} cannot solve new problems: a study that lists it checks its answers")
    further = {str(form): partial(_all, form=form) for form in further_forms(method)}
    return program_checks.watched({**CHECKS, **further}, BASIC_CHECKS, method)


def _all(method: Method, form: Form) -> None:
    """Run every check on signals with more channels or dimensions."""
    for name, test in CHECKS.items():
        try:
            test(method, form)
        except Failure as failure:
            raise Failure(f"{name}: {failure}") from None


def _error(found: np.ndarray, wanted: np.ndarray) -> float:
    return float(np.linalg.norm(found - wanted) / (np.linalg.norm(wanted) or 1.0))


def _runs(method: Method, form: Form = PLAIN) -> None:
    form.case(method).call(method)


def _finite(method: Method, form: Form = PLAIN) -> None:
    easy = form.case(method)
    constant = replace(form.case(method), title="a constant", values=np.full_like(easy.values, 2))
    noise = replace(form.case(method, noise=1e6), title="lines lost in noise")
    for case in (easy, constant, noise):
        found = case.call(method)
        parts = vars(found) if isinstance(found, Estimate) else {"signal": found}
        for name in ("signal", "omegas", "amplitudes", "dampings"):
            with contextlib.suppress(TypeError, ValueError):  # not numbers, which the next check reports
                if not np.isfinite(parts.get(name, 0)).all():
                    raise Failure(f"on {case.title}, {name} holds NaN or infinite values")


def _shapes(method: Method, form: Form = PLAIN) -> None:
    for shorter in (0, 1):  # an even length and an odd one
        case = form.case(method, shorter=shorter)
        if shorter and not method.complete:  # with neither end of the signal seen
            places, sides = case.indices.reshape(len(case.indices), -1), shape_of(case.length)
            margin = 3 if form.dimensions == 1 else 1
            inner = ((places > 0) & (places < np.subtract(sides, margin))).all(axis=1)
            title = (
                f"two noiseless lines seen at {inner.sum()} of {np.prod(sides)} samples, but at neither end"
            )
            case = replace(case, title=title, values=case.values[inner], indices=case.indices[inner])
        case.solve(method)


def _input_untouched(method: Method, form: Form = PLAIN) -> None:
    given, kept = form.case(method, noise=NOISE), form.case(method, noise=NOISE)
    given.call(method)
    for name in ("values", "indices"):
        if not np.array_equal(getattr(given, name), getattr(kept, name)):
            raise Failure(f"it wrote into `{name}`: work on a copy, and look for an in-place operator")


def _repeatable(method: Method, form: Form = PLAIN) -> None:
    first = form.case(method, noise=NOISE).solve(method)
    form.case(method).solve(method)  # another problem in between shows state that is kept between calls
    second = form.case(method, noise=NOISE).solve(method)
    change = _error(second.signal, first.signal)
    if change > 1e-10:
        raise Failure(
            f"two calls on the same samples gave signals that differ by {change:.1g} (relative): "
            "seed random numbers anew in each call, and keep no state between calls"
        )


def _scale_equivariant(method: Method, form: Form = PLAIN) -> None:
    plain = form.case(method, noise=NOISE).solve(method)
    for scale in (1e-12, 1e12):
        case = form.case(method, noise=NOISE)
        title = f"samples scaled by {scale:g}"
        found = Case(title, scale * case.values, case.indices, case.length, scale**2 * NOISE).solve(method)
        strongest, wanted = (abs(estimate.amplitudes).max(initial=0) for estimate in (found, plain))
        changes = {
            "signal": _error(found.signal / scale, plain.signal),
            "strongest amplitude": _error(strongest / scale, wanted),
        }
        for name, change in changes.items():
            if change > 1e-3:
                raise Failure(
                    f"on {title}, the {name} is off the scaled one by {change:.1g} (relative): make "
                    "thresholds relative to the samples, or decorate `estimate` with @linespec.at_unit_power"
                )


def _recovers(method: Method, form: Form = PLAIN) -> None:
    case = form.case(method)
    found = case.solve(method)
    omegas, amplitudes = case.omegas, case.amplitudes
    truth = lines.evaluate(case.length, omegas, amplitudes)
    if _error(found.signal.conj(), truth) <= RECOVERED:
        raise Failure(
            f"on {case.title}, the signal is the conjugate of the right one: "
            "in Octave ' conjugates, so turn a row into a column with .'"
        )
    error = _error(found.signal, truth)
    if error > RECOVERED:
        raise Failure(
            f"on {case.title}, the signal's relative error is {error:.2g}, above {RECOVERED}: "
            "it should hold all the samples from n = 0, the missing ones filled in"
        )
    near = lines.distance(omegas, found.omegas) < np.pi / np.max(case.length)
    if not near.any(axis=1).all():
        raise Failure(
            f"the signal is right, but the strongest omegas are {_text(found.omegas[:2], 3)}, not "
            f"{_text(omegas, 3)}: they are radians per sample, with the sign of exp(-1j * omega * n)"
        )
    if _error(near @ found.amplitudes, amplitudes) > 0.25:
        raise Failure(
            f"the omegas are right, but their amplitudes are {_text(near @ found.amplitudes, 2)}, not "
            f"{_text(amplitudes, 2)}: they are complex, and hold at n = 0"
        )


def _text(array: np.ndarray, decimals: int) -> str:
    return str(array.round(decimals)).replace("\n", "")


CHECKS: dict[str, Callable[..., None]] = {
    "runs": _runs,
    "finite output": _finite,
    "shapes": _shapes,
    "input untouched": _input_untouched,
    "repeatable": _repeatable,
    "scale-equivariant": _scale_equivariant,
    "recovers an easy case": _recovers,
}
