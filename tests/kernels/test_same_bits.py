"""A point's result depends on nothing but the point."""

import json
import os
import subprocess
import sys

import kernel_inputs
import numpy as np
import pytest
from kernel_inputs import NORMAL, bits, inputs

import fastail
from fastail import _core, ufuncs


def run_on(isa):
    environment = os.environ | {"FASTAIL_ISA": isa}
    command = [sys.executable, kernel_inputs.__file__]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("isa", _core.available_isas())
def test_every_instruction_set(isa):
    assert json.loads(run_on(isa).stdout) == {"isa": isa, "hashes": kernel_inputs.hashes()}


@pytest.mark.parametrize("isa", sorted({"neon", "avx512", "sse9"} - {*_core.available_isas()}))
def test_a_missing_instruction_set_is_refused(isa):
    run = run_on(isa)
    assert run.returncode != 0
    assert f"FASTAIL_ISA='{isa}' is not an instruction set of this CPU" in run.stderr


@pytest.mark.parametrize("name", NORMAL)
def test_position_stride_and_neighbours(name):
    ufunc, columns = getattr(_core, name), inputs(name)
    expected = ufunc(*columns)
    alone = [_core.SCALARS[name](*point) for point in zip(*columns, strict=True)]
    assert bits(np.array(alone)) == bits(expected)
    for part in (slice(None, None, -1), slice(3, None, 7), slice(5, 8), slice(1, 300)):
        out = np.empty(len(expected))[part]
        assert bits(ufunc(*[x[part] for x in columns], out=out)) == bits(expected[part])
    assert bits(ufunc(*columns, out=columns[0])) == bits(expected)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("form", ["t", "q", "log_q", "s"])
def test_grids_match_scattered_points(form, log):
    name = "log_" * log + "tail_dependence" + ("" if form == "t" else f"_{form}")
    rho, level = inputs(name, 600)
    level = level[level != 1]
    layouts = [
        (rho[:70, None], level),
        (rho, level[:70, None]),
        (rho[:3], level[:, None]),
        (rho[0], level),
        (rho, level[0]),
        (rho[:6].reshape(2, 3, 1), level[::2]),
        (rho[:, None, None], level[:70].reshape(70, 1)),
        (rho[:200].reshape(2, 1, 100), level[:3, None]),
    ]
    for x, y in layouts:
        expected = getattr(ufuncs, name)(*[a.copy() for a in np.broadcast_arrays(x, y)])
        options = {form: y, "log": log, "errors": "nan"}
        for out in (None, np.empty_like(expected), np.empty_like(expected, order="F")[::-1]):
            assert bits(fastail.tail_dependence(x, **options, out=out)) == bits(expected)


def test_accumulate_sees_each_earlier_result():
    levels = np.linspace(0.5, 0.9, 40)
    expected = [levels[0]]
    for t in levels[1:]:
        expected.append(ufuncs.tail_dependence(expected[-1], t))
    assert ufuncs.tail_dependence.accumulate(levels).tolist() == expected
    assert ufuncs.tail_dependence.reduce(levels) == expected[-1]
