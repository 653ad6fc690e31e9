"""15N interferograms of a 2-D NCO experiment, crowded and noisy."""

from pathlib import Path

import numpy as np

from ._cutting import nmr_spectra, strong_columns
from ._sources import github

FIELD = "magnetic resonance"
CREDIT = "Jonathan J. Helmus (nmrglue)"
LICENCE = "BSD-3-Clause"
URL = "https://github.com/jjhelmus/nmrglue"
SHAPE = (24, 166)
HIDING = {"pattern": "poisson-gap", "hidden": 0.75}

COMMIT = "fbac8a1dba039155875bdc6bac0678550f5146d3"
DOWNLOADS = {
    "nco.fid": github(
        URL,
        COMMIT,
        "tests/pipe_proc_tests/time_complex.fid",
        "f067efa8e0d4c4ccae6cdb673d000512928ea6723006653eabd41bb9f40982b8",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    parts = np.fromfile(files["nco.fid"], "<f4")[512:].reshape(332, 2, 1500)  # after NMRPipe's header
    spectra = nmr_spectra(parts[:, 0] + 1j * parts[:, 1])
    interferograms = spectra[0::2] + 1j * spectra[1::2]  # the rows alternate between cosine and sine
    return strong_columns(interferograms[:, 150:-150], peaks_only=False)
