"""Format 1 of the data set: a folder of Parquet parts, and a manifest that says how it was made."""

import json
from collections.abc import Container
from typing import Any

from fastail.batch._storage import Location

MANIFEST = "_fastail.json"
BAD_ROWS_KEY = "fastail.bad_rows"
DRAFT_ENDING = ".incomplete"
_FORMAT = "fastail-dataset"
_VERSION = 1


def part_name(index: int) -> str:
    return f"part-{index:06d}.parquet"


def read_manifest(folder: Location) -> dict[str, Any] | None:
    """The manifest of a folder, if it has one."""
    place = folder / MANIFEST
    if not place.is_file():
        return None
    try:
        manifest: dict[str, Any] = json.loads(place.read())
        ours, version = manifest["format"] == _FORMAT, manifest["version"]
    except (ValueError, KeyError, TypeError):
        ours = False
    if ours and version != _VERSION:
        raise ValueError(
            f"{place.label} has format version {version}; this fastail reads {_VERSION}"
        )
    if not ours or not {"run", "complete"} <= manifest.keys():
        raise ValueError(f"{place.label} is damaged")
    return manifest


def manifest_text(run: dict[str, Any], **state: int) -> bytes:
    manifest = {"format": _FORMAT, "version": _VERSION, **state, "run": run}
    return json.dumps(manifest, indent=2).encode() + b"\n"


def unfinished(folder: Location) -> ValueError:
    return ValueError(f"{folder.label} is unfinished; repeat the command that began it to resume")


def finished_parts(folder: Location, present: Container[str]) -> list[str]:
    """The parts of a data set, provided that it is finished and that all are `present`."""
    manifest = read_manifest(folder)
    if manifest is None or not manifest["complete"]:
        raise unfinished(folder)
    names = [part_name(index) for index in range(manifest["parts"])]
    for name in names:
        if name not in present:
            raise ValueError(f"{folder.label} has lost {name}")
    return names
