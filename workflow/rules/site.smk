"""Build RESULTS/site from the stored rows.

The rule declares no output, so it runs whenever it is asked for: the rows, the docs and the code all count.
"""


localrules:
    site,


rule site:
    log:
        LOGS / "site.log",
    params:
        folder=str(ASKED.results / "site"),
    threads: 4
    conda:
        CONDA
    script:
        "../scripts/build_site.py"
