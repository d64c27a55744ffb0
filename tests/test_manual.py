"""The manual's commands run, its links lead somewhere, and it leaves nothing out."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import start, succeed

import fastail

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]


def commands():
    """Each ``fastail`` line, and the output shown for it or None.

    A tutorial's commands run with its examples, in test_doctests.py.
    """
    for page in (page for page in PAGES if page.parent.name != "tutorials"):
        for kind, block in re.findall(r"(?s)```(sh|console)\n(.*?)```", page.read_text("utf-8")):
            lines = block.replace("\\\n", "").splitlines(keepends=True)
            shown = "".join(lines[1:]) if kind == "console" else None
            for line in lines:
                if found := re.match(r"(?:\$ )?fastail (.*)", line):
                    words = shlex.split(found[1], comments=True)
                    words = ["local" if word.startswith("tcp://") else word for word in words]
                    yield pytest.param(words, shown, id=f"{page.stem}-{words[0]}")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """A folder with the files that the commands name."""
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "docs" / "images").mkdir(parents=True)
    points = pd.DataFrame({"rho": [0.5, -0.3], "t": [0.99, 0.9]})
    points.to_csv(folder / "points.csv", index=False)
    points.to_csv(folder / "points.csv.gz", index=False)
    points.to_parquet(folder / "points.parquet")
    pd.DataFrame({"confidence": points["t"]}).to_csv(folder / "levels.csv", index=False)
    pd.DataFrame({"u": [0.2], "v": [0.3]}).to_parquet(folder / "pairs.parquet")
    loans = pd.DataFrame(
        {"p": [0.01, 0.02, 0.1], "exposure": [5, 2.5, 1], "asset_correlation": 0.2}
    )
    loans.to_csv(folder / "book.csv", index=False)
    returns = np.random.default_rng(0).normal(size=(60, 2))
    pd.DataFrame(returns, columns=["Banks", "Insurers"]).to_csv(folder / "returns.csv", index=False)
    losses = pd.DataFrame(np.random.default_rng(0).exponential(size=(40, 1000)))
    losses.add_prefix("region ").to_csv(folder / "losses.csv", index=False)
    return folder


def output(words):
    if "--scheduler" not in words:
        return succeed(shlex.join(words)).stdout
    # A cluster gets a process of its own, so that none of its threads outlives the test.
    with start(shlex.join(words), stdout=subprocess.PIPE, text=True) as process:
        printed, messages = process.communicate()
    assert process.returncode == 0, messages
    return printed


@pytest.mark.parametrize(("words", "shown"), list(commands()))
def test_command(words, shown, inputs, tmp_path, monkeypatch):
    folder = shutil.copytree(inputs, tmp_path / "work")
    monkeypatch.chdir(folder)
    printed = output(words)
    if "-o" in words:
        assert (folder / words[words.index("-o") + 1]).stat().st_size > 0
    else:
        assert printed == shown if shown else printed.count("\n") > 1
    shutil.rmtree(folder)


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links(page):
    for path, anchor in re.findall(
        r"\]\((?!https?:)([\w./]*)#?([^) ]*)\)", page.read_text("utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\(([\w/]+\.md)\)", (ROOT / "README.md").read_text("utf-8")))
    assert listed == {page.relative_to(ROOT).as_posix() for page in PAGES[1:]}


def test_the_reference_has_every_public_module():
    modules = set(dir(fastail)) - {*fastail.__all__, "__version__"} | {"jax", "torch"}
    pages = {page.stem for page in (ROOT / "docs" / "reference").glob("fastail.*.rst")}
    assert pages == {f"fastail.{module}" for module in modules}


def expanded(pattern):
    """The names that a pattern with braces stands for, as in a shell."""
    found = re.fullmatch(r"(.*?)\{(.*?)\}(.*)", pattern)
    if not found:
        return {pattern}
    return {name for part in found[2].split(",") for name in expanded(found[1] + part + found[3])}


def test_the_table_of_ufuncs_is_whole():
    page = (ROOT / "docs" / "embedding.md").read_text("utf-8")
    families = re.search(r"`FAMILY` is `(.*?)`", page)[1]
    cells = " ".join(re.findall(r"(?m)^\| (`.*?) \|", page)).replace("FAMILY", families)
    names = {name for pattern in re.findall(r"`(.*?)`", cells) for name in expanded(pattern)}
    assert names == set(fastail.ufuncs.__all__)
