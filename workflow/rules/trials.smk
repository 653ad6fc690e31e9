"""From the study to one table of rows.

Each parameter is a function of `output`, because Snakemake would import pandas to record any other kind.
"""


rule rows:
    input:
        ROWS,


rule shard:
    output:
        RUN.results / "shards" / "{shard}.parquet",
    log:
        RUN.results / "logs" / "{shard}.log",
    params:
        batch=lambda wildcards, output: batch_of(wildcards),
    resources:
        mem_mb=RUN.memory_mb,
    priority: lambda wildcards: len(RUN.shards) - batch_of(wildcards)[0].position
    conda:
        CONDA
    script:
        "../scripts/step.py"


rule collect:
    input:
        list(BATCHES),
    output:
        RUN.trials,
        RUN.provenance,
        RUN.stamp,
    log:
        LOGS / "collect.log",
    params:
        run=lambda wildcards, output: RUN,
    conda:
        CONDA
    script:
        "../scripts/step.py"
