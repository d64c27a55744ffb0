"""Builds the C kernels once for each instruction set, the C library and the Cython extensions.

With FASTAIL_WERROR=1, a compiler's warning is an error.
"""

import json
import os
import platform
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.modified import newer_group

if sys.platform == "win32":
    sys.exit("fastail does not build on Windows: its kernels need GCC or Clang.")
MACOS = sys.platform == "darwin"
if MACOS:
    # The targets depend on the processor, so there is no universal build.
    os.environ.setdefault("ARCHFLAGS", f"-arch {platform.machine()}")
MACHINE = os.environ["ARCHFLAGS"].split()[-1] if MACOS else platform.machine()
PROCESSOR = {"arm64": "aarch64", "amd64": "x86_64"}.get(MACHINE, MACHINE)

KERNELS = Path("fastail/kernels")
KERNEL_FILES = sorted(str(path) for path in KERNELS.rglob("*.*"))
TOPICS = sorted(KERNELS.glob("*.c"))
PUBLIC_TOPICS = [c for c in TOPICS if "PUBLIC(" in c.with_suffix(".def").read_text("utf-8")]
DISPATCH = KERNELS / "dispatch" / "dispatch.c"
SETTINGS = json.loads((KERNELS / "targets.json").read_text())
TARGETS = SETTINGS.get(PROCESSOR, SETTINGS["other"])

INCLUDES = [str(KERNELS), "fastail/include"]
DEPENDS = [*KERNEL_FILES, "fastail/include/fastail.h", "setup.py"]
FLAGS = ["-O2", "-g0", *["-Werror"] * (os.environ.get("FASTAIL_WERROR") == "1")]
EXTENSION_FLAGS = [*FLAGS, "-fno-fast-math", "-ffp-contract=off", "-fno-math-errno"]
DIRECTIVES = {"language_level": 3, "boundscheck": False, "wraparound": False, "cdivision": True}

# Not a Python module. As an Extension it goes wherever they go: in a wheel, or in place.
LIBRARY = Extension("fastail.lib.libfastail", [str(DISPATCH)])
LIBRARY_FILE = "libfastail.dylib" if MACOS else "libfastail.so"


class BuildExtensions(build_ext):
    """Compiles the kernels once, and links them into both fastail._core and the C library."""

    def get_ext_filename(self, fullname: str) -> str:
        *packages, name = fullname.split(".")
        if name == "libfastail":
            return os.path.join(*packages, LIBRARY_FILE)
        return super().get_ext_filename(fullname)

    def compile_c(self, source: Path, folder: str, flags: list[str]) -> str:
        output = os.path.join(self.build_temp, folder)
        (built,) = self.compiler.object_filenames([str(source)], output_dir=output)
        if self.force or newer_group(DEPENDS, built):
            flags = [*FLAGS, *SETTINGS["flags"].split(), *flags]
            self.compiler.compile(
                [str(source)], output, include_dirs=INCLUDES, extra_postargs=flags
            )
        return built

    def compile_kernel(self, source: Path, target: str) -> str:
        flags = [f"-DFASTAIL_TARGET_{target}", *TARGETS[target].split()]
        return self.compile_c(source, target, flags)

    def link_library(self, objects: list[str]) -> str:
        path = self.get_ext_fullpath(LIBRARY.name)
        dispatch = self.compile_c(DISPATCH, "public", ["-DFASTAIL_PUBLIC_ONLY"])
        # Python's own linker command would make a bundle on macOS, and add its search paths.
        if MACOS:
            shared = ["-dynamiclib", "-install_name", f"@rpath/{LIBRARY_FILE}", "-arch", MACHINE]
        else:
            shared = ["-shared", f"-Wl,-soname,{LIBRARY_FILE}", "-Wl,--no-undefined"]
        if self.force or newer_group([dispatch, *objects], path):
            self.compiler.link_executable(
                [dispatch, *objects], path, libraries=["m"], extra_preargs=shared
            )
        return path

    def build_extensions(self) -> None:
        modules = {e.name: e for e in self.extensions if e is not LIBRARY}
        with ThreadPoolExecutor(self.parallel or os.cpu_count()) as pool:
            jobs = [(source, target) for source in TOPICS for target in TARGETS]
            compiled = pool.map(lambda job: self.compile_kernel(*job), jobs)
            for translated in cythonize(
                list(modules.values()),
                build_dir="build/cython",
                compiler_directives=DIRECTIVES,
                force=self.force,
            ):
                module = modules[translated.name]
                if '.h"' in Path(module.sources[0]).read_text("utf-8"):
                    module.depends = list(DEPENDS)
                module.sources = translated.sources
            objects = dict(zip(jobs, compiled, strict=True))

            core = modules["fastail._core"]
            core.extra_objects = [*objects.values(), self.compile_c(DISPATCH, "all", [])]
            core.depends += core.extra_objects

            public = [built for (source, _), built in objects.items() if source in PUBLIC_TOPICS]
            capi = modules["fastail.capi"]
            capi.extra_objects = [self.link_library(public)]
            capi.extra_link_args = [f"-Wl,-rpath,{'@loader_path' if MACOS else '$ORIGIN'}/lib"]

            list(pool.map(self.build_extension, modules.values()))

    def copy_extensions_to_source(self) -> None:
        self.mkpath("fastail/lib")
        super().copy_extensions_to_source()


def cython_module(source: Path) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[numpy.get_include(), *INCLUDES],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
        extra_compile_args=EXTENSION_FLAGS,
        libraries=["m"],
    )


setup(
    cmdclass={"build_ext": BuildExtensions},
    ext_modules=[LIBRARY, *map(cython_module, sorted(Path("fastail").rglob("*.pyx")))],
)
