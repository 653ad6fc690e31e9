"""Methods written in another language: an Octave function, or any program.

The program is started once and serves many trials. For each it reads a line of JSON from its standard input,
and appends a line of JSON to the file named by the variable LINESPEC_REPLY, so it may print what it likes.

    request: {"values": [[re, im], ...], "indices": [0, 3, ...], "length": 127, then its needs and options}
    reply:   {"signal": [[re, im], ...]}, with "omegas", "amplitudes" and "dampings" if it has them;
             or {"error": "why"}

With channels or dimensions the lists nest as the arrays of `linespec.contract` do, a pair in place of each
complex number, and the length of several dimensions is a list.
"""

import inspect
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from linespec import lines
from linespec.contract import Estimate, InvalidOutput, Length
from linespec.plugins import valid_estimate
from linespec.plugins.method import FACTS
from linespec.plugins.plugin import suggest
from linespec.plugins.programs.program import Program

SERVER = Path(__file__).parent / "plugins" / "programs" / "octave_server.m"
OCTAVE_CODE = (".m", ".mex", ".oct")
LINES = ("omegas", "amplitudes", "dampings")


def octave(
    file: str | Path,
    *,
    needs: Sequence[str] = (),
    options: Mapping[str, Any] | None = None,
    sources: Iterable[str | Path] = (),
) -> Callable[..., Any]:
    """The `estimate` that calls `[signal, omegas, amplitudes] = file(values, indices, length, ...)`.

    The function runs in its own folder, and its indices count from 1. It gets its needs and then its options
    as further arguments, in the order given. It may declare only its first output, or its first two. All the
    Octave code in its folder and below counts among its sources. The arguments are those of `command`.
    """
    here = _callers_folder()
    path = (here / file).resolve()
    if not path.is_file():
        raise ValueError(f"there is no Octave file {path}")
    if not re.fullmatch(r"[A-Za-z_]\w*\.m", path.name, re.ASCII):
        raise ValueError(f"Octave cannot call {path.name}: name it with letters, digits and _, then .m")
    if not (program := shutil.which("octave-cli") or shutil.which("octave")):
        raise ValueError(
            f"{path.name} needs GNU Octave 7 or newer on the PATH: install it with "
            "`apt install octave`, `brew install octave` or `conda install -c conda-forge octave`"
        )
    code = [SERVER]
    for folder, below, names in os.walk(path.parent):
        below[:] = (name for name in below if not name.startswith("."))
        code += (Path(folder, name) for name in names if name.endswith(OCTAVE_CODE))
    words = [program, "--quiet", "--norc", "--no-history", str(SERVER), path.stem]
    return _method(Program(words, path.parent, path.name), needs, options or {}, code + _files(here, sources))


def command(
    words: Sequence[str | Path],
    *,
    needs: Sequence[str] = (),
    options: Mapping[str, Any] | None = None,
    sources: Iterable[str | Path] = (),
) -> Callable[..., Any]:
    """The `estimate` that asks a program. It runs, and paths start, in the folder of the calling file.

    Args:
        words: the program and its arguments. No shell reads them.
        needs: which of "order" and "noise_variance" it must be told.
        options: its options, with their defaults.
        sources: files that decide its results, besides those that `words` names. An edit to any of them
            makes a study recompute the method's rows.
    """
    if isinstance(words, str | Path) or not words:
        raise ValueError(f"a command is a list of words, such as ['julia', 'method.jl'], not {words!r}")
    here, argv = _callers_folder(), [str(word) for word in words]
    if not shutil.which(str(here / argv[0]) if os.sep in argv[0] else argv[0]):
        raise ValueError(f"the program '{argv[0]}' was not found, or is not executable")
    named = [here / word for word in argv if os.path.isfile(here / word)]  # noqa: PTH113 (a word may be long)
    return _method(Program(argv, here, argv[0]), needs, options or {}, named + _files(here, sources))


def _callers_folder() -> Path:
    file = sys._getframe(2).f_globals.get("__file__")
    return Path(file).resolve().parent if file else Path.cwd()


def _files(folder: Path, names: Iterable[str | Path]) -> list[Path]:
    paths = [folder / name for name in ([names] if isinstance(names, str | Path) else names)]
    for path in paths:
        if not path.is_file():
            raise ValueError(f"there is no source file {path}")
    return paths


def signature(needs: Sequence[str], options: Mapping[str, Any]) -> inspect.Signature:
    """That of a Python method with these needs and options."""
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


def _method(
    program: Program, needs: Sequence[str], options: Mapping[str, Any], sources: list[Path]
) -> Callable[..., Any]:
    takes = signature(needs, options)

    def estimate(*arguments: Any, **keywords: Any) -> Any:
        bound = takes.bind(*arguments, **keywords)
        bound.apply_defaults()
        request = bound.arguments
        values = np.asarray(request["values"])
        request["values"] = np.stack([values.real, values.imag], axis=-1)
        line = program.ask(json.dumps(request, default=lambda array: array.tolist()))
        return _read(line, program.name, request["length"], values.shape[1:])

    vars(estimate).update(__signature__=takes, sources=sorted(set(sources)))
    return estimate


def _read(line: str, name: str, length: Length, channels: tuple[int, ...]) -> Estimate | np.ndarray:
    wanted = axes(length, channels)
    try:
        reply = json.loads(line)
        if "error" in reply:
            raise RuntimeError(f"{name}: {reply['error']}")
        signal = _array(reply["signal"], wanted["signal"])
        given = {key: _array(reply[key], wanted[key]) for key in LINES if key in reply}
    except (KeyError, TypeError, ValueError):
        raise InvalidOutput(f"the reply of {name} is not JSON with a numeric signal: {line!r:.80}") from None
    return completed(signal, given, length, channels)


def axes(length: Length, channels: tuple[int, ...]) -> dict[str, int]:
    """How many each part of an estimate has. `channels` is the shape of one sample."""
    poles = dict.fromkeys(("omegas", "dampings"), 1 + np.ndim(length))
    return {"signal": np.size(length) + len(channels), "amplitudes": 1 + len(channels), **poles}


def completed(
    signal: np.ndarray, given: dict[str, np.ndarray], length: Length, channels: tuple[int, ...]
) -> Estimate | np.ndarray:
    """What a Python method would return. `given` holds some of `LINES`; amplitudes left out are fitted."""
    if "omegas" not in given:
        return signal
    parts: dict[str, Any] = {"amplitudes": np.zeros(given["omegas"].shape[:1] + channels), **given}
    found = valid_estimate.checked(Estimate(signal, **parts), length, None, channels)
    if "amplitudes" in given:
        return found
    return replace(found, amplitudes=lines.signal_amplitudes(found.signal, found.omegas, found.dampings))


def _array(numbers: Any, depth: int) -> np.ndarray:
    """From lists, nested so deep, of real numbers or of [re, im] pairs."""
    array = np.array(numbers, float)
    return array.view(complex)[..., 0] if array.shape[depth:] == (2,) else array
