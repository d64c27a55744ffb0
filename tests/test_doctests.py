"""Runs the examples in the docstrings, the README and the pages under docs/."""

import doctest
import importlib
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from command_line import succeed

import fastail

ROOT = Path(__file__).parents[1]
PACKAGE = Path(fastail.__file__).parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
FLOAT = re.compile(r"(?<![\w.])(-?\d+(?:\.\d*(?:e[-+]?\d+)?|e[-+]?\d+))(?![\w.])")
BLOCK = re.compile(r"(?s)```(pycon|sh)\n(.*?)```")
# `make test` installs neither; `make test-frameworks` runs the examples that need them.
FRAMEWORKS = re.compile(r">>> import (jax|torch)\b")

PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if page.exists() and "```pycon" in page.read_text(encoding="utf-8")
]
MODULES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


def same_number(want, got):
    """Whether `got` rounds to the digits of `want`, or is within 1e-13 of it."""
    want, got = Decimal(want), Decimal(got)
    _, digits, exponent = want.as_tuple()
    if len(digits) > 17:
        return want == got
    rounding = Decimal(5).scaleb(exponent - 1) if len(digits) > 2 else 0
    return abs(want - got) <= max(rounding, abs(want) * Decimal("1e-13"))


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        if super().check_output(want, got, optionflags):
            return True
        wanted, found = FLOAT.split(want), FLOAT.split(got)
        return (
            len(wanted) == len(found)
            and all(a.split() == b.split() for a, b in zip(wanted[::2], found[::2], strict=True))
            and all(map(same_number, wanted[1::2], found[1::2]))
        )


def run(tests):
    runner, report = doctest.DocTestRunner(Checker(), verbose=False, optionflags=FLAGS), []
    results = [runner.run(test, out=report.append, clear_globs=False) for test in tests]
    assert not any(result.failed for result in results), "".join(report)
    assert any(result.attempted for result in results)


@pytest.fixture(autouse=True)
def _in_temporary_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    if name in ("fastail.jax", "fastail.torch"):
        pytest.importorskip(name.removeprefix("fastail."))
    module = importlib.import_module(name)
    finder, names = doctest.DocTestFinder(), {"np": np, "fastail": fastail}
    tests = finder.find(module, extraglobs=names)
    for key, value in vars(module).items():  # Classes that give the package as their module.
        if isinstance(value, type) and value.__module__ == "fastail":
            tests += finder.find(value, key, module=False, extraglobs=names)
    run(tests)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_pages(page):
    """The blocks run in order. So do a tutorial's commands, whose files its examples share."""
    text = page.read_text(encoding="utf-8")
    names = {"np": np, "fastail": fastail, "__name__": "__main__"}
    for block in BLOCK.finditer(text):
        kind, body = block.groups()
        if kind == "pycon":
            for framework in FRAMEWORKS.findall(body):
                pytest.importorskip(framework)
            line = text.count("\n", 0, block.start(2))
            test = doctest.DocTestParser().get_doctest(body, names, page.name, str(page), line)
            run([test])
            names = test.globs
        elif page.parent.name == "tutorials":
            for command in body.splitlines():
                succeed(command.removeprefix("fastail "))
