"""Writes a data set, so that no reader can take some of its parts for the whole.

Whoever computes a part writes it to the run's staging folder, under a name that is never used
twice. The client alone moves one such attempt to the part's own name. So a task that is retried, or
a worker that outlives its run, writes nothing that a reader will see.
"""

import abc
import contextlib
import dataclasses
import fcntl
import json
import os
import re
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import pyarrow.parquet as pq

from fastail.batch._manifest import (
    BAD_ROWS_KEY,
    DRAFT_ENDING,
    MANIFEST,
    finished_parts,
    manifest_text,
    part_name,
    read_manifest,
)
from fastail.batch._storage import Location

_STAGING = ".attempts-"
_PART = re.compile(r"part-(\d{6})\.parquet")
_BARRIER = "incomplete.parquet"
_BARRIER_TEXT = b"This data set is unfinished. Repeat the fastail command that began it.\n"


@dataclasses.dataclass(frozen=True)
class Staging:
    """The folder for one run's attempts. A file in it, the lease, exists while the run lasts."""

    folder: Location

    def _file(self, name: str) -> Location:
        return dataclasses.replace(self.folder / name, label=self.folder.label)

    def begin(self) -> None:
        self.folder.make_folder()
        self._file("lease").write(b"")

    def is_live(self) -> bool:
        return self._file("lease").is_file()

    def check(self) -> None:
        """Raise unless the lease is to be seen from here."""
        self._file("lease").open().close()

    def end(self) -> None:
        self._file("lease").discard()
        self.folder.discard()

    @contextlib.contextmanager
    def attempt(self) -> Iterator[tuple[Location, IO[bytes]]]:
        """A new file, which stays only if the run is still on when it is written."""
        self.check()
        place = self._file(secrets.token_hex(16))
        with place.creating() as file:
            yield place, file
        try:
            self.check()
        except OSError:
            place.discard()
            raise

    def keep(self, data: bytes) -> Location:
        """Store bytes as a new file."""
        with self.attempt() as (place, file):
            file.write(data)
        return place


class DataSet(abc.ABC):
    """A data set being written; `run` holds everything that decides its content."""

    def __init__(self, folder: Location, run: dict[str, Any]) -> None:
        self.folder = folder
        self.kept: dict[int, tuple[int, int]] = {}
        """The rows and the bad rows of each part that an earlier run wrote."""
        self._run = json.loads(json.dumps(run))
        self._draft = folder.extended(DRAFT_ENDING)
        staging = self._draft / f"{_STAGING}{secrets.token_hex(8)}"
        self.staging = Staging(dataclasses.replace(staging, label=self._draft.label))

    @staticmethod
    def at(folder: Location, run: dict[str, Any]) -> "DataSet":
        """The kind that suits the storage."""
        if "/" not in folder.path:  # The staging folder beside it would be another bucket.
            raise ValueError(f"{folder.label} is a whole bucket; give -o a folder within it")
        if not folder.is_local:
            return _Barred(folder, run)
        if os.path.islink(folder.path):
            folder = Location.of(os.path.realpath(folder.path))
        return _Renamed(folder, run)

    @property
    @abc.abstractmethod
    def _parts(self) -> Location:
        """Where the parts and the manifest are while the run lasts."""

    @abc.abstractmethod
    def _claimed(self) -> contextlib.AbstractContextManager[None]:
        """Make this the one run that writes here, with its manifest and its staging folder."""

    @abc.abstractmethod
    def finish(self, **totals: int) -> None:
        """Mark the data set complete."""

    def finished(self) -> dict[str, Any] | None:
        """The manifest, if this very run has finished before. Another run's files are refused."""
        present = set(self.folder.files()) if self.folder.is_folder() else set()
        if not (present or self.folder.is_file()):
            return None
        manifest = self._check(self.folder)
        if not manifest["complete"] and self._parts == self.folder:
            return None
        finished_parts(self.folder, present)
        return manifest

    def _check(self, folder: Location) -> dict[str, Any]:
        manifest = read_manifest(folder)
        if manifest is None:
            raise ValueError(
                f"{folder.label} exists and is no data set of fastail; choose another -o"
            )
        for key in sorted(self._run.keys() | manifest["run"].keys()):
            then, now = (json.dumps(run.get(key))[:200] for run in (manifest["run"], self._run))
            if manifest["run"].get(key) != self._run.get(key):
                raise ValueError(
                    f"{folder.label} was begun with other arguments ({key} was {then} "
                    f"and is now {now}); remove it, or choose another -o"
                )
        return manifest

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        """Begin or resume."""
        with self._claimed():
            found = [int(m[1]) for name in self._parts.files() if (m := _PART.fullmatch(name))]
            counts = zip(found, self._parts.map(self._counts, found), strict=True)
            self.kept = {index: pair for index, pair in counts if pair}
            yield

    def _counts(self, index: int) -> tuple[int, int] | None:
        """The rows and the bad rows of a part, or None if it is damaged."""
        with (self._parts / part_name(index)).open() as file:
            try:
                footer = pq.read_metadata(file)
                return footer.num_rows, int(footer.metadata[BAD_ROWS_KEY.encode()])
            except (OSError, ValueError, KeyError, TypeError):
                return None

    def write(self, index: int, part: bytes | Location) -> None:
        """Store one part: its bytes, or a worker's attempt."""
        self._put(part_name(index), part)

    def _put(self, name: str, content: bytes | Location) -> None:
        """Give a file its name in one step, which fails once the run's lease has ended."""
        attempt = self.staging.keep(content) if isinstance(content, bytes) else content
        attempt.move(self._parts / name)

    def _end_other_runs(self) -> None:
        folders = {name.partition("/")[0] for name in self._draft.files()}
        for name in folders:
            if name.startswith(_STAGING) and not self.staging.folder.path.endswith(name):
                Staging(self._draft / name).end()


class _Renamed(DataSet):
    """On a file system, the folder's name ends in ``.incomplete`` until one last step."""

    @property
    def _parts(self) -> Location:
        return self._draft

    @contextlib.contextmanager
    def _claimed(self) -> Iterator[None]:
        draft = Path(self._draft.path)
        with self._draft.errors():
            draft.mkdir(exist_ok=True)
            lock = os.open(draft, os.O_RDONLY)
        with contextlib.ExitStack() as stack:
            stack.callback(os.close, lock)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ValueError(f"another run is writing {self._draft.label}") from None
            except OSError:
                pass  # Some network file systems have no locks; the lease then decides.
            for litter in draft.glob(".fastail-*.part"):
                litter.unlink()
            if any(draft.iterdir()):
                self._check(self._draft)
            else:
                (self._draft / MANIFEST).write(manifest_text(self._run, complete=False))
            stack.callback(self._leave)
            self.staging.begin()
            self._end_other_runs()
            yield

    def _leave(self) -> None:
        self.staging.end()
        # A run that wrote no part must not stand in the way of one with mended arguments.
        with contextlib.suppress(OSError):
            if os.listdir(self._draft.path) == [MANIFEST]:
                self._draft.discard()

    def finish(self, **totals: int) -> None:
        self.staging.check()
        self.staging.end()
        (self._draft / MANIFEST).write(manifest_text(self._run, complete=True, **totals))
        self._draft.move(self.folder)


class _Barred(DataSet):
    """Where no folder can be renamed, a file that is not Parquet stops readers until the end.

    Nor are there locks. A new run ends the lease of any other, which stops at its next step.
    """

    @property
    def _parts(self) -> Location:
        return self.folder

    @contextlib.contextmanager
    def _claimed(self) -> Iterator[None]:
        self.staging.begin()
        try:
            self._end_other_runs()
            self.folder.make_folder()
            if self.folder.files():
                self._check(self.folder)
            self._put(MANIFEST, manifest_text(self._run, complete=False))
            self._put(_BARRIER, _BARRIER_TEXT)
            yield
        except (OSError, ValueError):
            if not self.staging.is_live():
                raise ValueError(f"another run has taken over {self.folder.label}") from None
            raise
        finally:
            with contextlib.suppress(OSError):
                self._leave()

    def _leave(self) -> None:
        if self.staging.is_live() and set(self.folder.files()) == {MANIFEST, _BARRIER}:
            self.folder.discard()
        self.staging.end()
        if not self._draft.files():
            self._draft.discard()

    def finish(self, **totals: int) -> None:
        self.staging.check()
        # In this order, a run that dies in between is resumed like any other.
        (self.folder / _BARRIER).remove()
        self._put(MANIFEST, manifest_text(self._run, complete=True, **totals))
