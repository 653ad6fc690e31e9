# snakemake --profile workflow/profiles/slurm --config study=paper
# Add your site's own: --default-resources slurm_partition=NAME slurm_account=NAME
executor: slurm
jobs: 200
latency-wait: 60
retries: 2  # a shard that ran out of time goes on from its journal

set-resources:  # minutes and megabytes
  shard: {runtime: 120, mem_mb: 4500}  # above a study's `memory_mb`, so that the cap gives a row
  collect: {runtime: 20, mem_mb: 2000}
  summarise: {runtime: 20, mem_mb: 2000}
  draw: {runtime: 20, mem_mb: 2000}
  write_report: {runtime: 10, mem_mb: 1000}
