#!/usr/bin/env bash
# Install linespec into a new environment outside the checkout, and use it there.
#   envs/run tests/scripts/install.sh wheel   # from a wheel built here
#   envs/run tests/scripts/install.sh git     # from the last commit, by a local git URL
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

case ${1:-} in
    wheel) python -m build --wheel --outdir dist "$root" >build.log; source=$(echo dist/*.whl) ;;
    git) source="git+$(python -c 'import pathlib, sys; print(pathlib.Path(sys.argv[1]).as_uri())' "$root")" ;;
    *) echo "usage: $0 wheel|git" >&2; exit 2 ;;
esac
python -m venv env
env/bin/python -m pip install --quiet --constraint "$root/envs/pins.txt" "$source"
marks='from linespec.bench.study import config, plan
planned = plan.make(config.load("field", trials=1))
print([sorted(contender.accepted) for contender in planned.contenders.values()])
print(planned.cells["anm"][0].fingerprint, planned.cells["anm"][0].source.metrics)'
python -c "$marks" >checkout.txt
export PATH=$work/env/bin:/usr/bin:/bin
python -c "$marks" | diff checkout.txt -  # or an installed copy could not reuse the stored rows

python - <<'PYTHON'
import importlib.util
import numpy as np
from linespec.bench.rows import files, published
from linespec.bench.study import config
from linespec.external import SERVER

assert SERVER.is_file()
for study in ("field", "real"):
    rivals = set(files.read(published.parts(config.load(study)), ["method"])["method"])
    assert len(rivals) > 5, f"the wheel lacks the rivals' rows of {study}"
assert importlib.util.find_spec("methods") is None, "the wheel adds a top-level package `methods`"
np.savetxt("tone.csv", np.sin(2 * np.pi * 0.12 * np.arange(200)))
PYTHON
linespec fit tone.csv --json >fit.json
linespec run --config study=smoke methods=mc-pwgd trials=1
python - <<'PYTHON'
import json
import pathlib
import pandas as pd

(line,) = json.loads(pathlib.Path("fit.json").read_text())["lines"]
assert abs(line["frequency"] - 0.12) < 1e-6, line
rows = pd.read_parquet("results/smoke/tables/trials.parquet")
assert (rows["status"] == "ok").all() and rows["success"].any(), rows
assert pathlib.Path("results/smoke/report.html").is_file()
assert pd.read_csv("results/smoke/tables/stored_agreement.csv")["compared"].sum() > 0
PYTHON
echo "Installed from $1: linespec fit and linespec run both work."
