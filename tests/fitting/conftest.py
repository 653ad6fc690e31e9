import json

import pandas as pd
import pytest

from linespec.cli import main


@pytest.fixture
def fit(capsys, tmp_path):
    """The JSON of `linespec fit` on a file, or on a dictionary of columns."""

    def fit(source, *options):
        if isinstance(source, dict):
            pd.DataFrame(source).to_csv(source := tmp_path / "columns.csv", index=False)
        assert main(["fit", str(source), *map(str, options), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return fit
