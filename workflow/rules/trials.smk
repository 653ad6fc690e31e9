"""From the study to one table of rows."""


localrules:
    stamp,


rule rows:
    input:
        ROWS,


rule shard:
    output:
        RUN.output / "shards" / "{shard}.parquet",
    log:
        LOGS / "{shard}.log",
    params:
        shard=lambda wildcards: RUN.shard(wildcards),
    priority: lambda wildcards: len(RUN.shards) - RUN.shard(wildcards).position
    conda:
        CONDA
    script:
        "../scripts/shard.py"


rule stamp:
    output:
        RUN.stamp,
    log:
        LOGS / "stamp.log",
    params:
        run=lambda wildcards: RUN,
    priority: len(RUN.shards) + 1
    conda:
        CONDA
    script:
        "../scripts/step.py"


rule collect:
    input:
        RUN.stamp,
        list(RUN.shards),
    output:
        RUN.trials,
        RUN.output / "provenance.json",
    log:
        LOGS / "collect.log",
    params:
        run=lambda wildcards: RUN,
    conda:
        CONDA
    script:
        "../scripts/step.py"
