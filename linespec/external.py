"""Methods written in another language: an Octave function, or any program.

The program is started once and serves many trials. For each it reads a line of JSON from its standard input,
and appends a line of JSON to the file named by the variable LINESPEC_REPLY, so it is free to print.

    request: {"values": [[re, im], ...], "indices": [0, 3, ...], "length": 127, then its needs and options}
    reply:   {"signal": [[re, im], ...]}, with "omegas", "amplitudes" and "dampings" if it has them;
             or {"error": "why"}

With several channels or dimensions, the lists have the shapes that `linespec.contract` gives, with a pair for
each complex number. The length of several dimensions is a list.
"""

import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from linespec.contract import Estimate, InvalidOutput, Length
from linespec.plugins.programs import replies
from linespec.plugins.programs.program import Program

SERVER = Path(__file__).parent / "plugins" / "programs" / "octave_server.m"
OCTAVE_CODE = (".m", ".mex", ".oct")


def octave(
    file: str | Path,
    *,
    needs: Sequence[str] = (),
    options: Mapping[str, Any] | None = None,
    sources: Iterable[str | Path] = (),
) -> Callable[..., Any]:
    """Wrap a GNU Octave function as a method's `estimate`.

    The function is called as ``[signal, omegas, amplitudes] = name(values, indices, length, ...)``, in its
    own folder. `values` and `indices` are columns, and the indices count from 1. Its needs and then its
    options follow as further arguments. It may declare only its first output, or its first two.

    Parameters
    ----------
    file : str or Path
        The function's ``.m`` file, relative to the Python file that makes this call.
    needs : sequence of {"order", "noise_variance"}
        The prior information that it must be told.
    options : dict, optional
        Its options, with their defaults.
    sources : iterable of str or Path
        Files that decide its results, besides the Octave code in its folder and below.

    Returns
    -------
    callable
        The method's `estimate`.
    """
    here = _callers_folder()
    path = (here / file).resolve()
    if not path.is_file():
        raise ValueError(f"there is no Octave file {path}")
    if not re.fullmatch(r"[A-Za-z_]\w*\.m", path.name, re.ASCII):
        raise ValueError(f"Octave cannot call {path.name}: name it with letters, digits and _, then .m")
    program = shutil.which("octave-cli") or shutil.which("octave")
    if not program:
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
    """Wrap a program that speaks this module's protocol as a method's `estimate`.

    The program runs in the folder of the Python file that makes this call, and paths start there.

    Parameters
    ----------
    words : sequence of str or Path
        The program and its arguments. No shell reads them.
    needs : sequence of {"order", "noise_variance"}
        The prior information that it must be told.
    options : dict, optional
        Its options, with their defaults.
    sources : iterable of str or Path
        Files that decide its results, besides those that `words` names. After an edit to any of them, a study
        computes the method's rows again.

    Returns
    -------
    callable
        The method's `estimate`.
    """
    if isinstance(words, str | Path) or not words:
        raise ValueError(f"a command is a list of words, such as ['julia', 'method.jl'], not {words!r}")
    here, argv = _callers_folder(), [str(word) for word in words]
    if not shutil.which(str(here / argv[0]) if os.sep in argv[0] else argv[0]):
        raise ValueError(f"the program '{argv[0]}' was not found, or is not executable")
    named = [here / word for word in argv if os.path.isfile(here / word)]  # noqa: PTH113 (Path fails on a long word)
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


def _method(
    program: Program, needs: Sequence[str], options: Mapping[str, Any], sources: list[Path]
) -> Callable[..., Any]:
    takes = replies.signature(needs, options)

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
    wanted = replies.axes(length, channels)
    try:
        reply = json.loads(line)
        if "error" in reply:
            raise RuntimeError(f"{name}: {reply['error']}")
        signal = _array(reply["signal"], wanted["signal"])
        given = {key: _array(reply[key], wanted[key]) for key in replies.LINES if key in reply}
    except (KeyError, TypeError, ValueError):
        raise InvalidOutput(f"the reply of {name} is not JSON with a numeric signal: {line!r:.80}") from None
    return replies.as_result(signal, given, length, channels)


def _array(numbers: Any, depth: int) -> np.ndarray:
    """Convert nested lists with `depth` levels, whose entries are real numbers or [re, im] pairs."""
    array = np.array(numbers, float)
    return array.view(complex)[..., 0] if array.shape[depth:] == (2,) else array
