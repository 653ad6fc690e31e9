"""Bands of two 1H decays, each centred on a multiplet, which flatters interpolation."""

from pathlib import Path

import numpy as np

from ._cutting import bruker_decays
from ._sources import github

FIELD = "magnetic resonance"
CREDIT = "Jonathan Yong (penguins)"
LICENCE = "MIT"
URL = "https://github.com/yongrenjie/penguins"
SHAPE = (14, 256)
HIDING = {"pattern": "poisson-gap", "hidden": 0.75}

COMMIT = "165f42463c353e6c40a625e49cad21147731ec2a"
DOWNLOADS = {
    "pt2.fid": github(
        URL,
        COMMIT,
        "tests/data/pt2/1/fid",
        "ce25e29d8c694533f671ee363a58b2cac945ecfd895dbc59f13a50ec09458be9",
    ),
    "rot1.fid": github(
        URL,
        COMMIT,
        "tests/data/rot1/1/fid",
        "542962b29f85429fba50cd54ac8af4031c694a220c30adac82f019769ba47c6a",
    ),
}


def load(files: dict[str, Path]) -> np.ndarray:
    return np.array([band for path in files.values() for band in _multiplets(path)])


def _multiplets(path: Path) -> list[np.ndarray]:
    """The band around each peak that is 10 dB above both the band's edges and the noise."""
    from scipy.signal import find_peaks

    spectrum = np.fft.fftshift(np.fft.fft(bruker_decays(path, 65536)[0], 65536))
    noise = np.percentile(
        [np.mean(abs(_band(spectrum, centre)) ** 2) for centre in range(3584, 62000, 1024)], 10
    )
    power = np.convolve(abs(spectrum) ** 2, np.hanning(257), "same")
    bands = []
    for centre in find_peaks(power, distance=768, prominence=1e-5 * power.max())[0]:
        if not 3000 < centre < 62000:
            continue
        band = _band(spectrum, centre)
        isolated = power[centre] > 10 * max(power[centre - 512], power[centre + 512])
        if isolated and np.mean(abs(band) ** 2) > 10 * noise:
            bands.append(band)
    return bands


def _band(spectrum: np.ndarray, centre: int) -> np.ndarray:
    """256 samples of the decay of the 1,024 bins around `centre`, after the filter's transient."""
    return np.fft.ifft(np.fft.ifftshift(spectrum[centre - 512 : centre + 512]))[4:260]
