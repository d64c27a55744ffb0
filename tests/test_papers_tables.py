"""Runs examples/papers_tables.py, and checks both of its columns against the reference tables."""

import runpy
from pathlib import Path

import numpy as np
from helpers import read_cases

SCRIPT = Path(__file__).parents[1] / "examples" / "papers_tables.py"


def columns(name, printed, computed, rows=slice(None)):
    table = read_cases(name)
    return [np.ravel([table[key][rows] for key in keys], "F") for keys in (printed, computed)]


def test_every_table(capsys):
    measures = ["VaR", "CTE", "MTVar"]
    printed_measures = [f"printed_{name}" for name in measures]
    _, indices = columns("risk_table_3_1", ["b"], ["tau", "kappa", "kappa_star"], slice(3))
    printed_indices = [0.3158, 1.6471, 1.52, 0.2609, 1.6471, 1.5862, 0.2143, 1.6471, 1.6471]
    expected = [
        (columns("normal_table_1", ["printed_normal"], ["lambda_normal"]), 0),
        (columns("latent_table_5_1", ["printed"], ["lambda_ge"], slice(30)), 10),
        (columns("latent_event_probability", ["printed"], ["p_r"]), 0),
        (columns("pareto_table_5_2", ["printed"], ["lambda_upper"]), 0),
        ((printed_indices, indices), 1),
        (columns("risk_table_3_1", printed_measures, measures, slice(6)), 18),
        (columns("risk_table_3_1", printed_measures, measures, slice(6, 12)), 18),
    ]
    runpy.run_path(str(SCRIPT), run_name="__main__")
    tables = capsys.readouterr().out.strip().split("\n\n")
    for table, ((printed, computed), stars) in zip(tables, expected, strict=True):
        rows = table.splitlines()[2:]
        found = np.array([row.removesuffix("*").split()[-2:] for row in rows], float)
        np.testing.assert_array_equal(found[:, 0], printed)
        np.testing.assert_allclose(found[:, 1], computed, rtol=2e-10)
        assert sum(row.endswith("*") for row in rows) == stars
