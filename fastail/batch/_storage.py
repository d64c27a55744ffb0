"""Files and folders, on this machine or behind a URL."""

import contextlib
import dataclasses
import errno
import functools
import io
import os
import secrets
import shutil
import urllib.parse
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Any, TypeVar

import pyarrow.fs
from pyarrow.fs import FileInfo, FileSelector, FileSystem, FileType

from fastail._files import replacing
from fastail.batch._urls import is_url, local_path, plain_url, without_credentials

REQUESTS_AT_ONCE = 32
_ARROW_SCHEMES = ("s3", "gs", "gcs", "abfs", "abfss", "hdfs", "viewfs")
_MOST_COPIED_BY_S3 = 5 * 2**30

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@functools.lru_cache(maxsize=8)
def _connect(url: str, session: str) -> tuple[FileSystem, str]:
    """The file system of a URL and the path within it. Each `session` has its own."""
    if not url:
        return pyarrow.fs.LocalFileSystem(), ""
    scheme, _, rest = url.partition("://")
    if scheme.lower() in _ARROW_SCHEMES:
        rest = urllib.parse.quote(rest, safe="%/:=&?@+")
        system, path = FileSystem.from_uri(f"{scheme.lower()}://{rest}")
        return system, path
    try:
        import fsspec
    except ModuleNotFoundError:
        raise ImportError(f"{scheme}:// needs fsspec: pip install fsspec") from None
    served, path = fsspec.url_to_fs(url)
    return pyarrow.fs.PyFileSystem(pyarrow.fs.FSSpecHandler(served)), path


@dataclasses.dataclass(frozen=True)
class Location:
    """A file or a folder. It pickles as a name, so a worker connects with its own credentials."""

    label: str
    """The name for messages, which holds no credentials."""
    path: str = dataclasses.field(repr=False)
    url: str = dataclasses.field(default="", repr=False)
    session: str = dataclasses.field(default="", repr=False)

    @classmethod
    def of(cls, text: str) -> "Location":
        """The location that a user's path or URL names."""
        session, text = secrets.token_hex(8), local_path(text)
        if not text:
            raise ValueError("the name of a file is empty")
        if not is_url(text):
            absolute = os.path.realpath if os.pardir in text.split(os.sep) else os.path.abspath
            return cls(text.rstrip("/") or text, absolute(text), "", session)
        place = cls(plain_url(text).rstrip("/"), "", text, session)
        with place.errors():
            return dataclasses.replace(place, path=_connect(text, session)[1].rstrip("/"))

    def __truediv__(self, name: str) -> "Location":
        return self.extended(f"/{name}")

    def extended(self, ending: str) -> "Location":
        """The location whose name is this one's followed by `ending`."""
        return dataclasses.replace(self, label=self.label + ending, path=self.path + ending)

    @property
    def is_local(self) -> bool:
        return not self.url

    @property
    def system(self) -> FileSystem:
        return _connect(self.url, self.session)[0]

    @contextlib.contextmanager
    def errors(self) -> Iterator[None]:
        """Turn whatever a storage library raises into an `OSError` that names this location."""
        try:
            yield
        except (ImportError, MemoryError):
            raise
        except Exception as error:
            number = errno.ENOENT if isinstance(error, FileNotFoundError) else None
            number = getattr(error, "errno", None) or number
            if number == errno.ENOENT or (number and self.is_local):
                raise OSError(number, os.strerror(number), self.label) from None
            reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
            raise OSError(errno.EIO, without_credentials(reason, self.url), self.label) from None

    def _info(self) -> FileInfo:
        with self.errors():
            return self.system.get_file_info(self.path)

    def is_file(self) -> bool:
        return os.path.isfile(self.path) if self.is_local else self._info().is_file

    def is_folder(self) -> bool:
        if self.is_local:
            return os.path.isdir(self.path)
        return bool(self._info().type == FileType.Directory)

    def size(self) -> int:
        return os.path.getsize(self.path) if self.is_local else int(self._info().size or 0)

    def files(self) -> list[str]:
        """The files at any depth in this folder, by their names within it."""
        with self.errors():
            selector = FileSelector(self.path, allow_not_found=True, recursive=True)
            found = self.system.get_file_info(selector)
        return [each.path[len(self.path) :].lstrip("/") for each in found if each.is_file]

    def map(self, function: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        """Apply a function that asks this storage for a little; far away, many at a time."""
        if self.is_local:
            return [function(item) for item in items]
        with ThreadPoolExecutor(REQUESTS_AT_ONCE) as pool:
            return list(pool.map(function, items))

    def open(self) -> IO[bytes]:
        """The file, for reading, without a buffer."""
        with self.errors():
            return io.FileIO(self.path) if self.is_local else self.system.open_input_file(self.path)

    def read(self) -> bytes:
        with self.open() as file, self.errors():
            return file.read()

    def stamp(self, file: Any) -> str:
        """What changes whenever the `file` that is open here is written again."""
        with self.errors():
            if self.is_local:
                status = os.fstat(file.fileno())
                return f"{status.st_size} {status.st_mtime_ns}"
            return f"{file.size()} {file.metadata().get('ETag') or self._info().mtime_ns}"

    @contextlib.contextmanager
    def creating(self) -> Iterator[IO[bytes]]:
        """A new file under a name that no reader looks for, since a failure may leave a part."""
        if self.is_local:
            with _relabelled(self), replacing(self.path, durable=True) as file:
                yield file
            return
        with self.errors():
            stream = self.system.open_output_stream(self.path, compression=None)
        try:
            yield _Upload(stream, self)  # type: ignore[misc]
            with self.errors():
                stream.close()
        except BaseException:
            # Arrow cannot abandon an upload: closing a stream publishes it.
            with contextlib.suppress(OSError), self.errors():
                stream.close()
            self.discard()
            raise

    def write(self, data: bytes) -> None:
        """Store a small file. Only a local one is sure to appear whole."""
        with self.creating() as file:
            file.write(data)

    @contextlib.contextmanager
    def replacing(self) -> Iterator[IO[bytes]]:
        """A file that takes this remote one's place when the block ends without an error."""
        folder = self.path.rpartition("/")[0]
        draft = dataclasses.replace(self, path=f"{folder}/.fastail-{secrets.token_hex(8)}.part")
        with draft.creating() as file:
            yield file
        try:
            if self.system.type_name == "s3" and draft.size() > _MOST_COPIED_BY_S3:
                with self.errors():
                    pyarrow.fs.copy_files(draft.path, self.path, self.system, self.system)
                draft.discard()
            else:
                draft.move(self)
        except BaseException:
            draft.discard()
            raise

    def move(self, target: "Location") -> None:
        """Rename a file. An object store copies it on the server, and the copy appears whole."""
        with target.errors():
            if self.is_local:
                os.replace(self.path, target.path)
            else:
                self.system.move(self.path, target.path)

    def make_folder(self) -> None:
        with self.errors():
            if self.system.type_name not in ("s3", "gcs"):  # There a name may hold any slashes.
                self.system.create_dir(self.path, recursive=not self.is_local)

    def remove(self) -> None:
        with self.errors():
            self.system.delete_file(self.path)

    def discard(self) -> None:
        """Remove a file or a folder that nothing depends on, if that can be done."""
        with contextlib.suppress(OSError), self.errors():
            if not self.is_folder():
                self.remove()
            elif self.is_local:
                shutil.rmtree(self.path, ignore_errors=True)
            else:
                self.system.delete_dir(self.path)


@contextlib.contextmanager
def _relabelled(place: Location) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.filename == place.path:
            error.filename = place.label
        raise


class _Upload(io.RawIOBase):
    """A remote stream whose errors name its location."""

    def __init__(self, stream: Any, place: Location) -> None:
        self._stream, self._place = stream, place

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        with self._place.errors():
            self._stream.write(data)
        return memoryview(data).nbytes
