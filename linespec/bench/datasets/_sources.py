"""Where the built-in sets come from: the folder `shipped`, or a public repository."""

from pathlib import Path

import numpy as np


def shipped(name: str) -> np.ndarray:
    """The slices of a set that comes with linespec, (slices, N)."""
    return np.load(Path(__file__).with_name("shipped") / f"{name}.npy")


def github(url: str, commit: str, path: str, sha256: str) -> tuple[str, str]:
    """An entry of `DOWNLOADS`, for the file at `path` in one commit of the repository at `url`."""
    repository = url.removeprefix("https://github.com/")
    return f"https://raw.githubusercontent.com/{repository}/{commit}/{path}", f"sha256:{sha256}"
