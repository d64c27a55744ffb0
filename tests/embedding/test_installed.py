"""Builds a wheel, and the examples against that wheel, outside the checkout."""

import os
import shutil
import site
import sys
import sysconfig
import tarfile
import venv
import zipfile
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats
from toolchain import run, tool

ROOT = Path(__file__).parents[2]
CORRELATIONS = [-0.9, -0.5, 0.0, 0.5, 0.9]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    dist = tmp_path_factory.mktemp("dist")
    # In the checkout, where the objects are compiled already. setuptools would keep stale files.
    for staging in ROOT.glob("build/lib.*"):
        shutil.rmtree(staging)
    run(sys.executable, "-m", "build", "--no-isolation", "--wheel", "--outdir", dist, ROOT)
    return next(dist.glob("*.whl"))


@pytest.fixture(scope="module")
def shell(wheel, tmp_path_factory):
    """Runs a command line where fastail is the wheel, and its dependencies are this Python's."""
    prefix = tmp_path_factory.mktemp("venv")
    venv.create(prefix, symlinks=True)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    paths = [prefix / "bin", sysconfig.get_path("scripts"), os.environ["PATH"]]
    environment["PATH"] = os.pathsep.join(map(str, paths))
    pip = [sys.executable, "-m", "pip", "--python", prefix / "bin" / "python"]
    run(*pip, "install", "--no-deps", "--no-index", "--no-compile", wheel, env=environment)
    packages = next(prefix.glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))

    def shell(line, directory):
        return run("sh", "-ec", line, cwd=directory, env=environment)

    found = shell("python -c 'import fastail; print(fastail.__file__)'", prefix)
    assert Path(found).is_relative_to(prefix)
    return shell


@pytest.fixture
def example(tmp_path):
    return lambda language: shutil.copytree(ROOT / "examples" / language, tmp_path / language)


def price_by_quadrature(rho):
    """The examples' option: its payoff, integrated over the score of the asset that pays."""
    rate, expiry = 0.03, 1.5
    spread_1, spread_2 = 0.25 * expiry**0.5, 0.35 * expiry**0.5
    trigger = (np.log(110 / 100) - rate * expiry) / spread_1 + spread_1 / 2
    exercise = (np.log(85 / 80) - rate * expiry) / spread_2 + spread_2 / 2

    def payoff(z):
        gain = 80 * np.exp(spread_2 * z - spread_2**2 / 2) - 85 * np.exp(-rate * expiry)
        return gain * stats.norm.sf(trigger, rho * z, (1 - rho**2) ** 0.5) * stats.norm.pdf(z)

    return integrate.fixed_quad(payoff, exercise, 12, n=200)[0]


def check_quotes(printed):
    rho, price, sensitivity = np.loadtxt(printed.splitlines()[-len(CORRELATIONS) :], unpack=True)
    below, at, above = (np.vectorize(price_by_quadrature)(rho + step) for step in (-1e-5, 0, 1e-5))
    assert rho.tolist() == CORRELATIONS
    np.testing.assert_allclose(price, at, rtol=1e-10)
    np.testing.assert_allclose(sensitivity, (above - below) / 2e-5, rtol=1e-7)


def test_wheel_holds_the_package_and_no_kernel_source(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    wanted = [*ROOT.glob("fastail/**/*.py"), *ROOT.glob("fastail/**/*.pyi")]
    wanted += [ROOT / "fastail" / name for name in ("py.typed", "capi.pxd", "include/fastail.h")]
    assert {str(path.relative_to(ROOT)) for path in wanted} <= names
    assert not [name for name in names if name.endswith((".c", ".pyx", ".def"))]
    for source in ROOT.glob("fastail/**/*.pyx"):
        module = source.relative_to(ROOT).with_suffix("")
        assert f"{module}{sysconfig.get_config_var('EXT_SUFFIX')}" in names


def test_sdist_holds_every_source(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--sdist", "--outdir", tmp_path, ROOT)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    kinds = {".py", ".pyx", ".pxd", ".pxi", ".c", ".h", ".def", ".json", ".cmake"}
    sources = [x for x in ROOT.glob("fastail/**/*") if x.suffix in kinds]
    assert {"setup.py", "CMakeLists.txt", *(str(x.relative_to(ROOT)) for x in sources)} <= names


def test_c_program_from_the_docs(shell, tmp_path):
    page = (ROOT / "docs" / "embedding.md").read_text()
    (tmp_path / "app.c").write_text(page.partition("```c\n")[2].partition("```")[0])
    shell("cc app.c $(fastail config --cflags --libs) -o app", tmp_path)
    printed = run(tmp_path / "app", env={})
    assert printed == page.partition("```text\n")[2].partition("```")[0]
    np.testing.assert_allclose(float(printed.split()[0]), 1.7886605485901852e-21, rtol=1e-11)


def test_cython_module_from_the_docs(shell, tmp_path):
    page = (ROOT / "docs" / "embedding.md").read_text()
    source = page.partition("```cython\n")[2].partition("```")[0]
    (tmp_path / "app.pyx").write_text(f"{source}\nprint(both_default(0, 0.5))\n")
    shell("python -m Cython.Build.Cythonize -i app.pyx", tmp_path)
    np.testing.assert_allclose(float(shell("python -c 'import app'", tmp_path)), 1 / 3, rtol=1e-14)


def test_cpp_example(shell, example):
    tool("c++")
    build = "c++ two_asset.cpp $(fastail config --cflags --libs) -Wall -Werror -o two_asset"
    check_quotes(shell(f"{build}; ./two_asset", example("cpp")))


def test_cpp_example_with_cmake(shell, example):
    tool("c++")
    build = 'cmake -B build -Dfastail_DIR="$(fastail config --cmake-dir)"; cmake --build build'
    check_quotes(shell(f"{build}; build/two_asset", example("cpp")))


def test_cython_example(shell, example):
    build = "python -m Cython.Build.Cythonize -i two_asset.pyx"
    check_quotes(shell(f"{build}; python -c 'import two_asset as m; m.main()'", example("cython")))


def test_numba_example_and_its_cache(shell, example):
    directory = example("numba")
    check_quotes(shell("python two_asset.py", directory))
    again = shell("NUMBA_DEBUG_CACHE=1 python two_asset.py", directory)
    assert "data loaded" in again and "data saved" not in again
    check_quotes(again)
