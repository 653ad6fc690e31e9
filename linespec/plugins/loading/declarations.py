"""Read what a plug-in declares from its source code, without running it.

Importing a method can take seconds, and fails if a package that it needs is missing.
"""

import ast
import contextlib
import importlib.metadata
import importlib.util
import inspect
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

from linespec.plugins.fingerprints import sources

NAMES = {
    *("MAX_LENGTH", "MAX_ENTRIES", "COMPLETE", "CHANNELS", "DIMENSIONS", "SOURCES"),
    *sources.DESCRIPTIVE,
}
SIGNATURE_KEEPERS = ("at_unit_power", "formerly")  # decorators that are known to leave a signature as it is


def constants(path: Path) -> dict[str, Any]:
    """Those of `NAMES` that the file sets to a literal value."""
    found: dict[str, Any] = {}
    for statement in _statements(path):
        value = getattr(statement, "value", None)
        names = NAMES.intersection(_assigned_names(statement))
        if names and value is not None:
            with contextlib.suppress(ValueError, TypeError):
                found |= dict.fromkeys(names, ast.literal_eval(value))
    return found


def outline(path: Path, module_name: str, function_name: str) -> ModuleType:
    """A stand-in for a plug-in's module: its docstring, its constants, and its function's signature.

    The function cannot be called. If the file does not simply define it, it takes any arguments.
    """

    def function(*_: Any, **__: Any) -> None:
        raise RuntimeError(f"{path} was only read, not imported")

    definition = _definition(path, function_name)
    if definition:
        vars(function)["__signature__"] = _signature(definition.args)
    tree = sources.syntax(path)
    module = ModuleType(module_name, ast.get_docstring(tree) if tree else None)
    vars(module).update(constants(path), __file__=str(path))
    vars(module)[function_name] = function
    return module


def is_plain(path: Path, function_name: str) -> bool:
    """Whether `outline` gives what an import would: no declaration is computed, and no import is missing."""
    definition = _definition(path, function_name)
    if definition is None:
        return False
    for decorator in definition.decorator_list:
        if not ast.unparse(getattr(decorator, "func", decorator)).endswith(SIGNATURE_KEEPERS):
            return False

    literal = constants(path)
    for statement in _statements(path):
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            continue
        if isinstance(statement, ast.Import | ast.ImportFrom) and not _can_be_found(statement, path.parent):
            return False
        if NAMES.intersection(_assigned_names(statement)) & literal.keys() and _is_literal(statement):
            continue
        if _mentioned_names(statement) & {*NAMES, function_name, "*"}:
            return False
    return True


def missing_packages(requirements: Iterable[str]) -> list[str]:
    """The requirements, such as "torch>=2", that this environment does not meet."""
    return [text for text in requirements if not _is_met(text)]


def install_command(requirements: Iterable[str]) -> str:
    return shlex.join(["pip", "install", *requirements])


def _is_met(text: str) -> bool:
    from packaging.requirements import InvalidRequirement, Requirement  # few methods declare any

    try:
        requirement = Requirement(text)
    except InvalidRequirement:
        raise ValueError(f"{text!r} is not a package as pip names it, such as 'torch>=2'") from None
    if requirement.marker and not requirement.marker.evaluate():
        return True
    try:
        version = importlib.metadata.version(requirement.name)
    except importlib.metadata.PackageNotFoundError:  # it may be on the path without having been installed
        return not requirement.specifier and _is_importable(requirement.name.partition(".")[0])
    return requirement.specifier.contains(version, prereleases=True)


def _is_importable(top_level_name: str) -> bool:
    return top_level_name in sys.modules or importlib.util.find_spec(top_level_name) is not None


def _can_be_found(statement: ast.Import | ast.ImportFrom, folder: Path) -> bool:
    """Whether each package that the statement imports is installed, or lies in the folder."""
    packages = {name.partition(".")[0] for dots, name in sources.imports(statement) if not dots}
    return all(
        _is_importable(name) or (folder / name).is_dir() or (folder / f"{name}.py").is_file()
        for name in packages
    )


def _statements(path: Path) -> list[ast.stmt]:
    tree = sources.syntax(path)
    return tree.body if tree else []


def _definition(path: Path, name: str) -> ast.FunctionDef | None:
    functions = {node.name: node for node in _statements(path) if isinstance(node, ast.FunctionDef)}
    return functions.get(name)


def _assigned_names(statement: ast.stmt) -> list[str]:
    targets: list[ast.expr] = []
    if isinstance(statement, ast.Assign):
        targets = statement.targets
    elif isinstance(statement, ast.AnnAssign):
        targets = [statement.target]
    return [target.id for target in targets if isinstance(target, ast.Name)]


def _is_literal(assignment: Any) -> bool:
    try:
        ast.literal_eval(assignment.value)
    except (ValueError, TypeError):
        return False
    return True


def _mentioned_names(statement: ast.stmt) -> set[str]:
    names = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.Name):
            names.add(node.id)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name)
    return names


def _signature(arguments: ast.arguments) -> inspect.Signature:
    """A default that is not a literal is given as its source text."""

    def parameter(argument: ast.arg, kind: Any, default: ast.expr | None = None) -> inspect.Parameter:
        if default is None:
            return inspect.Parameter(argument.arg, kind)
        try:
            return inspect.Parameter(argument.arg, kind, default=ast.literal_eval(default))
        except (ValueError, TypeError):
            return inspect.Parameter(argument.arg, kind, default=ast.unparse(default))

    positional = [*arguments.posonlyargs, *arguments.args]
    defaults = [*[None] * (len(positional) - len(arguments.defaults)), *arguments.defaults]
    parameters = [
        parameter(argument, inspect.Parameter.POSITIONAL_OR_KEYWORD, default)
        for argument, default in zip(positional, defaults, strict=True)
    ]
    if arguments.vararg:
        parameters.append(parameter(arguments.vararg, inspect.Parameter.VAR_POSITIONAL))
    for argument, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        parameters.append(parameter(argument, inspect.Parameter.KEYWORD_ONLY, default))
    return inspect.Signature(parameters)
