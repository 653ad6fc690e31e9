"""Redraw paper_figures/ from the stored rows.

These rules declare no output. So they run whenever they are asked for, and Snakemake deletes nothing there.
"""


localrules:
    figures,
    figure1,
    figure2,


rule figures:
    log:
        LOGS / "figures.log",
    threads: 4
    conda:
        CONDA
    script:
        "../scripts/step.py"


rule figure1:
    log:
        LOGS / "figure1.log",
    params:
        figure="figure1_phase",
    conda:
        CONDA
    script:
        "../scripts/step.py"


rule figure2:
    log:
        LOGS / "figure2.log",
    params:
        figure="figure2_rsnr",
    conda:
        CONDA
    script:
        "../scripts/step.py"
