"""From the rows to tables, figures and the report. Their code is an input, so an edit redoes only them."""


rule present:
    input:
        RUN.trials,
        RUN.provenance,
        sorted(path for part in ("analysis", "report") for path in sources.files_in(BENCH / part)),
    output:
        [report(path, category="Tables") for path in RUN.tables],
        [report(path, category="Figures") for path in RUN.figures],
        [report(path, category="Manuscript") for path in RUN.manuscript],
        report(RUN.report, category="Report"),
        RUN.closing,
    log:
        LOGS / "present.log",
    params:
        run=lambda wildcards, output: RUN,
    threads: 4
    conda:
        CONDA
    script:
        "../scripts/step.py"
