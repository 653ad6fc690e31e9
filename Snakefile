"""Run a study: `snakemake --cores all [--config study=NAME results=DIR methods=a,b trials=N]`."""


include: "workflow/rules/setup.smk"


if RUN:

    rule all:
        default_target: True
        input:
            RUN.presented,
            ROWS,

    include: "workflow/rules/trials.smk"
    include: "workflow/rules/results.smk"


include: "workflow/rules/figures.smk"
include: "workflow/rules/site.smk"
