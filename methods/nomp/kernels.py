"""The compiled inner loop of Newtonised orthogonal matching pursuit."""

import numba
import numpy as np


@numba.njit(cache=True)
def refine_each(
    times: np.ndarray, omegas: np.ndarray, gains: np.ndarray, atoms: np.ndarray, residual: np.ndarray
) -> None:
    """Give each line in turn one Newton step on its frequency and then its best gain, in place.

    `atoms` (K, M) holds exp(-1j omega t), and `residual` (M,) is the samples less gains @ atoms. A step is
    kept only where the error is convex in the frequency, and only if it lowers the error.
    """
    size = len(times)
    moved = np.empty(size, np.complex128)
    for k in range(len(omegas)):
        atom = atoms[k]
        match, slope, curvature = 0j, 0.0, 0.0
        for m in range(size):
            residual[m] += gains[k] * atom[m]  # now the samples less all the other lines
            product = atom[m].conjugate() * residual[m]
            match += product
            product *= gains[k].conjugate()
            slope += times[m] * product.imag
            curvature += times[m] * times[m] * product.real
        if curvature > 0:
            omega, moved_match = omegas[k] - slope / curvature, 0j
            for m in range(size):
                moved[m] = complex(np.cos(omega * times[m]), -np.sin(omega * times[m]))
                moved_match += moved[m].conjugate() * residual[m]
            if abs(moved_match) >= abs(match):
                omegas[k], match = omega, moved_match
                for m in range(size):
                    atom[m] = moved[m]
        gains[k] = match / size
        for m in range(size):
            residual[m] -= gains[k] * atom[m]
