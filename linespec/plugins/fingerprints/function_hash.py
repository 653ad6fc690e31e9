"""Hash a function that has no file, as in a notebook: its code, and every helper and value that it uses.

Unlike a pickle, the hash is the same in every Python process. Comments, docstrings, annotations and line
numbers do not count. Whatever an importable module defines counts only by its name, and is listed in
`Hasher.imports` so that the module's file can be hashed instead.

Users' rows are stored under these hashes: a change in what is hashed makes them compute the rows again.
"""

import dis
import hashlib
import pickle
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from linespec.contract import at_unit_power
from linespec.plugins.loading import importing

PLAIN = (type(None), type(...), bool, int, float, complex, str)
# Entries that Python adds to a class. They do not affect what it does, and some appear only after first use.
BOOKKEEPING = {
    *("__annotations__", "__annotate_func__", "__annotations_cache__", "__doc__", "__firstlineno__"),
    *("__dict__", "__slotnames__", "__weakref__", "_abc_impl"),
}
# The wrapper that `at_unit_power` puts around a function is linespec's code, so editing it must not change
# the function's hash. It keeps the hash that it had in commit 933c392, which depended on Python's version.
WRAPPER = at_unit_power(print).__code__
WRAPPER_HASH = {
    (3, 11): "f772d1acc7eeb166947dbf0e84395155beaf1add7ce47743cab39a9e6a3ef5c9",
    (3, 12): "4da1300f4d648d7ad13835e0bd36543344c9040a206f80e7d5e32711e2777235",
    (3, 13): "c67198be164d98fd1cc88365aadcb1a2b700c19564b3e425b72d379730305c9a",
}.get(sys.version_info[:2], "8a287067a7c4940b021e252b4bc8155a3e8b8f50dc7da0a17ec16b23d2f4b082")


class Hasher:
    """Hashes objects, and records what they refer to."""

    def __init__(self) -> None:
        self.imports: set[str] = set()  # dotted names: a module, perhaps followed by attributes
        self.texts: set[str] = set()  # every string, since one may be the name of another method
        self.local: set[ModuleType] = set()  # modules that another process could not import
        self.seen: dict[int, tuple[Any, str]] = {}  # by id. Keeping the object stops its id being reused.

    def hash(self, thing: Any) -> str:
        if type(thing) is str:
            self.texts.add(thing)
        if type(thing) in PLAIN:
            return hex(thing) if type(thing) is int else ascii(thing)
        if type(thing) in (bytes, bytearray):
            return hashlib.sha256(thing).hexdigest()
        if thing is WRAPPER:
            return WRAPPER_HASH
        if id(thing) not in self.seen:
            self.seen[id(thing)] = thing, f"within {type(thing).__name__}"  # for circular references
            parts = ascii([self.hash(part) for part in self._parts(thing)])
            self.seen[id(thing)] = thing, hashlib.sha256(parts.encode()).hexdigest()
        return self.seen[id(thing)][1]

    def _parts(self, thing: Any) -> list[Any]:
        kind = type(thing)
        if kind in (tuple, list):
            return [kind.__name__, *thing]
        if kind is dict:
            return ["dict", *thing.items()]
        if kind in (set, frozenset):  # their order differs between processes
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
            members = sorted(item for item in vars(thing).items() if item[0] not in BOOKKEEPING)
            return ["class", thing.__bases__, members]
        if kind.__module__.startswith("numba.") and hasattr(thing, "targetoptions"):  # not its machine code
            return ["numba", getattr(thing, "_dispatcher", thing).py_func, repr(thing.targetoptions)]
        return self._reduced(thing)

    def _function(self, function: FunctionType) -> list[Any]:
        reached = {}
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            if cell != type(cell)():  # an empty cell has no contents
                reached[name] = cell.cell_contents
        for operation, first, *rest in _references(function.__code__):
            if operation in ("LOAD_GLOBAL", "LOAD_NAME") and first in function.__globals__:
                reached[first] = function.__globals__[first]
            if operation == "IMPORT_NAME":
                self.imports |= {first, *(f"{first}.{name}" for name in rest)}
            elif isinstance(reached.get(first), ModuleType):
                self.imports.add(".".join([reached[first].__name__, *rest]))
        defaults = function.__defaults__, function.__kwdefaults__
        return ["function", function.__code__, defaults, reached, vars(function)]

    def _reduced(self, thing: Any) -> list[Any]:
        """Describe any other object by the recipe from which pickle would rebuild it."""
        if hasattr(thing, "cache_parameters"):
            return ["cached", thing.__wrapped__]
        reducer = cloudpickle.Pickler.dispatch_table.get(type(thing))
        recipe = reducer(thing) if reducer else thing.__reduce_ex__(4)  # protocol 5 hides an array's bytes
        if isinstance(recipe, str):
            module = pickle.whichmodule(thing, recipe)  # type: ignore[attr-defined]
            self.imports.add(module)
            return ["name", module, recipe]
        return ["object", *(list(part) if isinstance(part, Iterator) else part for part in recipe)]

    def _is_by_name(self, thing: Any) -> bool:
        """Whether another process can import this function or class."""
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
        is_plugin = name.startswith(importing.PREFIX)  # a fingerprint cannot follow such a name to its file
        if not is_plugin and any(finder.find_spec(name.partition(".")[0], None) for finder in sys.meta_path):
            return True
        self.local.add(sys.modules[name])
        return False


def _code(code: CodeType) -> list[Any]:
    """Constants are taken from the instructions that use them, which leaves out the docstring."""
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
            chain = [step.opname, step.argval]
            found.append(chain)
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"):
            chain.append(step.argval)
        elif chain[:1] != ["IMPORT_NAME"] or not step.opname.startswith("STORE_"):
            chain = []
    for constant in code.co_consts:
        if isinstance(constant, CodeType):  # a nested function or comprehension
            found += _references(constant)
    return found
