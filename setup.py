"""Builds the Cython extensions, and the C kernels once for each instruction set."""

import os
import platform
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("fastail/kernels")
INCLUDES = [str(KERNELS), "fastail/include"]
# Contraction is off so that every target rounds alike; the kernels ask for each FMA by name.
FLAGS = ["-O2", "-g0", "-ffp-contract=off", "-fno-math-errno"]
KERNEL_FLAGS = [*FLAGS, "-std=c11", "-fvisibility=hidden", "-fno-trapping-math", "-Wno-psabi"]
X86_FMA = ["-mavx2", "-mfma"]
TARGETS = {
    "x86_64": {"AVX512": [*X86_FMA, "-mavx512f", "-mavx512dq"], "AVX2": X86_FMA, "FMA": X86_FMA},
    "aarch64": {"NEON": []},
    "arm64": {"NEON": []},
}.get(platform.machine(), {}) | {"SCALAR": []}


class BuildExtensions(build_ext):
    """Links the kernels into fastail._core."""

    def compile_kernel(self, source: Path, target: str) -> str:
        (built,) = self.compiler.compile(
            [str(source)],
            output_dir=os.path.join(self.build_temp, target),
            macros=[(f"FASTAIL_TARGET_{target}", None)],
            include_dirs=INCLUDES,
            extra_postargs=KERNEL_FLAGS + TARGETS[target],
        )
        return built

    def build_extensions(self) -> None:
        jobs = [(source, target) for source in sorted(KERNELS.glob("*.c")) for target in TARGETS]
        jobs.append((KERNELS / "dispatch/dispatch.c", "SCALAR"))
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            objects = list(pool.map(lambda job: self.compile_kernel(*job), jobs))
        core = next(e for e in self.extensions if e.name == "fastail._core")
        core.extra_objects = objects
        core.depends += [str(path) for path in KERNELS.rglob("*.*")]
        super().build_extensions()


extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[numpy.get_include(), *INCLUDES],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_2_0_API_VERSION")],
        extra_compile_args=FLAGS,
        libraries=["m"],
    )
    for source in sorted(Path("fastail").rglob("*.pyx"))
]

setup(
    cmdclass={"build_ext": BuildExtensions},
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
        },
    ),
)
