"""Which files of a folder hold its rows, in what order, and what their folders' names add.

The listing and the rules are those of `pyarrow.dataset`. Importing that module loads pandas, which
takes as long as ten million rows, so only partitioned folders do.
"""

import posixpath
import re
import urllib.parse
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from fastail.batch._manifest import DRAFT_ENDING, MANIFEST, finished_parts
from fastail.batch._storage import Location

_MOST_NAMED = 20
_HIDDEN = re.compile(r"(^|/)[._]")
_MARKER = re.compile(r"(.*/)?(_SUCCESS|_(common_)?metadata|_(started|committed)_\d+|.*\.crc)")


def list_folder(folder: Location, output: Location | None) -> tuple[list[str], list[str]]:
    """The names of the files to read, in order, and of those to skip.

    A data set of fastail, at any depth, must be whole. The `output` of this run is no input.
    """
    names = sorted(folder.files())
    left_out = {name for name in names if _HIDDEN.search(name)}
    if output is not None and output.path.startswith(f"{folder.path}/"):
        own = output.path[len(folder.path) + 1 :]
        names = [n for n in names if not n.startswith((f"{own}/", f"{own}{DRAFT_ENDING}/"))]
    for manifest in [name for name in names if posixpath.basename(name) == MANIFEST]:
        prefix = manifest.removesuffix(MANIFEST)
        if not _HIDDEN.search(prefix):
            inside = {name.removeprefix(prefix) for name in names if name.startswith(prefix)}
            parts = finished_parts(folder / prefix[:-1] if prefix else folder, inside)
            left_out |= {prefix + name for name in inside.difference(parts)}
            names.remove(manifest)
    wanted = [name for name in names if name not in left_out]
    return _numbered_in_order(wanted), [name for name in names if name in left_out]


def _numbered_in_order(names: list[str]) -> list[str]:
    """Arrow's order, but for neighbours that differ only in numbers: part.10 follows part.9."""
    series = defaultdict(list)
    for place, name in enumerate(names):
        folder, base = posixpath.split(name)
        series[folder, re.sub("[0-9]+", "0", base)].append(place)
    ordered = names.copy()
    for places in series.values():
        members = sorted((names[place] for place in places), key=_numbers)
        for place, name in zip(places, members, strict=True):
            ordered[place] = name
    return ordered


def _numbers(name: str) -> list[int]:
    return [int(digits) for digits in re.findall("[0-9]+", name)]


def describe_skipped(folder: Location, names: Sequence[str]) -> str:
    """A note that names the files; the markers that writers leave come last."""
    ordered = sorted(names, key=lambda name: (bool(_MARKER.fullmatch(name)), name))
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return f"skipped in {folder.label}: {', '.join(map(repr, ordered[:_MOST_NAMED]))}{more}"


def partitions(folder: Location, names: Sequence[str]) -> tuple[pa.Schema, list[dict[str, Any]]]:
    """The columns that folders such as ``desk=a`` stand for, and their values for each file."""
    steps = [step for name in names for step in name.split("/")[:-1] if "=" in step]
    if not steps:
        return pa.schema([]), [{} for _ in names]
    import pyarrow.dataset as ds

    options = ds.FileSystemFactoryOptions(folder.path, ds.HivePartitioning.discover())
    paths = [(folder / name).path for name in names]
    try:
        factory = ds.FileSystemDatasetFactory(folder.system, paths, ds.ParquetFileFormat(), options)
        scheme = factory.finish().partitioning
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        # A key is always null, or the files hold it too and with another type, as Polars' do.
        keys = dict.fromkeys(urllib.parse.unquote(step.partition("=")[0]) for step in steps)
        scheme = ds.HivePartitioning(pa.schema([(key, pa.string()) for key in keys]))
    return scheme.schema, [ds.get_partition_keys(scheme.parse(f"/{name}")) for name in names]
