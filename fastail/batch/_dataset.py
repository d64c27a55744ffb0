"""The partitioned Parquet data set: a folder of parts, and a manifest that says how it was made.

While a run is under way the folder's name ends in ``.incomplete``. It gets its own name in one
step at the end, so no reader can take some of the parts for the whole.
"""

import contextlib
import fcntl
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from fastail._files import replacing

MANIFEST = "_fastail.json"
BAD_ROWS_KEY = "fastail.bad_rows"
_FORMAT = "fastail-dataset"
_VERSION = 1


def _unfinished(folder: Path) -> Path:
    return folder.with_name(folder.name + ".incomplete")


def _part_name(index: int) -> str:
    return f"part-{index:06d}.parquet"


def _read_manifest(folder: Path) -> dict[str, Any] | None:
    path = folder / MANIFEST
    if not path.is_file():
        return None
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        ours, version = manifest["format"] == _FORMAT, manifest["version"]
    except (ValueError, KeyError, TypeError):
        ours = False
    if ours and version != _VERSION:
        raise ValueError(f"{path} has format version {version}; this fastail reads {_VERSION}")
    if not ours or not {"run", "complete"} <= manifest.keys():
        raise ValueError(f"{path} is damaged")
    return manifest


def parquet_files(folder: Path) -> list[Path]:
    """The files of a data set in order, provided that it is finished."""
    manifest = _read_manifest(folder if folder.is_dir() else _unfinished(folder))
    if not folder.is_dir() or (manifest is not None and not manifest["complete"]):
        raise ValueError(f"{folder} is unfinished; repeat the command that began it to resume")
    if manifest is not None:
        files = [folder / _part_name(index) for index in range(manifest["parts"])]
        if lost := [file for file in files if not file.is_file()]:
            raise ValueError(f"{folder} has lost {lost[0].name}")
        return files
    files = [file for file in folder.glob("*.parquet") if file.name[0] not in "._"]
    if not files:
        raise ValueError(f"{folder} is a folder without Parquet files")
    # Shorter names first, so that part.10 follows part.9.
    return sorted(files, key=lambda file: (len(file.name), file.name))


class DataSet:
    """A data set being written; `run` holds everything that decides its content."""

    def __init__(self, folder: Path, run: dict[str, Any]) -> None:
        self.folder = Path(os.path.realpath(folder)) if folder.is_symlink() else folder
        self._draft = _unfinished(self.folder)
        self._run = json.loads(json.dumps(run))

    def finished(self) -> dict[str, Any] | None:
        """The manifest, if this very run has finished before. Anything else there is refused."""
        if not self.folder.exists() or (self.folder.is_dir() and not any(self.folder.iterdir())):
            return None
        manifest = self._check(self.folder)
        parquet_files(self.folder)
        return manifest

    def _check(self, folder: Path) -> dict[str, Any]:
        manifest = _read_manifest(folder) if folder.is_dir() else None
        if manifest is None:
            raise ValueError(f"{folder} exists and is no data set of fastail; choose another -o")
        for key in sorted(self._run.keys() | manifest["run"].keys()):
            then, now = manifest["run"].get(key), self._run.get(key)
            if then != now:
                raise ValueError(
                    f"{folder} was begun with other arguments ({key} was {json.dumps(then)[:200]} "
                    f"and is now {json.dumps(now)[:200]}); remove it, or choose another -o"
                )
        return manifest

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        """Begin or resume, and keep other runs out."""
        self._draft.mkdir(exist_ok=True)
        lock = os.open(self._draft, os.O_RDONLY)
        try:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ValueError(f"another run is writing {self._draft}") from None
            except OSError:
                pass  # Some network file systems have no locks; equal runs write equal parts.
            for litter in self._draft.glob(".fastail-*.part"):
                litter.unlink()
            if any(self._draft.iterdir()):
                self._check(self._draft)
            else:
                self._write_manifest(complete=False)
            yield
        finally:
            # A run that wrote no part must not stand in the way of one with mended arguments.
            with contextlib.suppress(OSError, ValueError):
                if os.listdir(self._draft) == [MANIFEST] and self._check(self._draft):
                    (self._draft / MANIFEST).unlink()
                    self._draft.rmdir()
            os.close(lock)

    def counts(self, index: int) -> tuple[int, int] | None:
        """The rows and the bad rows of a part, or None if it has yet to be written."""
        try:
            footer = pq.read_metadata(self._draft / _part_name(index))
            return footer.num_rows, int(footer.metadata[BAD_ROWS_KEY.encode()])
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def write(self, index: int, part: bytes) -> None:
        """Store one part."""
        with replacing(self._draft / _part_name(index), durable=True) as file:
            file.write(part)

    def finish(self, parts: int, rows: int, bad_rows: int) -> None:
        """Mark the data set complete, and give it its name."""
        self._write_manifest(complete=True, parts=parts, rows=rows, bad_rows=bad_rows)
        os.rename(self._draft, self.folder)

    def _write_manifest(self, **state: int) -> None:
        manifest = {"format": _FORMAT, "version": _VERSION, **state, "run": self._run}
        with replacing(self._draft / MANIFEST, durable=True) as file:
            file.write(json.dumps(manifest, indent=2).encode() + b"\n")
