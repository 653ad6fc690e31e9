"""Reading a plug-in's declarations, importing its file, and caching its numba kernels."""
