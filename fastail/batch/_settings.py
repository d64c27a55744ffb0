"""The limits of the commands, and what a user may say about a file."""

from dataclasses import dataclass

MOST_LINE_BYTES = 2**20
MOST_COLUMNS = 16_384
MOST_TITLE_LINES = 100
MOST_CELLS = 50_000_000
MOST_DPS = 1000
MOST_AXIS_POINTS = 10**7
MOST_GRID_POINTS = 10**11
MOST_PARTS = 10**6

# A piece is the unit of work. A few are in memory at a time, whatever the size of the file.
PIECE_ROWS = 2**17
PIECE_BYTES = 2**22

# The rows in a part of a data set: when they pass through the client, when they do not, with --dps.
PART_ROWS = 2**18
DIRECT_PART_ROWS = 2**20
PRECISE_PART_ROWS = 256
MOST_PART_BYTES = 2**28


@dataclass(frozen=True)
class ReadOptions:
    """How a file is written; whatever is None is detected."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    names: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Cluster:
    """How a run uses Dask."""

    scheduler: str
    part_rows: int | None = None
    direct: bool = False
    """Whether the workers read and write the storage themselves."""
    implied: bool = False
    """Whether a URL asked for that, and not the user."""
