"""The plot of tail dependence by copula, and its command."""

import numpy as np
import pytest
from click.testing import CliRunner
from helpers import approx
from matplotlib.figure import Figure

from fastail.cli import main
from fastail.copulas import Clayton, Independence, Normal
from fastail.plot import tail_dependence_by_copula


def labels(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_curves_and_limits():
    q, ax = np.array([1e-9, 0.1]), Figure().subplots()
    tail_dependence_by_copula([Clayton(1), Independence()], q, tail="lower", ax=ax)
    curve, limit, independent = (line.get_ydata() for line in ax.lines)
    assert curve == approx(1 / (2 - q))
    assert list(limit) == [0.5, 0.5]
    assert independent == approx(q)


def test_labels():
    ax = tail_dependence_by_copula(Normal([0.123456, 0.999999]), log=True, ax=Figure().subplots())
    assert labels(ax) == ["Normal(rho=0.1235)", "Normal(rho=0.999999)"]
    ax = tail_dependence_by_copula({"_$1 to $2": Normal(0.5)}, ax=Figure().subplots())
    assert labels(ax) == [r"_\$1 to \$2"]
    with pytest.raises(TypeError, match="one or more copulas"):
        tail_dependence_by_copula([])
    with pytest.raises(ValueError, match="at most 20"):
        tail_dependence_by_copula(Normal(np.zeros(21)))


def test_command(tmp_path):
    def run(*copulas):
        options = [word for copula in copulas for word in ("--copula", copula)]
        return CliRunner().invoke(main, ["plot", "copulas", *options, "-o", f"{tmp_path}/a.svg"])

    assert run("gumbel:2", "student_t:0.7,4").exit_code == 0
    assert "StudentT(rho=0.7, df=4)" in (tmp_path / "a.svg").read_text()
    assert "student_t:RHO,DF" in run("student_t:0.7").stderr
    assert "theta must be in" in run("gumbel:0").stderr
    assert "frank" in run("franc:2").stderr
