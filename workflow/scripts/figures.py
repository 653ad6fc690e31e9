import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

from linespec.bench import steps

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Path(snakemake.log[0]).open("w") as log, contextlib.redirect_stderr(log):
    steps.redraw()
