"""Atomic-norm soft thresholding as its authors' program runs it: their weight, then debiasing.

B. N. Bhaskar, G. Tang and B. Recht, "Atomic norm denoising with applications to line spectral estimation"
(2013), and their program astlinespec. `ast_denoise.m` solves the program of `anm` with

    tau = sigma sqrt(M) sqrt(ln N + ln(4 pi ln N)),

and refits the amplitudes of the lines by least squares. `ast_expts.m` scores that debiased signal.

Three choices are ours. The program takes no gaps, so it has N where this has M. It is given the true sigma
here, as the SCS-CPF paper says; left alone it uses 1.5 times an estimate that needs complete data. And it
finds the lines where the dual polynomial reaches 1, while `anm` reads them from the Toeplitz matrix.

Without noise there is no shrinkage to undo, and this method is `anm`.
"""

import numpy as np

from linespec.contract import Estimate
from linespec.methods import anm

DISPLAY = "ANM (debiased)"
ORIGIN = "published"
EVIDENCE = "description"
REFERENCES = ("bhaskar2013", "tang2013")
MAX_LENGTH = 4_096


def estimate(values: np.ndarray, indices: np.ndarray, length: int, *, noise_variance: float) -> Estimate:
    """Denoise with the authors' weight, and refit the lines that remain to the samples."""
    is_noisy = noise_variance > 0
    return anm.estimate(
        values, indices, length, noise_variance=noise_variance, weight="astlinespec", debias=is_noisy
    )
