import os
from pathlib import Path

import pytest

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["LINESPEC_OFFLINE"] = "1"  # no test may download a data set


@pytest.fixture
def shared_data():
    """Real records that may not be copied into the project."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference records in ../shared/data are not here")
    return folder
