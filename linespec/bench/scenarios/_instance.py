"""The `instance` of a problem: the hash by which stored rows are matched to it."""

import hashlib

import numpy as np


def digest(*arrays: np.ndarray) -> str:
    """Hash the arrays in single precision, so that rounding in another maths library changes nothing."""
    return hashlib.sha256(np.concatenate(arrays).astype("<c8").tobytes()).hexdigest()[:16]
