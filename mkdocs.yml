site_name: linespec
site_description: A benchmark for recovering a sum of complex sinusoids from a few samples
site_dir: results/manual
use_directory_urls: false  # so that the site also opens from a folder
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false  # load nothing from other hosts
  features: [navigation.sections, content.code.copy]
plugins: [search]
markdown_extensions: [tables, pymdownx.superfences, {toc: {permalink: true}}]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

nav:
  - index.md
  - tutorial.md
  - Results:
      - results.md
      - which-method.md
      - measured.md
      - field.md
      - scenarios.md
      - arrays.md
      - speed.md
  - How to:
      - adding-a-method.md
      - notebooks.md
      - matlab.md
      - entering.md
      - adding-a-scenario.md
      - adding-a-dataset.md
      - studies.md
      - running.md
      - figures.md
      - manuscript.md
      - report.md
      - fit.md
      - library.md
  - Methods:
      - methods.md
      - equations.md
      - methods/tensor.md
      - methods/convex.md
      - methods/hankel.md
      - methods/sparse.md
      - methods/subspace.md
      - methods/baselines.md
      - methods/sbl-varpro.md
      - methods/spectral-gp.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - reference/study-keys.md
      - output.md
      - fit-files.md
  - Development:
      - contributing.md
      - architecture.md
      - stored-rows.md
