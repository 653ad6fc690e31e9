import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

from linespec.bench import steps

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

if __name__ == "__main__":  # the workers import this file
    with Path(snakemake.log[0]).open("w") as log, contextlib.redirect_stderr(log):
        steps.redraw(snakemake.threads)
