"""`linespec run`: Snakemake on the packaged workflow, with the results in the current folder."""

import argparse
import os
import sys
from pathlib import Path
from typing import NoReturn

from linespec.paths import ROOT

OUR_PROFILE = str(ROOT / "profiles" / "default")
SLURM_PROFILE = str(ROOT / "workflow" / "profiles" / "slurm")


def run(arguments: list[str]) -> NoReturn:
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", *snakemake_arguments(arguments)])


def snakemake_arguments(arguments: list[str]) -> list[str]:
    """Add the Snakefile, the workflow's own settings, and all cores unless the arguments give a number."""
    parser = argparse.ArgumentParser(prog="linespec run", add_help=False, allow_abbrev=False)
    parser.add_argument("--profile", action="append", default=[])
    parser.add_argument("--workflow-profile")
    given, rest = parser.parse_known_args(_merge_repeated(arguments))

    own = ["--snakefile", str(ROOT / "Snakefile")]
    if not given.profile and not any(word.startswith(("-c", "--cores", "-j", "--jobs")) for word in rest):
        own = ["--cores", "all", *own]

    # Later profiles override earlier ones, and the workflow profile overrides all.
    profiles = [SLURM_PROFILE if name == "slurm" else name for name in given.profile]
    profiles = profiles or [os.environ.get("SNAKEMAKE_PROFILE", "none")]
    local = Path("profiles", "default").resolve()
    if given.workflow_profile:
        profiles.append(OUR_PROFILE)
    elif any(local.glob("*.yaml")) and str(local) != OUR_PROFILE:
        profiles.append(str(local))
    for profile in [name for name in profiles if name != "none"] or ["none"]:
        own += ["--profile", profile]
    return [*own, "--workflow-profile", given.workflow_profile or f"{OUR_PROFILE}/config.yaml", *rest]


def _merge_repeated(arguments: list[str]) -> list[str]:
    """Snakemake would keep only the last --config. Join its uses, and those of --configfile."""
    parser = argparse.ArgumentParser(prog="linespec run", add_help=False, allow_abbrev=False)
    parser.add_argument("--config", "-C", nargs="*", action="extend", default=[])
    parser.add_argument("--configfile", "--configfiles", nargs="+", action="extend", default=[])
    given, rest = parser.parse_known_args(arguments)
    merged = []
    for flag, values in vars(given).items():
        if values:
            merged += [f"--{flag}", *values]
    end = rest.index("--") if "--" in rest else len(rest)
    return [*rest[:end], *merged, *rest[end:]]
