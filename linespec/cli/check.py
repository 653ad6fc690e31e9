"""`linespec check NAME_OR_FILE`: test a plug-in against its contract. It exits 1 if a check fails."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from linespec.bench.study import experiments, yaml_file
from linespec.bench.study.drawing import read_record
from linespec.plugins import dataset, discovery
from linespec.plugins.checks import dataset_checks, method_checks, metric_checks, scenario_checks
from linespec.plugins.checks.verdicts import Verdict
from linespec.plugins.dataset import Dataset
from linespec.plugins.fingerprints import sources
from linespec.plugins.method import Method
from linespec.plugins.metric import Metric
from linespec.plugins.plugin import Plugin, suggest
from linespec.plugins.scenario import Scenario

KINDS: tuple[type[Plugin], ...] = (Method, Scenario, Metric, Dataset)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name", metavar="NAME_OR_FILE", help="of a method, a scenario, a metric or a data set"
    )
    parser.add_argument("keywords", nargs="*", metavar="KEYWORD=VALUE", help="for a scenario")


def run(args: argparse.Namespace) -> int:
    if args.name.endswith(".m"):
        raise ValueError(
            "an Octave function needs a Python file beside it, and that is the one to check. It holds "
            f"`from linespec.external import octave` and `estimate = octave({Path(args.name).name!r})`"
        )
    if args.name.endswith(".py") and not Path(args.name).is_file():
        raise ValueError(f"there is no file {args.name}")
    failed = False
    for plugin in _plugins(args.name):
        title, verdicts = _check(plugin, dict(map(_keyword, args.keywords)))
        print(title)
        for verdict in verdicts:
            failed |= verdict.status == "FAILED"
            print(f"  {verdict.status:8}{verdict.check}{verdict.explanation and ': '}{verdict.explanation}")
    return int(failed)


def _plugins(name: str) -> list[Plugin]:
    if name.endswith(".npy"):
        return [dataset.load(Path(name))]
    return [discovery.load_as(kind, name) for kind in _kinds(name)]


def _kinds(name: str) -> list[type[Plugin]]:
    """The kinds of plug-in that have this name. A file's kind comes from its folder, or else its function."""
    known = {cls: discovery.available(kind=cls.KIND) for cls in KINDS}
    named = [cls for cls in KINDS if name in known[cls]]
    if named:
        return named
    if not Path(name).exists():
        every = [other for names in known.values() for other in names]
        raise ValueError(f"unknown method, scenario or metric '{name}'{suggest(name, every)}")
    source = discovery.find(name)[1]
    tree = sources.syntax(discovery.file_of(source))
    defined = {getattr(node, "name", "") for node in (tree.body if tree else [])}
    by_folder = [cls for cls in KINDS if isinstance(source, Path) and source.parent.name == f"{cls.KIND}s"]
    return [*by_folder, *(cls for cls in KINDS if cls.FUNCTION in defined), Method][:1]


def _check(plugin: Any, keywords: dict[str, Any]) -> tuple[str, Iterator[Verdict]]:
    if isinstance(plugin, Scenario):
        experiments.check_keywords(plugin)
        arguments = scenario_checks.arguments(plugin, keywords, read_record)
        setting = ", ".join(f"{name}={keywords.get(name, value)}" for name, value in arguments.items())
        title = f"{plugin.name}, a scenario, at {setting or 'its defaults'}"
        return title, scenario_checks.check(plugin, arguments)
    if keywords:
        raise ValueError(f"only a scenario is checked with keywords, and this is {plugin}")
    if isinstance(plugin, Dataset):
        return f"{plugin.name}, a data set", dataset_checks.check(plugin)
    if isinstance(plugin, Metric):
        return f"{plugin.name}, a metric", metric_checks.check(plugin)
    return f"{plugin.name}, told {plugin.told}", method_checks.check(plugin)


def _keyword(word: str) -> tuple[str, Any]:
    """Split KEYWORD=VALUE, and read the value as a study's YAML is read."""
    name, equals, text = word.partition("=")
    try:
        if equals:
            return name, yaml.load(text, yaml_file.Loader)
    except (yaml.YAMLError, RecursionError):
        pass
    raise ValueError(f"'{word}' is not of the form KEYWORD=VALUE")
