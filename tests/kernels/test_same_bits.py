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
    expected = np.atleast_2d(ufunc(*columns))
    alone = [_core.SCALARS[name](*point) for point in zip(*columns, strict=True)]
    assert bits(np.transpose(alone)) == bits(expected)
    for part in (slice(None, None, -1), slice(3, None, 7), slice(5, 8), slice(1, 300)):
        out = tuple(np.empty_like(expected)[:, part])
        assert bits(ufunc(*[x[part] for x in columns], out=out)) == bits(expected[:, part])
    in_place = (columns[0], *np.empty_like(expected[1:]))
    assert bits(ufunc(*columns, out=in_place)) == bits(expected)


@pytest.mark.parametrize("share", [0.002, 0.05, 0.5])
@pytest.mark.parametrize("name", ["bvn_cdf", "bvn_logcdf_and_grad", "bvn_logrectangle"])
def test_points_that_wait_for_a_costly_method(name, share):
    """A few such points among easy ones are put off, even when the results overwrite the inputs."""
    ufunc, hard = getattr(_core, name), inputs(name, 5003)
    chosen = np.random.default_rng(0).random(5003) < share
    easy = [0.5, 1.5, 0.25, 2.0, 0.3][-ufunc.nin :]
    columns = [np.where(chosen, x, value) for x, value in zip(hard, easy, strict=True)]
    expected = np.where(chosen, np.atleast_2d(ufunc(*hard)), np.reshape(ufunc(*easy), (-1, 1)))
    out = (*columns, np.empty(5003))[: ufunc.nout]
    assert bits(ufunc(*columns, out=out)) == bits(expected)


@pytest.mark.parametrize("log", ["", "log"])
def test_fused_gradients_match_their_parts(log):
    columns = inputs("bvn_cdf", 3000)
    names = [f"bvn_{log}cdf{slope}" for slope in ("", "_dh", "_dk", "_drho")]
    expected = [getattr(ufuncs, name)(*columns) for name in names]
    assert bits(getattr(_core, f"bvn_{log}cdf_and_grad")(*columns)) == bits(expected)
    assert bits(fastail.bvn_cdf_grad(*columns, log=bool(log), errors="nan")) == bits(expected[1:])


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("name", ["cdf", "sf"])
@pytest.mark.parametrize("rho", [0.5, -0.995, -1.0, np.nan])
def test_orthant_grids_match_scattered_points(rho, name, log):
    h, k, _ = inputs("bvn_cdf", 1100)
    ufunc = getattr(ufuncs, "bvn_" + "log" * log + name)
    for x, y in [
        (h[:31, None], k),
        (h, k[:31, None]),
        (h[0], k.repeat(31)),
        np.meshgrid(h, k[:31]),
    ]:
        x_all, y_all = (np.ravel(a) for a in np.broadcast_arrays(x, y))
        # Every other rho differs, so that no work is shared.
        expected = ufunc(x_all.repeat(2), y_all.repeat(2), np.tile([rho, 0.1], x_all.size))[::2]
        result = getattr(fastail, f"bvn_{name}")(x, y, rho, log=log, errors="nan")
        assert bits(result.ravel()) == bits(expected)
        assert bits(ufunc(x_all, y_all, rho)) == bits(expected)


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
