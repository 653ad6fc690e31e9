"""`scs-cpf` from the textbook start, on the samples as they come and not at unit power.

That start sets every precision to 1, so the samples' scale decides how much of them it first takes for noise.
A result that depends on the unit of measurement is a subject for the sensitivity study, and not for use.
"""

import inspect

import numpy as np

from linespec.contract import Estimate
from linespec.methods.scs_cpf import MAX_LENGTH as MAX_LENGTH
from linespec.methods.scs_cpf import estimate as scs_cpf


def estimate(values: np.ndarray, indices: np.ndarray, length: int) -> Estimate:
    return inspect.unwrap(scs_cpf)(values, indices, length, start="textbook")
