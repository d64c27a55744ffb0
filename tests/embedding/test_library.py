"""The C library and the Cython module: their signatures, their symbols and their bits."""

import ctypes
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from toolchain import run, tool

import fastail
from fastail import _config, capi, ufuncs

DATA = Path(__file__).parents[1] / "data"
RELEASED = DATA / "released_signatures.h"
CASES = np.genfromtxt(DATA / "kernel_cases.csv", delimiter=",", names=True, dtype=None)
DOUBLES = np.ctypeslib.ndpointer(np.float64, flags="C")

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads ELF symbols")


def declarations(path):
    """``{name: declaration}``, with the spacing made uniform."""
    text = re.sub(r"\(\s+|\s+\)", lambda m: m[0].strip(), Path(path).read_text())
    found = re.finditer(r"^(?:double|void) (fastail_\w+)\([^)]*\)", text, re.MULTILINE)
    return {match[1]: " ".join(match[0].split()) for match in found}


def symbols(option):
    listing = run(*tool("nm"), "--dynamic", option, "--portability", _config.LIBRARY)
    return {line.split()[0].partition("@")[0] for line in listing.splitlines()}


def test_signatures_are_frozen():
    assert declarations(Path(fastail.get_include(), "fastail.h")) == declarations(RELEASED)


def test_every_ufunc_has_both_forms():
    names = {f"fastail_{name}{form}" for name in ufuncs.__all__ for form in ("", "_array")}
    assert names == set(declarations(RELEASED))


def test_cython_signatures_are_frozen():
    capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )
    exported = {
        f"fastail_{name}": re.sub(r"const|\s", "", capsule_name(capsule).decode())
        for name, capsule in capi.__pyx_capi__.items()
    }
    released = {
        name: re.sub(r"const|\s", "", re.sub(r"\w+(?=[(,)])", "", declaration))
        for name, declaration in declarations(RELEASED).items()
    }
    assert exported == released


@linux_only
def test_only_the_interface_is_exported():
    assert symbols("--defined-only") - {"_init", "_fini"} == set(declarations(RELEASED))


@linux_only
def test_the_library_needs_no_python_and_no_allocator():
    needed = symbols("--undefined-only")
    assert "getenv" in needed
    assert not [name for name in needed if re.search("Py|alloc|free|memalign|mmap|dup", name)]


@pytest.mark.parametrize(
    ("compiler", "variable", "language"),
    [("cc", "CC", ["-xc", "-std=c99"]), ("c++", "CXX", ["-xc++", "-std=c++98"])],
)
def test_header_is_strictly_standard(compiler, variable, language):
    strict = ["-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"]
    source = '#include <fastail.h>\n#include "fastail.h"\n'
    include = f"-I{fastail.get_include()}"
    assert run(*tool(compiler, variable), *language, *strict, include, "-", input=source) == ""


@pytest.mark.parametrize("name", ufuncs.__all__)
def test_same_bits_as_the_ufunc(name):
    library, ufunc = ctypes.CDLL(str(_config.LIBRARY)), getattr(ufuncs, name)
    cases = CASES[CASES["function"] == name]
    columns = [np.append(cases[f"x{i}"], [np.nan, 2.0]) for i in range(ufunc.nin)]
    expected = ufunc(*columns)
    bound = cases["tolerance"] * np.maximum(abs(cases["value"]), cases["floor"])
    assert cases.size and (abs(expected[:-2] - cases["value"]) <= bound).all()

    scalar = ctypes.CFUNCTYPE(*[ctypes.c_double] * (1 + ufunc.nin))((f"fastail_{name}", library))
    np.testing.assert_array_equal(list(map(scalar, *columns)), expected)

    array = getattr(library, f"fastail_{name}_array")
    array.argtypes, array.restype = [ctypes.c_size_t, *[DOUBLES] * (1 + ufunc.nin)], None
    array(expected.size, *columns, columns[0])
    np.testing.assert_array_equal(columns[0], expected)


def test_c_reports_an_instruction_set_that_it_cannot_use(tmp_path):
    (tmp_path / "app.c").write_text(
        "#include <fastail.h>\nint main(void) { return fastail_bvn_cdf(0, 0, 1) != 0.5; }\n"
    )
    flags = shlex.split(f"{_config.cflags()} {_config.libs()}")
    run(*tool("cc", "CC"), "app.c", *flags, "-o", "app", cwd=tmp_path)
    environment = os.environ | {"FASTAIL_ISA": "vax"}
    done = subprocess.run([tmp_path / "app"], env=environment, capture_output=True, text=True)
    assert done.returncode == 0
    assert "FASTAIL_ISA=vax is not an instruction set of this CPU" in done.stderr


def test_flags_keep_an_awkward_path_in_one_piece(monkeypatch):
    monkeypatch.setattr(_config, "LIBRARY", Path("/my $HOME/it's/libfastail.so"))
    assert shlex.split(_config.libs())[:2] == ["-L/my $HOME/it's", "-Wl,-rpath,/my $HOME/it's"]


def test_show_config_names_the_forced_instruction_set():
    code = "import fastail; fastail.show_config()"
    printed = run(sys.executable, "-c", code, env=os.environ | {"FASTAIL_ISA": "scalar"})
    assert re.search(r"^instruction set: +scalar$", printed, re.MULTILINE)
