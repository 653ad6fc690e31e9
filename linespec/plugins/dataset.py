"""A data set: slices of measured records, the way its field loses samples, and its credit.

A data set is a `.npy` file of slices by N, or a Python file that defines

    def load(files) -> array of slices by N

The slices are real or complex, and no sample is missing. The module may also set:

DOWNLOADS
    {file name: (address, "sha256:...")}. Each file is fetched once, checked and cached. `files` maps the same
    names to local paths.
HIDING
    What goes missing in this field, as keywords of the scenario `measured`: `pattern`, `hidden`, `length`.
REMOVE_MEAN
    True if the field subtracts a record's mean before anything else.
FIELD, CREDIT, LICENCE, URL
    Text for `linespec datasets`, the report and the bibliography.
SHAPE
    (slices, N), which `load` is then held to.
"""

import functools
import hashlib
import logging
import os
import re
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from linespec.plugins import discovery
from linespec.plugins.plugin import Plugin, suggest

CACHE_VARIABLE = "LINESPEC_DATA"  # names the folder of downloaded files
OFFLINE_VARIABLE = "LINESPEC_OFFLINE"  # if it is set, nothing is downloaded
TIMEOUT = 20  # seconds that a server may stay silent
MIN_LENGTH = 8
MAX_ENTRIES = 50_000_000
HIDING_KEYS = ("pattern", "hidden", "length")
DEFAULT_HIDING = {"pattern": "random", "hidden": 0.5}


class DatasetUnavailable(ValueError):
    """A file of a data set is not in the cache, and was not downloaded."""


class Dataset(Plugin):
    """A module that defines `load`, as this module's docstring describes."""

    KIND, FUNCTION, ARGUMENTS = "dataset", "load", 1

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_downloads()
        if not isinstance(self.hiding, dict) or "pattern" not in self.hiding:
            raise ValueError(f"HIDING of {self} must be a dict with a pattern, such as {DEFAULT_HIDING}")
        for key in self.hiding:
            if key not in HIDING_KEYS:
                raise ValueError(f"HIDING of {self} has the unknown key '{key}'{suggest(key, HIDING_KEYS)}")

    def _check_downloads(self) -> None:
        form = f"DOWNLOADS of {self} must map each file name to (address, 'sha256:' and 64 hex digits)"
        if not isinstance(self.downloads, dict):
            raise ValueError(form)
        for name, source in self.downloads.items():
            if not isinstance(name, str) or not re.fullmatch(r"[^./\\][^/\\]*", name):
                raise ValueError(f"DOWNLOADS of {self}: {name!r} must be a plain file name, with no folder")
            match source:
                case (str(), str(checksum)) if re.fullmatch("(sha256:)?[0-9a-fA-F]{64}", checksum):
                    pass
                case _:
                    raise ValueError(f"{form}, but '{name}' has {source!r:.120}")

    @property
    def downloads(self) -> dict[str, tuple[str, str]]:
        return getattr(self.module, "DOWNLOADS", {})

    @property
    def hiding(self) -> dict[str, Any]:
        return getattr(self.module, "HIDING", DEFAULT_HIDING)

    @property
    def remove_mean(self) -> bool:
        return bool(getattr(self.module, "REMOVE_MEAN", False))

    @property
    def built_in(self) -> bool:
        return self.module.__name__.startswith("linespec.bench.")

    @property
    def shape(self) -> tuple[int, ...]:
        """(slices, N). A built-in set gives it without its files."""
        return self.module.SHAPE if self.built_in else self.slices.shape

    @functools.cached_property
    def identity(self) -> str:
        """A hash that names the set's contents. A built-in set gives it without its files."""
        if self.built_in:  # its code and its shipped slices count in the point's fingerprint
            checksums = [checksum for _, checksum in self.downloads.values()]
            return hashlib.sha256(" ".join([self.name, *checksums]).encode()).hexdigest()
        # Single precision, so that the last bits of a maths library do not change the hash.
        rounded = (self.slices / abs(self.slices).max(axis=1, keepdims=True)).astype("<c8")
        return hashlib.sha256(rounded.tobytes()).hexdigest()

    def files(self, *, fetch: bool = True) -> dict[str, Path]:
        """The local path of each of its downloads, checked against its checksum.

        Parameters
        ----------
        fetch : bool
            Whether to download a file that is absent or altered.

        Raises
        ------
        DatasetUnavailable
            If a file is not here. The message is one line, and says where to put the file by hand.
        """
        paths = {}
        for name, (address, checksum) in self.downloads.items():
            path = paths[name] = cache_folder() / name
            fault = _fault(path, checksum)
            if fault and fetch:
                failure = _download(address, checksum, path)
                fault = f"{fault}, and {failure}" if failure else ""
            if fault:
                raise DatasetUnavailable(
                    f"{self}: {name} {fault}. To add it by hand, save {address} as {path}"
                )
        return paths

    @functools.cached_property
    def slices(self) -> np.ndarray:
        """The checked, read-only slices, (slices, N). The first use downloads the files."""
        files = self.files()
        try:
            found = self.function(files)
        except (Exception, SystemExit) as error:
            raise ValueError(f"{self} {self.raised(error)}") from error
        try:
            slices = _checked(found)
        except ValueError as error:
            raise ValueError(f"{self} {error}") from None
        declared = getattr(self.module, "SHAPE", slices.shape)
        if not np.array_equal(declared, slices.shape):
            raise ValueError(f"{self} has the shape {slices.shape}, but its SHAPE is {declared}")
        return slices


def _checked(found: Any) -> np.ndarray:
    try:
        array = np.asarray(found)
    except ValueError:
        raise ValueError("has slices of different lengths: cut them to one length") from None
    if array.dtype.kind not in "iufc":
        raise ValueError(f"must be an array of real or complex numbers, not {found!r:.40}")
    if array.ndim != 2 or not len(array) or array.shape[1] < MIN_LENGTH:
        raise ValueError(f"has the shape {array.shape}, not slices by N with N of {MIN_LENGTH} or more")
    if array.size > MAX_ENTRIES:
        raise ValueError(f"has {array.size:,} samples, above the limit of {MAX_ENTRIES:,}")
    slices = np.array(array, complex if array.dtype.kind == "c" else float)
    incomplete = ~np.isfinite(slices).all(axis=1) | np.ma.getmaskarray(found).any(axis=1)
    if incomplete.any():
        raise ValueError(
            f"has a missing or infinite sample in slice {incomplete.argmax()}: all must be known"
        )
    constant = (slices == slices[:, :1]).all(axis=1)
    if constant.any():
        raise ValueError(f"has nothing to recover in slice {constant.argmax()}, which is constant")
    slices.flags.writeable = False
    return slices


def load(name: str | Path) -> Dataset:
    """The data set of this name, or the one in this `.py` or `.npy` file. Nothing is downloaded yet."""
    if not str(name).endswith(".npy"):
        return _first_instance(discovery.load_as(Dataset, name))
    path = Path(name).resolve()
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    status = path.stat()
    return _from_array_file(path, (status.st_mtime_ns, status.st_size))


@functools.lru_cache(maxsize=64)
def _first_instance(dataset: Dataset) -> Dataset:
    """The first equal one that was loaded, so that a process cuts the slices once."""
    return dataset


@functools.lru_cache(maxsize=8)
def _from_array_file(path: Path, version: tuple[int, int]) -> Dataset:
    """`version` makes the cache miss when the file has changed."""
    try:
        array = np.lib.format.open_memmap(path, mode="r")
    except (ValueError, OSError, EOFError) as error:
        raise ValueError(f"{path} is not a NumPy array file of numbers: {error}") from None
    module = ModuleType(path.stem)
    vars(module).update(__file__=str(path), load=lambda files: array)
    return Dataset(path.stem, module)


def cache_folder() -> Path:
    """Where downloads are kept: `LINESPEC_DATA` if that is set, or else the user's cache."""
    if folder := os.environ.get(CACHE_VARIABLE):
        return Path(folder).expanduser().resolve()
    import pooch  # slow to import

    return Path(pooch.os_cache("linespec"))


def _fault(path: Path, checksum: str) -> str:
    """What is wrong with a cached file, or nothing."""
    try:
        with path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except (FileNotFoundError, NotADirectoryError):
        return "is not here"
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    return "" if found == checksum.removeprefix("sha256:").lower() else "is here with the wrong checksum"


def _download(address: str, checksum: str, path: Path) -> str:
    """Try once, and return why it failed, or nothing. Pooch moves a file into place only if it is right."""
    if os.environ.get(OFFLINE_VARIABLE, "") not in ("", "0"):
        return f"{OFFLINE_VARIABLE} forbids downloads"
    if not address.startswith(("http://", "https://")):
        return "its address starts with neither http:// nor https://"
    import pooch  # slow to import
    from requests import exceptions

    pooch.get_logger().setLevel(logging.WARNING)
    try:
        pooch.retrieve(
            address,
            checksum.lower(),
            path.name,
            path.parent,
            downloader=pooch.HTTPDownloader(timeout=TIMEOUT),
        )
    except exceptions.HTTPError as error:
        return f"the server answered with status {error.response.status_code}"  # type: ignore[union-attr]
    except exceptions.ChunkedEncodingError:
        return "the download was cut off"
    except exceptions.RequestException as error:
        return f"the download failed ({type(error).__name__})"
    except ValueError:
        return "the download has the wrong checksum, so it was cut off or altered"
    except OSError:
        return f"{path.parent} cannot be written to ({CACHE_VARIABLE} names another folder)"
    return ""


class Description(NamedTuple):
    """What is shown of a data set. All is plain text, and any but the name and the field may be empty."""

    name: str
    field: str
    summary: str = ""
    credit: str = ""
    licence: str = ""
    url: str = ""
    shipped: bool = False  # its slices come with linespec, and so may be published with it

    @property
    def key(self) -> str:
        """Its BibTeX key."""
        return "data-" + re.sub(r"[^A-Za-z0-9]+", "-", self.name)

    @property
    def bibtex(self) -> str:
        """One `@misc` entry with its credit and its licence."""
        fields = {
            "author": self.credit and f"{{{_latex(self.credit)}}}",
            "title": f"{{{_latex(f'Data set {self.name}: {self.summary}'.rstrip(':. '))}}}",
            "howpublished": _latex(self.url),
            "note": self.licence and f"Licence: {_latex(self.licence)}",
        }
        body = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
        return f"@misc{{{self.key},\n{body}}}"


def describe(name: str | Path) -> Description:
    """A set's field and credit, without its files. A set that is unknown or broken has only its name."""
    try:
        found = load(name)
    except ValueError:
        return Description(Path(name).stem, Path(name).stem)
    field, credit, licence, url = (
        str(getattr(found.module, constant, "")) for constant in ("FIELD", "CREDIT", "LICENCE", "URL")
    )
    shipped = found.built_in and not found.downloads
    return Description(found.name, field or found.name, found.summary, credit, licence, url, shipped)


def _latex(text: str) -> str:
    """Text that LaTeX prints as it is. Braces become commands, since BibTeX counts even escaped ones."""
    named = {"\\": "backslash", "{": "braceleft", "}": "braceright", "~": "asciitilde", "^": "asciicircum"}
    escapes = {sign: rf"\text{name}{{}}" for sign, name in named.items()} | {c: f"\\{c}" for c in "#$%&_"}
    return " ".join(text.split()).translate(str.maketrans(escapes))
