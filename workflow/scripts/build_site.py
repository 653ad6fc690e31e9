"""The job of the rule `site`."""

import sys
import traceback
from pathlib import Path
from typing import TYPE_CHECKING

from linespec.bench.report.html import site

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

if __name__ == "__main__":
    folder = Path(snakemake.params.folder)
    log = Path(snakemake.log[0])
    try:
        site.build(folder, snakemake.threads)
    except ValueError as error:
        log.write_text(traceback.format_exc(), encoding="utf-8")
        sys.exit(f"linespec: error: {error}")
    log.write_text(f"Built {folder}\n", encoding="utf-8")
    print(f"Site: {folder / 'index.html'}", file=sys.stderr)
