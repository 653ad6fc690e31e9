"""How Snakemake was invoked: the --config keys as typed, the flags, and the jobs' environment."""

import argparse
import contextlib
import io
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from linespec.bench.study import yaml_file
from linespec.paths import PACKAGE, ROOT
from linespec.plugins.plugin import suggest

KEYS = ("study", "results", "methods", "trials", "method_folder", "retry")
TEXT_KEYS = ("study", "results", "methods", "method_folder")
REDRAWING_RULES = {"figures", "figure1", "figure2", "site"}  # these use stored rows, and run no study


@dataclass(frozen=True)
class Invocation:
    config: dict[str, Any] = field(default_factory=dict)  # its keys are among `KEYS`
    forced: bool = False  # every trial is to be computed again
    deleting: bool = False  # --delete-all-output, which runs none of the workflow's handlers
    main: bool = True  # False in the Snakemake process that runs one job on a cluster's node
    dry_run: bool = False
    targets: tuple[str, ...] = ()
    local_cores: int = 0  # how many cores the jobs share on this machine, or 0 if they go to a cluster

    def __post_init__(self) -> None:
        for key in self.config:
            if key not in KEYS:
                raise ValueError(f"unknown --config key '{key}'{suggest(key, KEYS)}")
        if self.config.get("retry", "failed") != "failed":
            raise ValueError(f"--config retry can only be 'failed', not {self.config['retry']!r}")

    @classmethod
    def of(cls, workflow: Any) -> "Invocation":
        """Snakemake reads the Snakefile before it tells the workflow its flags, so they are parsed again."""
        config = _config(workflow.config_settings)
        if not workflow.is_main_process or "snakemake" not in sys.argv[0]:
            return cls(config, main=workflow.is_main_process)
        _refuse_repeated_flags(sys.argv[1:])
        flags = _flags()
        is_local = flags.executor in (None, "local", "dryrun")
        return cls(
            config,
            forced=flags.forceall or "shard" in (flags.forcerun or ()),
            deleting=flags.delete_all_output and not flags.dryrun,
            dry_run=flags.dryrun,
            targets=tuple(flags.targets),
            local_cores=(workflow.resource_settings.cores or 0) if is_local else 0,
        )

    @property
    def needs_study(self) -> bool:
        """False if the targets only redraw stored results, which spares them the time of planning."""
        return not self.targets or not REDRAWING_RULES.issuperset(self.targets)

    @property
    def results(self) -> Path:
        """The folder that holds each study's results."""
        return Path(str(self.config.get("results") or "results")).expanduser()


@contextlib.contextmanager
def one_line_errors() -> Iterator[None]:
    """End the process on bad input, with one line that names the cause."""
    try:
        yield
    except (ValueError, OSError) as error:
        sys.exit(error_line(error))


def error_line(error: Exception) -> str:
    return f"linespec: error: {' '.join(str(error).split())}"


def conda_file(workflow: Any) -> str:
    """The path of the rules' conda file. It is written only under `--sdm conda`.

    Snakemake copies that file elsewhere, so it cannot name the project by a relative path as
    envs/environment.yaml does. It lists the pins, so that new pins give a new environment, and it makes the
    jobs import the same copy of linespec that planned them.
    """
    if not any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method):
        return str(ROOT / "envs" / "environment.yaml")
    folder = Path(".snakemake", "linespec").resolve()
    if workflow.is_main_process:
        pins = [line for line in (ROOT / "envs" / "pins.txt").read_text().splitlines() if line[0] != "#"]
        # Snakemake hands a script its parameters as a pickle, so both must have the same version of Python.
        python = f"python={sys.version_info.major}.{sys.version_info.minor}"
        environment = {
            "channels": ["conda-forge"],
            "dependencies": [python, "pip", {"pip": pins}],
            "variables": {"PYTHONPATH": str(folder)},
        }
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "environment.yaml").write_text(yaml.safe_dump(environment))
        (folder / "linespec").unlink(missing_ok=True)
        (folder / "linespec").symlink_to(PACKAGE)
    return str(folder / "environment.yaml")


def _flags() -> argparse.Namespace:
    """Snakemake's arguments, with those that its profiles add: any of them may name a cluster."""
    from snakemake.cli import parse_args

    with contextlib.redirect_stderr(io.StringIO()):  # it would name the profiles a second time
        return parse_args(sys.argv[1:])[1]


def _refuse_repeated_flags(arguments: list[str]) -> None:
    """Snakemake keeps only the last use of these flags, and says nothing."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="append", default=[])
    parser.add_argument("--configfile", "--configfiles", nargs="*", action="append", default=[])
    for flag, uses in vars(parser.parse_known_args(arguments)[0]).items():
        if len(uses) > 1:
            merged = " ".join(word for use in uses for word in use)
            raise ValueError(f"Snakemake keeps only the last --{flag}, so give it once: --{flag} {merged}")


def _config(settings: Any) -> dict[str, Any]:
    """Merge --configfile and --config. A file holds some of `KEYS`, or else it is the study itself."""
    config: dict[str, Any] = {}
    studies = []
    for path in settings.configfiles:
        content = yaml_file.read(path)
        if isinstance(content, dict) and ("study" in content or content.keys() <= set(KEYS)):
            config |= content
        else:
            studies.append(path)

    config |= settings.config
    for word in settings.config_args or ():  # Snakemake would read 2026_12_22 and 007 as numbers
        key, _, text = word.partition("=")
        is_list = key == "methods" and text.startswith("[")
        is_quoted = text.startswith(("'", '"'))
        if key in TEXT_KEYS and not is_list and not is_quoted:
            config[key] = text
    if len(studies) + ("study" in config) > 1:
        raise ValueError(
            f"{studies[0].name} is a study, and so is another argument: give one, which may `extend`"
        )
    return config | {"study": studies[0]} if studies else config
