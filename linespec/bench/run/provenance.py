"""What a result was computed with: the machine, the packages and the commit."""

import functools
import platform
import re
import subprocess
import sys
from collections.abc import Iterable
from importlib.metadata import distributions, packages_distributions
from pathlib import Path
from typing import Any

from linespec.paths import ROOT
from linespec.plugins.fingerprints import sources

PACKAGES = "linespec numpy scipy numba cvxpy scs tensorly pandas pyarrow seaborn snakemake"


@functools.cache
def machine() -> dict[str, Any]:
    from threadpoolctl import threadpool_info  # only here, since its import sets an environment variable

    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    libraries = {f"{p['internal_api']} {p['version']} {p.get('architecture', '')}".strip() for p in pools}
    return {
        "processor": _processor(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "blas": ", ".join(sorted(libraries)) or "unknown",
        "packages": _versions(PACKAGES.split()),
    }


def imported_packages(files: Iterable[Path], requirements: Iterable[str]) -> dict[str, str]:
    """The version of each installed package that these files import, or that a requirement names."""
    files = list(files)
    trees = filter(None, map(sources.syntax, files))
    modules = {name.partition(".")[0] for tree in trees for dots, name in sources.imports(tree) if not dots}
    own_modules = {name for file in files for name in (file.stem, file.parent.name)}
    modules -= {*sys.stdlib_module_names, *PACKAGES.split()}

    names = {re.split(r"[^\w.-]", text.strip())[0] for text in requirements}
    versions = _versions(names | modules)
    renamed = modules - versions.keys() - own_modules  # as sklearn, whose package is scikit-learn
    if renamed:
        providers = packages_distributions()  # this reads every installed package
        versions |= _versions(name for module in renamed for name in providers.get(module, ()))
    return dict(sorted(versions.items()))


def _versions(names: Iterable[str]) -> dict[str, str]:
    installed = {name: next(iter(distributions(name=name)), None) for name in names}
    return {name: package.version for name, package in installed.items() if package}


def commit() -> str:
    """The checkout's commit, with `-dirty` if tracked files differ from it."""
    if not (ROOT / ".git").exists():
        return "not run from a git checkout"
    try:
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown: git did not answer"


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or "unknown"
