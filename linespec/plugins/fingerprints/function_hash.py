"""A hash of a live function: of its code, and of every helper and value that it reaches.

It is the same in every session, which a pickle is not. Comments, docstrings, annotations and the place of a
definition do not count. What a module defines counts by its name alone, and is listed in `imports`.
"""

import dis
import hashlib
import pickle
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

PLAIN = (type(None), type(...), bool, int, float, complex, str)
# What Python notes in a class, some of it only once an instance has been pickled.
NOTES = {
    *("__annotations__", "__dict__", "__doc__", "__firstlineno__"),
    *("__slotnames__", "__weakref__", "_abc_impl"),
}


class Hasher:
    def __init__(self) -> None:
        self.imports: set[str] = set()  # dotted names, which may run on past the module
        self.texts: set[str] = set()  # any of them may name another method
        self.local: set[ModuleType] = set()  # those that another process could not import
        self.seen: dict[int, tuple[Any, str]] = {}  # each object is kept, so that its id stays its own

    def hash(self, thing: Any) -> str:
        if type(thing) in PLAIN:
            self.texts |= {thing} if isinstance(thing, str) else set()
            return hex(thing) if type(thing) is int else ascii(thing)
        if type(thing) in (bytes, bytearray):
            return hashlib.sha256(thing).hexdigest()
        if id(thing) not in self.seen:
            self.seen[id(thing)] = thing, f"within {type(thing).__name__}"  # for what refers back to it
            parts = ascii([self.hash(part) for part in self._parts(thing)])
            self.seen[id(thing)] = thing, hashlib.sha256(parts.encode()).hexdigest()
        return self.seen[id(thing)][1]

    def _parts(self, thing: Any) -> list[Any]:
        kind = type(thing)
        if kind in (tuple, list):
            return [kind.__name__, *thing]
        if kind is dict:
            return ["dict", *thing.items()]
        if kind in (set, frozenset):  # their order differs between sessions
            return ["set", *sorted(map(self.hash, thing))]
        if kind is CodeType:
            return _code(thing)
        if isinstance(thing, ModuleType):
            self.imports.add(thing.__name__)
            if self._is_importable(thing.__name__):
                return ["module", thing.__name__]
            return ["module", {name: part for name, part in vars(thing).items() if name[:2] != "__"}]
        if kind is FunctionType or isinstance(thing, type):
            if self._is_by_name(thing):
                return ["name", thing.__module__, thing.__qualname__]
            if kind is FunctionType:
                return self._function(thing)
            return ["class", thing.__bases__, sorted(p for p in vars(thing).items() if p[0] not in NOTES)]
        if kind.__module__.startswith("numba.") and hasattr(thing, "targetoptions"):  # not its machine code
            return ["numba", getattr(thing, "_dispatcher", thing).py_func, repr(thing.targetoptions)]
        return self._reduced(thing)

    def _function(self, function: FunctionType) -> list[Any]:
        reached = {}
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            if cell != type(cell)():  # or it is empty
                reached[name] = cell.cell_contents
        for operation, first, *rest in _references(function.__code__):
            if operation in ("LOAD_GLOBAL", "LOAD_NAME") and first in function.__globals__:
                reached[first] = function.__globals__[first]
            if operation == "IMPORT_NAME":
                self.imports |= {first, *(f"{first}.{name}" for name in rest)}
            elif isinstance(module := reached.get(first), ModuleType):
                self.imports.add(".".join([module.__name__, *rest]))
        defaults = function.__defaults__, function.__kwdefaults__
        return ["function", function.__code__, defaults, reached, vars(function)]

    def _reduced(self, thing: Any) -> list[Any]:
        """Any other object is what pickle would make it from."""
        if hasattr(thing, "cache_parameters"):
            return ["cached", thing.__wrapped__]
        reducer = cloudpickle.Pickler.dispatch_table.get(type(thing))
        recipe = reducer(thing) if reducer else thing.__reduce_ex__(4)  # 5 would hide an array's bytes
        if isinstance(recipe, str):
            self.imports.add(module := pickle.whichmodule(thing, recipe))  # type: ignore[attr-defined]
            return ["name", module, recipe]
        return ["object", *(list(part) if isinstance(part, Iterator) else part for part in recipe)]

    def _is_by_name(self, thing: Any) -> bool:
        found = sys.modules.get(thing.__module__)
        for name in thing.__qualname__.split("."):
            found = getattr(found, name, None)
        if thing.__module__ == "builtins" or (self._is_importable(thing.__module__) and found is thing):
            self.imports.add(f"{thing.__module__}.{thing.__qualname__}")
            return True
        return False

    def _is_importable(self, name: str) -> bool:
        if name == "__main__" or name not in sys.modules:
            return False
        if any(finder.find_spec(name.partition(".")[0], None) for finder in sys.meta_path):
            return True
        self.local.add(sys.modules[name])
        return False


def _code(code: CodeType) -> list[Any]:
    """A constant counts where it is used, which leaves out the docstring."""
    steps = [
        (step.opname, code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.arg)
        for step in dis.get_instructions(code)
        if step.opname != "NOP"
    ]
    arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    names = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    return ["code", steps, arguments, names, code.co_exceptiontable]


def _references(code: CodeType) -> list[list[str]]:
    """Each name that it loads or imports: the operation, the name, and the attributes that it takes of it."""
    found: list[list[str]] = []
    chain: list[str] = []
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF", "IMPORT_NAME"):
            found.append(chain := [step.opname, step.argval])
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"):
            chain.append(step.argval)
        elif chain[:1] != ["IMPORT_NAME"] or not step.opname.startswith("STORE_"):
            chain = []
    return found + [r for inner in code.co_consts if isinstance(inner, CodeType) for r in _references(inner)]
