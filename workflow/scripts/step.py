import gc
from typing import TYPE_CHECKING

from linespec.bench.run import steps

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

if __name__ == "__main__":  # processes that the job starts may import this file
    gc.set_threshold(50_000)  # a short job mostly imports, and the default of 700 slows that down
    steps.execute(snakemake)
    gc.freeze()  # spares the collections that Python makes as it exits
