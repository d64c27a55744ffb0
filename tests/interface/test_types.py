"""The stubs are current and whole, and tell a type checker the truth."""

import ast
import subprocess
import sys
import typing
from pathlib import Path

import mpmath
import numpy as np
import pytest

import fastail
from tools import stubs

ROOT = Path(__file__).parents[2]
PROGRAM = Path(__file__).with_name("program.py")


def test_the_stubs_are_current():
    files = stubs.files().items()
    stale = [str(path) for path, text in files if path.read_text(encoding="utf-8") != text]
    assert not stale, "run python -m tools.stubs"


def test_the_stubs_declare_every_released_name():
    def declared(body, prefix):
        for node in body:
            name = node.target.id if isinstance(node, ast.AnnAssign) else getattr(node, "name", "")
            yield f"{prefix}.{name}"
            if isinstance(node, ast.ClassDef):
                yield from declared(node.body, f"{prefix}.{name}")

    names = set()
    for module in stubs.MODULES:
        text = Path(module.__file__).with_suffix(".pyi").read_text(encoding="utf-8")
        names.update(declared(ast.parse(text).body, module.__name__))
    released = (ROOT / "tests/data/released_names.txt").read_text(encoding="utf-8").split()
    # A family inherits the declarations of Copula.
    inherited = {f".{name}" for name in dir(fastail.copulas.Copula)}
    released = [x for x in released if not x.startswith(("fastail.jax.", "fastail.torch."))]
    missing = [x for x in released if x not in names and not x.endswith(tuple(inherited))]
    assert missing == []


def test_mypy_finds_the_types_and_the_mistakes_of_a_program(tmp_path):
    """Not with the project's settings: a user has the stubs, and those alone."""
    settings = tmp_path / "mypy.ini"
    settings.write_text("[mypy]\nstrict = True\n[mypy-matplotlib.*]\nfollow_imports = skip\n"
                        "follow_imports_for_stubs = True\n")  # fmt: skip
    options = ["--config-file", settings, "--cache-dir", ROOT / ".mypy_cache/program"]
    command = [sys.executable, "-m", "mypy", *options, PROGRAM]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_values_have_the_types_that_the_program_asserts():
    checked = []

    def assert_type(value, kind):
        assert isinstance(value, typing.get_origin(kind) or kind), len(checked)
        if isinstance(value, np.ndarray):
            assert np.dtype[value.dtype.type] == typing.get_args(kind)[1], len(checked)
        checked.append(value)

    module = ast.parse(PROGRAM.read_text(encoding="utf-8"))
    module.body = [x for x in module.body if getattr(x, "module", "") != "fastail._types"]
    names = {"__name__": "program", "Mpf": mpmath.mpf, "Array": np.typing.NDArray[np.float64]}
    exec(compile(module, PROGRAM, "exec"), names)
    names["assert_type"] = assert_type
    names["valid"](np.array([0.25, 0.5]))
    assert checked


@pytest.mark.parametrize("name", ["jax", "torch"])
def test_a_framework_that_is_absent_is_an_attribute_error(name, monkeypatch):
    monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, f"fastail.{name}", raising=False)
    monkeypatch.delitem(vars(fastail), name, raising=False)
    with pytest.raises(AttributeError, match=rf"fastail\[{name}\]"):
        getattr(fastail, name)
