"""The plot of the skew normal's tail dependence."""

import numpy as np
import pytest
from command_line import refuse, succeed
from matplotlib.figure import Figure

from fastail import plot, skew


def draw(*arguments, **options):
    ax = plot.skew_tail_dependence(*arguments, **options, ax=Figure().subplots())
    ax.figure.draw_without_rendering()
    return ax


def test_curves_are_the_exact_value_and_the_leading_term():
    exact, leading = draw(0.5, 1, [1e-3, 1e-6], tail="lower").lines[:2]
    for line, function in ((exact, skew.tail_dependence), (leading, skew.leading)):
        np.testing.assert_allclose(line.get_xdata(), [1e-6, 1e-3])
        np.testing.assert_allclose(line.get_ydata(), function(0.5, 1, [1e-6, 1e-3], tail="lower"))


def test_ratio_is_drawn_where_both_underflow():
    ratio = draw(-0.5, -1, q=[1e-300, 1e-200], ratio=True).lines[0].get_ydata()
    assert np.abs(ratio - 1).max() < 0.1
    assert np.isnan(draw(-0.5, -1, q=[1e-300, 1e-200]).lines[0].get_ydata()).all()


def test_bad_input():
    with pytest.raises(ValueError, match="as many"):
        draw([0.1, 0.2], [1, 2, 3])
    with pytest.raises(ValueError, match="20 curves"):
        draw(0.5, np.arange(21))


def test_command(tmp_path):
    succeed(f"plot skew --rho 0.5 --theta=-1,1 --q log:1e-9:0.5:20 -o {tmp_path}/skew.svg")
    assert "leading term" in (tmp_path / "skew.svg").read_text(encoding="utf-8")
    assert "rho must be in" in refuse(f"plot skew --rho 1 --theta 1 -o {tmp_path}/skew.svg")
