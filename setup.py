"""Builds the C kernels, the C library and the Cython extensions.

This file lists the steps. Ninja runs them in parallel in build/, and repeats only those whose
inputs changed. Two variables of the environment steer it:

    FASTAIL_BUILD_ISAS   "all" (the default), "best" for this CPU, or names such as "avx512,avx2"
    FASTAIL_WERROR=1     a compiler's warning is an error
"""

import json
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

import Cython
import ninja
import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

if sys.platform == "win32":
    sys.exit("On Windows only fastail's C library builds, with CMake: see docs/embedding.md.")
MACOS = sys.platform == "darwin"
if MACOS:
    # The targets depend on the processor, so there is no universal build.
    os.environ.setdefault("ARCHFLAGS", f"-arch {platform.machine()}")
MACHINE = os.environ["ARCHFLAGS"].split()[-1] if MACOS else platform.machine()
PROCESSOR = {"arm64": "aarch64", "amd64": "x86_64"}.get(MACHINE, MACHINE)

KERNELS = Path("fastail/kernels")
DISPATCH = KERNELS / "dispatch"
SETTINGS = json.loads((KERNELS / "targets.json").read_text())
INSTRUCTION_SETS = SETTINGS["instruction_sets"].get(
    PROCESSOR, SETTINGS["instruction_sets"]["other"]
)

BUILD = Path("build")
# The kernels need no Python, so all versions of it share their objects.
FOR_PYTHON = BUILD / f"{sysconfig.get_config_var('SOABI')}-numpy{numpy.__version__}"
INCLUDES = [f"-I{KERNELS}", "-Ifastail/include"]
FLAGS = ["-O2", "-g0", *["-Werror"] * (os.environ.get("FASTAIL_WERROR") == "1"), *INCLUDES]
EXTENSION_FLAGS = [
    *FLAGS,
    *("-fno-fast-math", "-ffp-contract=off", "-fno-math-errno"),
    *(f"-I{numpy.get_include()}", f"-I{sysconfig.get_path('include')}"),
    "-DNPY_NO_DEPRECATED_API=NPY_2_0_API_VERSION",
]
DIRECTIVES = {"boundscheck": False, "wraparound": False, "cdivision": True, "binding": False}

# Cython's support code, such as memoryviews, compiled once for all the modules.
SHARED = "fastail._cython_support"
# Not a Python module. As an Extension it goes wherever they go: in a wheel, or in place.
LIBRARY = "fastail.lib.libfastail"
LIBRARY_FILE = "libfastail.dylib" if MACOS else "libfastail.so"
MODULES = {".".join(x.with_suffix("").parts): x for x in sorted(Path("fastail").rglob("*.pyx"))}


def wanted_instruction_sets() -> list[str]:
    wanted = os.environ.get("FASTAIL_BUILD_ISAS") or "all"
    cpu = Path("/proc/cpuinfo")
    if wanted == "best" and cpu.exists():
        features = set(cpu.read_text().split())
        return [next(k for k, v in INSTRUCTION_SETS.items() if features.issuperset(v["needs"]))]
    names = list(INSTRUCTION_SETS) if wanted in ("all", "best") else wanted.split(",")
    if not set(names) <= set(INSTRUCTION_SETS):
        sys.exit(f"FASTAIL_BUILD_ISAS must be all, best or some of {','.join(INSTRUCTION_SETS)}.")
    return names


def write_if_changed(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists() or path.read_text() != text:
        path.write_text(text)


def all_rows() -> str:
    """The text of all.def, which lists every kernel."""
    tables = [f'#include "{x.relative_to(KERNELS)}"\n' for x in sorted(KERNELS.rglob("*.def"))]
    families = [f"FAMILY_ROWS({x.stem})\n" for x in sorted(KERNELS.glob("families/*.c"))]
    return "".join(tables + families)


def is_in_library(source: Path) -> bool:
    table = source.with_suffix(".def")
    has_public_rows = table.exists() and "PUBLIC(" in table.read_text("utf-8")
    return has_public_rows or source.name in SETTINGS["called_by_public_kernels"]


def translate() -> dict[str, Path]:
    """Each module's C. Cython takes seconds to start, so one process does all that have changed."""
    modules = cythonize(
        [Extension(SHARED, []), *(Extension(name, [str(x)]) for name, x in MODULES.items())],
        build_dir=str(FOR_PYTHON / f"cython{Cython.__version__}"),
        shared_utility_qualified_name=SHARED,
        language_level=3,
        compiler_directives=DIRECTIVES,
    )
    return {module.name: Path(module.sources[0]) for module in modules}


class Steps:
    """A Ninja file in the making."""

    def __init__(self) -> None:
        self.text = f"builddir = {BUILD}\nrule run\n  command = $line\n  description = $title\n"
        self.text += "  depfile = $out.dep\n  deps = gcc\n"

    def add(self, title: str, command: Iterable[object], output: Path, *inputs: Path) -> Path:
        """A command that makes `output`. It may list further inputs in `output`.dep."""
        line = shlex.join(map(str, command)).replace("$", "$$")
        self.text += f"build {output}: run {' '.join(map(str, inputs))}\n"
        self.text += f"  line = {line}\n  title = {title}\n"
        return output

    def compile(self, title: str, compiler: list[str], output: Path, *inputs: Path) -> Path:
        """The first input is the source."""
        command = [*compiler, "-MMD", "-MF", f"{output}.dep", "-c", inputs[0], "-o", output]
        return self.add(f"Compiling {title}", command, output, *inputs)

    def link(self, linker: list[str], output: Path, inputs: list[Path]) -> Path:
        command = [*linker, *inputs, "-lm", "-o", output]
        return self.add(f"Linking {output.name}", command, output, *inputs)

    def run(self, jobs: int | None) -> None:
        write_if_changed(BUILD / "build.ninja", self.text)
        program = shutil.which("ninja", path=ninja.BIN_DIR) or "ninja"
        command = [program, "-f", BUILD / "build.ninja", f"-j{jobs or os.cpu_count()}"]
        if subprocess.run(command).returncode:
            sys.exit("fastail did not build: the compiler's messages are above.")


class BuildExtensions(build_ext):
    """Compiles the kernels once, and links them into both fastail._core and the C library."""

    def get_ext_filename(self, fullname: str) -> str:
        *packages, name = fullname.split(".")
        if name == "libfastail":
            return os.path.join(*packages, LIBRARY_FILE)
        return super().get_ext_filename(fullname)

    def add_kernels(self, steps: Steps) -> tuple[list[Path], Path]:
        """Returns the objects of all the kernels, and the C library."""
        compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC"))
        compiler += shlex.split(f"{os.environ.get('ARCHFLAGS', '')} {os.environ.get('CFLAGS', '')}")
        c = [*compiler, "-fPIC", *FLAGS, *SETTINGS["flags"].split()]

        def compile_c(source: Path, folder: str, *flags: str, after: Iterable[Path] = ()) -> Path:
            name = source.relative_to(KERNELS)
            output = BUILD / "kernels" / folder / name.with_suffix(".o")
            return steps.compile(f"{name} ({folder})", [*c, *flags], output, source, *after)

        names = wanted_instruction_sets()
        targets = dict.fromkeys(x for name in names for x in INSTRUCTION_SETS[name]["targets"])
        sources = sorted(x for x in KERNELS.rglob("*.c") if x.parent != DISPATCH)
        every, public = [], []
        for target in targets:
            flags = [f"-DFASTAIL_TARGET_{target}", *SETTINGS["targets"][target].split()]
            precompiled = []
            if target.startswith("AVX"):  # Reading this header takes a second for each source.
                header = BUILD / "kernels" / target / "intrinsics.h"
                write_if_changed(header, "#include <immintrin.h>\n")
                command, output = [*c, *flags, "-xc-header"], header.with_suffix(".h.gch")
                precompiled = [steps.compile(f"immintrin.h ({target})", command, output, header)]
                flags += ["-fpch-preprocess", "-include", str(header)]
            for source in sources:
                every.append(compile_c(source, target, *flags, after=precompiled))
                public += every[-1:] * is_in_library(source)

        write_if_changed(BUILD / "generated" / "all.def", all_rows())
        rows, built = f"-I{BUILD / 'generated'}", [f"-DFASTAIL_HAS_{x.upper()}" for x in names]
        only = "-DFASTAIL_PUBLIC_ONLY"
        every.append(compile_c(DISPATCH / "dispatch.c", "all", rows, *built))
        public.append(compile_c(DISPATCH / "dispatch.c", "public", rows, only, *built))
        public.append(compile_c(DISPATCH / "interface.c", "public", rows))

        # Python's own linker command would make a bundle on macOS, and add its search paths.
        if MACOS:
            shared = ["-dynamiclib", "-install_name", f"@rpath/{LIBRARY_FILE}"]
        else:
            shared = ["-shared", f"-Wl,-soname,{LIBRARY_FILE}", "-Wl,--no-undefined"]
        link = [*compiler, *shared, *shlex.split(os.environ.get("LDFLAGS", ""))]
        return every, steps.link(link, BUILD / "kernels" / LIBRARY_FILE, public)

    def add_module(
        self, steps: Steps, name: str, translated: Path, linked: list[Path], flags: list[str]
    ) -> Path:
        own = [f"-I{MODULES[name].parent}"] if name in MODULES else ["-O1"]
        compiler = [*self.compiler.compiler_so, *EXTENSION_FLAGS, *own]
        built = steps.compile(name, compiler, translated.with_suffix(".o"), translated)
        return steps.link(
            [*self.compiler.linker_so, *flags], built.with_suffix(".so"), [built, *linked]
        )

    def build_extensions(self) -> None:
        steps = Steps()
        kernels, library = self.add_kernels(steps)
        linked = {"fastail._core": kernels, "fastail.capi": [library]}
        flags = {"fastail.capi": [f"-Wl,-rpath,{'@loader_path' if MACOS else '$ORIGIN'}/lib"]}
        built = {
            name: self.add_module(steps, name, source, linked.get(name, []), flags.get(name, []))
            for name, source in translate().items()
        }
        steps.run(self.parallel)
        for name, path in {LIBRARY: library, **built}.items():
            target = Path(self.get_ext_fullpath(name))
            target.parent.mkdir(parents=True, exist_ok=True)
            target.unlink(missing_ok=True)  # A running program may have it mapped.
            shutil.copy2(path, target)

    def copy_extensions_to_source(self) -> None:
        self.mkpath("fastail/lib")
        super().copy_extensions_to_source()


setup(
    cmdclass={"build_ext": BuildExtensions},
    ext_modules=[Extension(name, []) for name in (LIBRARY, SHARED, *MODULES)],
)
