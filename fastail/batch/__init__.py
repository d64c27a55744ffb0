"""Files in and out, grids and the Dask runner behind ``fastail batch`` and ``fastail grid``.

The interface is the command line, described in docs/batch.md: the modules here are private.
"""

__all__: list[str] = []
