"""Where the C interface is installed, and how this copy of fastail runs."""

import platform
import sys
from importlib import metadata
from pathlib import Path

from . import __version__, _core
from ._conventions import worker_count

_PACKAGE = Path(__file__).resolve().parent
LIBRARY = _PACKAGE / "lib" / ("libfastail.dylib" if sys.platform == "darwin" else "libfastail.so")
_DEPENDENCIES = ("numpy", "scipy", "mpmath", "pyarrow", "matplotlib", "dask", "numba")


def get_include() -> str:
    """Return the directory that holds ``fastail.h``.

    Returns
    -------
    str
        For a compiler's include path.

    Examples
    --------
    >>> from pathlib import Path
    >>> Path(fastail.get_include(), "fastail.h").is_file()
    True
    """
    return str(_PACKAGE / "include")


def _escaped(path: str | Path) -> str:
    """As pkg-config prints a path, so that make and a shell's eval keep it in one piece."""
    return "".join(c if c.isalnum() or c in "/._-+@:,=" else "\\" + c for c in str(path))


def cflags() -> str:
    """The compiler's flags for a program that includes ``fastail.h``."""
    return f"-I{_escaped(get_include())}"


def libs() -> str:
    """The linker's flags. The program records where the library is, and finds it when run."""
    directory = _escaped(LIBRARY.parent)
    return f"-L{directory} -Wl,-rpath,{directory} -lfastail -lm"


def cmake_dir() -> str:
    """The value of ``fastail_DIR`` with which CMake's ``find_package`` finds this copy."""
    return str(_PACKAGE / "cmake")


def _version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "not installed"


def show_config() -> None:
    """Print the instruction set in use, the threads, the C interface's files and the versions.

    Examples
    --------
    >>> fastail.show_config()
    fastail: ...
    instruction set: ...
    """
    facts = {
        "fastail": __version__,
        "instruction set": _core.ISA,
        "available": ", ".join(_core.available_isas()),
        "threads": worker_count(None),
        "platform": f"{platform.system()} {platform.machine()}",
        "include": get_include(),
        "library": LIBRARY,
        "python": platform.python_version(),
        **{name: _version(name) for name in _DEPENDENCIES},
    }
    for name, value in facts.items():
        print(f"{name + ':':<17}{value}")
