"""Read a file as people save it: bytes -> table -> time and value columns -> samples on a grid."""

from linespec.readers.memory import from_arrays
from linespec.readers.record import Record, read
from linespec.readers.table import Hints
from linespec.readers.times.axis import Axis

__all__ = ["Axis", "Hints", "Record", "from_arrays", "read"]
