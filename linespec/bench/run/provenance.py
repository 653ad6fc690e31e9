"""What a result was computed with."""

import functools
import platform
import subprocess
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

from linespec.paths import ROOT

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
        "packages": {
            name: found.version for name in PACKAGES.split() for found in list(distributions(name=name))[:1]
        },
    }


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
