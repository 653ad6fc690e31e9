"""The built-in methods. A wheel holds them here; a checkout keeps them in its top-level `methods/`."""

from linespec.paths import METHODS
from linespec.plugins.loading import importing

__path__ = [str(METHODS)]

importing.guard_numba_cache()
