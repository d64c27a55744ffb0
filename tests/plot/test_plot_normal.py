"""The curves, the heat map, and what all plots share."""

import os
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from command_line import refuse, succeed
from numpy.testing import assert_allclose

from fastail import plot
from fastail.copulas import Frank
from fastail.plot._base import detached_axes, legend

Figure = pytest.importorskip("matplotlib.figure").Figure


@pytest.fixture(autouse=True)
def in_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ax():
    return Figure().subplots()


def svg_texts(name):
    return ["".join(e.itertext()) for e in ElementTree.parse(name).iter() if e.tag.endswith("text")]


def test_curves_hold_the_values_and_rarer_is_to_the_right(ax):
    assert (
        plot.tail_dependence([0, 1], ["0.9", "0.99999999999999999999"], series=False, ax=ax) is ax
    )
    assert_allclose(ax.lines[0].get_xydata(), [[1e-20, 1e-20], [0.1, 0.1]], rtol=1e-14)
    assert_allclose(ax.lines[1].get_ydata(), 1)
    assert (ax.get_xscale(), ax.get_xlim()) == ("log", (0.1, 1e-20))


def test_the_bracket_surrounds_the_curve(ax):
    plot.tail_dependence(0, q=np.geomspace(1e-9, 0.7, 50), terms=3, ax=ax)
    (outline,) = ax.collections[0].get_paths()
    for q in np.unique(outline.vertices[:, 0]):
        edges = outline.vertices[outline.vertices[:, 0] == q, 1]
        assert edges.min() < q < edges.max()
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["ρ = 0", "series, 3 terms", "its bracket"]


@pytest.mark.parametrize("log", [False, True])
def test_the_heat_map_holds_the_values(ax, log):
    plot.heatmap([1, 0], q=[0.1, 1e-300, 1e-3], log=log, ax=ax)
    expected = np.array([[1e-300, 1e-3, 0.1], [1, 1, 1]])
    assert_allclose(ax.collections[0].get_array(), np.log10(expected) if log else expected, 1e-14)


@pytest.mark.parametrize(
    "options",
    [
        "--rho 0.3 0.6",
        "curves --rho -1 -0.99 1 --q log:1e-300:0.9:50",
        "curves --rho -1",
        "curves --rho 0.5 --t 0.1,0.2",
        "heatmap --rho=-1:1:21 --log",
    ],
)
def test_the_command_draws_without_a_warning(options):
    assert succeed(f"plot {options} -o out.PNG --size 4x3 --dpi 50").stderr == ""
    data = Path("out.PNG").read_bytes()
    assert data[1:4] == b"PNG" and np.frombuffer(data[16:24], ">u4").tolist() == [200, 150]


def test_users_text_stays_text(ax):
    title = r"$5 to $\bad{ <b>&"
    succeed(f"plot heatmap --rho 0:1:5 -o out.svg --title '{title}'")
    assert title in svg_texts("out.svg")
    legend(ax, ax.plot([[0, 1], [1, 0]]), ["_hidden", "$x$\x1b"])
    plot.save(ax, "legend.svg")
    assert {"_hidden", "$x$ "} <= set(svg_texts("legend.svg"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--rho 0.5 -o out.jpg", "must end in .png or .svg"),
        ("--rho 2 -o out.png", "rho must be in [-1, 1]"),
        ("--rho 0.5 --q 0.1 -o out.png", "two different levels"),
        ("--rho 0.5 --q 0.1,1e-400 -o out.png", "q must be in"),
        ("--rho 0.5 -o out.png --size 100x100", "pixels"),
        ("heatmap --rho 0:1:100000 -o out.png", "limit of a heat map"),
        ("heatmap --rho 0.5 -o out.png", "two different correlations"),
    ],
)
def test_mistakes_get_a_message(options, cause):
    assert cause in refuse(f"plot {options}")
    assert os.listdir() == []


def test_logarithmic_axes_end_where_probabilities_do():
    ax = plot.tail_dependence_by_copula(
        Frank(3), [1e-300, 0.5], log=True, ax=detached_axes((7, 4.5))
    )
    assert ax.get_xlim() == (0.5, 1e-300)
    assert ax.get_ylim()[1] < 2


def test_missing_matplotlib_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert 'pip install "fastail[plot]"' in refuse("plot --rho 0.5 -o out.png")
