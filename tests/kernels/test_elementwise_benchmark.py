"""The benchmark that walks the elementwise functions leaves none out."""

import inspect
from functools import partial

import numpy as np
import pytest

import fastail
from benchmarks import elementwise


def elementwise_names():
    """Every public function, and method of a public class, that takes `out`."""
    modules = [getattr(fastail, name) for name in dir(fastail)]
    for module in [fastail, *filter(inspect.ismodule, modules)]:
        for name in module.__all__:
            member = getattr(module, name)
            if elementwise.is_elementwise(member):
                yield f"{module.__name__.rpartition('.')[2]}.{name}"
            elif inspect.isclass(member) and member is not fastail.copulas.Copula:
                functions = inspect.getmembers(member, inspect.isfunction)
                public = [(x, f) for x, f in functions if not x.startswith("_")]
                yield from (f"{name}.{x}" for x, f in public if elementwise.is_elementwise(f))


def test_no_function_is_missing():
    names = set(elementwise_names())
    assert {"fastail.bvn_cdf", "skew.ppf", "Gumbel.conditional_ppf", "ParetoSum.sf"} <= names
    assert names <= set(elementwise.NAMES)


@pytest.mark.parametrize("kind", elementwise.WORKLOADS)
def test_every_workload_is_valid(kind):
    for name in elementwise.NAMES:
        call, _ = elementwise.workload(name, kind)
        few = {key: x[:2] if np.ndim(x) else x for key, x in call.keywords.items()}
        assert not np.isnan(partial(call, **few)()).any(), name
