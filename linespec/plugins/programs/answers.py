"""A method that ran elsewhere: a MAT file of answers to the problems that `linespec export` wrote.

A problem's id is a hash of all that was exported of it, so an answer fits only its own problem, and the ids
show what the method was told.
"""

import hashlib
import math
import sys
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from linespec.contract import InvalidOutput, Length
from linespec.plugins.method import Method
from linespec.plugins.programs import replies

FIELDS = {"order": "K", "noise_variance": "noise_variance"}  # each fact's field in the MAT file
MARKS = {"order": "+K", "noise_variance": "+noise"}  # the suffix of an id for each fact told

Answer = dict[str, np.ndarray]  # one element of the struct array, without its empty fields


def identify(request: Mapping[str, Any]) -> str:
    """The id of a `call.request`. It is in single precision, so that it is the same on every machine."""
    told = [fact for fact in MARKS if request.get(fact) is not None]
    marks = "".join(MARKS[fact] for fact in told)
    numbers = np.hstack([np.ravel(request["values"]), *(request[fact] for fact in told)]).astype(complex)
    mantissas, exponents = np.frexp(numbers.view(float) + 0.0)  # the sum turns -0 into 0
    whole = np.hstack([exponents, np.ravel(request["indices"]), np.ravel(request["length"])])
    content = marks.encode() + mantissas.astype("<f4").tobytes() + whole.astype("<i8").tobytes()
    return hashlib.sha256(content).hexdigest()[:16] + marks


def exported(request: Mapping[str, Any]) -> dict[str, Any]:
    """A problem as MATLAB likes it: doubles, a row for each sample, indices from 1, and N as a row."""
    return {
        "id": identify(request),
        "y": request["values"],
        "indices": request["indices"] + 1.0,
        "N": np.array(request["length"], float, ndmin=2),
    } | {field: float(request[fact]) for fact, field in FIELDS.items() if request.get(fact) is not None}


class Answers(Method):
    """A method whose `estimate` looks up the answer to the samples that it is given."""

    @classmethod
    def read(cls, path: Path) -> "Answers":
        found = _by_id(path)
        told = {tuple(fact for fact, mark in MARKS.items() if mark in key) for key in found}
        if len(told) > 1:
            raise ValueError(f"{path.name} mixes answers to exports with different --tell: keep them apart")

        def estimate(values: np.ndarray, indices: np.ndarray, length: Length, **facts: Any) -> Any:
            key = identify({"values": values, "indices": indices, "length": length, **facts})
            return _result(found.get(key, {}), f"problem {key} in {path.name}", length, values.shape[1:])

        vars(estimate)["__signature__"] = replies.signature(told.pop(), {})
        module = ModuleType(__name__)
        vars(module).update(__file__=str(path), estimate=estimate, SOURCES=[__file__], ANSWERS=found)
        vars(module).update(MAX_LENGTH=math.inf, CHANNELS=True, DIMENSIONS=sys.maxsize)
        return cls(path.name, module)

    @property
    def by_id(self) -> dict[str, Answer]:
        return self.module.ANSWERS

    def seconds(self, request: Mapping[str, Any]) -> float:
        """The time that the answer records, or NaN. The time of looking it up would flatter the method."""
        return float(self.by_id.get(identify(request), {}).get("seconds", np.array(np.nan)).item())


def _result(answer: Answer, about: str, length: Length, channels: tuple[int, ...]) -> Any:
    if "x" not in answer:
        cause = f": {' '.join(map(str, answer['error'].flat))}" if "error" in answer else ""
        raise InvalidOutput(f"there is no answer to {about}{cause}")
    parts = {}
    axes = replies.axes(length, channels)
    for name in [name for name in ("x", *replies.LINES) if name in answer]:
        part = answer[name]
        vector = axes["signal" if name == "x" else name] == 1
        if part.dtype.kind not in "iufc" or (vector and part.size != max(part.shape)):
            raise InvalidOutput(f"{name} of {about} is not a numeric {'vector' if vector else 'array'}")
        parts[name] = part.ravel() if vector else part
    return replies.as_result(parts.pop("x"), parts, length, channels)


def _by_id(path: Path) -> dict[str, Answer]:
    found: dict[str, Answer] = {}
    for number, answer in enumerate(_elements(path), 1):
        if not answer:  # MATLAB pads a struct array with empty elements
            continue
        where = f"answers({number}) in {path.name}"
        key = answer.get("id", np.zeros(0))
        if key.dtype.kind != "U" or key.size != 1:
            raise ValueError(f"{where} has no id: copy it from its problem")
        if key.item() in found:
            raise ValueError(f"{where} is a second answer to problem {key.item()}")
        if _is_changed(answer):
            raise ValueError(f"{where} holds a problem that was changed after the export, or another's id")
        seconds = answer.get("seconds", np.zeros(1))
        if seconds.dtype.kind not in "iuf" or seconds.size != 1 or seconds.item() < 0 or np.isinf(seconds):
            raise ValueError(f"seconds of {where} must be one finite number, 0 or more")
        found[key.item()] = answer
    if not any("x" in answer for answer in found.values()):
        errors = (f"; the first error is: {a['error'].flat[0]}" for a in found.values() if "error" in a)
        raise ValueError(f"no answer in {path.name} has the field x, its signal{next(errors, '')}")
    return found


def _is_changed(answer: Answer) -> bool:
    """Whether the answer includes its problem's fields, and they no longer match its id."""
    if not answer.keys() >= {"y", "indices", "N"}:
        return False
    key = answer["id"].item()
    try:
        facts = {fact: answer[FIELDS[fact]].item() for fact, mark in MARKS.items() if mark in key}
        samples = {"values": answer["y"], "indices": answer["indices"] - 1, "length": answer["N"]}
        return identify(samples | facts) != key
    except (KeyError, TypeError, ValueError):
        return True


def _elements(path: Path) -> list[Answer]:
    from scipy.io import loadmat  # slow to import

    with path.open("rb") as file:
        if file.read(8) != b"MATLAB 5":
            raise ValueError(f"{path.name} is no MAT file of version 7: save it with the flag '-v7'")
        try:
            file.seek(0)
            array = loadmat(file, variable_names=["answers"]).get("answers")
        except Exception as error:  # of many types, on a damaged file
            raise ValueError(f"{path.name} is damaged: {error}") from error
    if not isinstance(array, np.ndarray) or not array.dtype.names:
        raise ValueError(f"{path.name} holds no struct array named `answers`")
    names = array.dtype.names
    elements = ({name: np.asarray(element[name]) for name in names} for element in array.ravel("F"))
    return [{name: part for name, part in element.items() if part.size} for element in elements]
