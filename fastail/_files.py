"""Files that appear whole or not at all."""

import contextlib
import errno
import io
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO


def is_device(path: str | os.PathLike[str]) -> bool:
    """Whether `path` is a pipe, a terminal or the like, which can be written but not replaced."""
    if os.fspath(path) in ("/dev/stdout", "/dev/stderr") or os.fspath(path).startswith("/dev/fd/"):
        return True
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str], *, durable: bool = False) -> Iterator[BinaryIO]:
    """Yield a binary file that takes the place of `path` when the block ends without an error.

    An earlier file keeps its permissions and the symbolic links to it. Its successor is flushed to
    the disk first, as is any file that is `durable`. An `OSError` from writing names `path`.
    """
    if is_device(path):
        with _blaming(path), open(path, "ab") as device:
            yield device
        return
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), os.fspath(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), os.fspath(path))
    draft = target.with_name(f".fastail-{secrets.token_hex(8)}.part")
    try:
        with _blaming(path, draft), _open_draft(draft) as file:
            if target.exists():
                with contextlib.suppress(OSError):  # Some file systems have no permissions.
                    os.fchmod(file.fileno(), target.stat().st_mode & 0o7777)
            yield file
            file.flush()
            if durable or target.exists():
                os.fsync(file.fileno())
            if not draft.exists():
                _give_name(file, draft)
        with _blaming(path, draft):
            os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


class _Temporary(io.FileIO):
    def write(self, data: Any) -> int:
        with _blaming(f"a temporary file in {tempfile.gettempdir()} (set by TMPDIR)"):
            return super().write(data)


def temporary() -> BinaryIO:
    """A file without a name. If its disk fills up, the error says which that is."""
    with tempfile.TemporaryFile() as file:
        return io.BufferedRandom(_Temporary(os.dup(file.fileno()), "r+"))


@contextlib.contextmanager
def _blaming(path: str | os.PathLike[str], draft: Path | None = None) -> Iterator[None]:
    """Put the name that the user knows on errors that have none, or the draft's."""
    try:
        yield
    except OSError as error:
        if error.errno is not None and error.filename in (None, str(draft)):
            error.filename, error.filename2 = os.fspath(path), None
        raise


def _open_draft(draft: Path) -> BinaryIO:
    """Open a new file; on Linux it has no name yet, so that even SIGKILL leaves nothing behind."""
    if hasattr(os, "O_TMPFILE") and os.path.isdir("/proc/self/fd"):
        with contextlib.suppress(OSError):
            return open(os.open(draft.parent, os.O_TMPFILE | os.O_RDWR, 0o666), "r+b")
    return open(draft, "x+b")


def _give_name(file: BinaryIO, name: Path) -> None:
    try:
        # Any directory descriptor makes Python call linkat, which can follow the link in /proc.
        os.link(f"/proc/self/fd/{file.fileno()}", name, src_dir_fd=file.fileno())
    except OSError:
        file.seek(0)
        with open(name, "xb") as copy:
            os.fchmod(copy.fileno(), os.fstat(file.fileno()).st_mode & 0o7777)
            shutil.copyfileobj(file, copy)
            copy.flush()
            os.fsync(copy.fileno())
