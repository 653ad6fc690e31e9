from pathlib import Path
from typing import TYPE_CHECKING

from linespec.bench import runner

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Path(snakemake.log[0]).open("w") as log:
    runner.run(snakemake.params.shard, log)
