"""From the rows to tables, figures and the report. Their code is an input, so an edit redoes only them."""


localrules:
    figures,


rule summarise:
    input:
        RUN.trials,
        [BENCH / f"{name}.py" for name in ("tables", "summary", "leaderboard", "claims", "stats", "stored")],
    output:
        RUN.tables,
    log:
        LOGS / "summarise.log",
    params:
        run=lambda wildcards: RUN,
    conda:
        CONDA
    script:
        "../scripts/step.py"


rule draw:
    input:
        RUN.tables,
        sorted(BENCH.glob("figures/*.*")),
    output:
        RUN.figures,
    log:
        LOGS / "draw.log",
    params:
        run=lambda wildcards: RUN,
    conda:
        CONDA
    script:
        "../scripts/step.py"


rule write_report:
    input:
        RUN.tables,
        RUN.figures,
        RUN.output / "provenance.json",
        [BENCH / name for name in ("report.py", "report.html.jinja", "display.py")],
    output:
        RUN.output / "report.html",
    log:
        LOGS / "report.log",
    params:
        run=lambda wildcards: RUN,
    conda:
        CONDA
    script:
        "../scripts/step.py"


# With no output it runs whenever it is asked for, and Snakemake deletes nothing in paper_figures/.
rule figures:
    log:
        LOGS / "figures.log",
    threads: 4
    conda:
        CONDA
    script:
        "../scripts/figures.py"
