"""Programs and pickles that were made with the first release, 08f52e6, keep working.

released_signatures.json has the parameters of its public callables. Each row of a pickle in
tests/data is a model that it pickled, a method, the arguments, and the value that it gave.
"""

import functools
import inspect
import json
import pickle

import numpy as np
import pytest
from helpers import DATA

import fastail

SIGNATURES = json.loads((DATA / "released_signatures.json").read_text(encoding="utf-8"))
MODELS = [
    row
    for name in ("released_models", "released_models_composite")
    for row in pickle.loads((DATA / f"{name}.pickle").read_bytes())
]
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def described(function):
    return [
        [x.name, x.kind.name, None if x.default is x.empty else repr(x.default)]
        for x in inspect.signature(function).parameters.values()
    ]


def accepts_the_same_calls(now, released):
    """Old parameters keep their places and defaults, and new ones are optional."""
    positional = [x for x in released if x[1] in BY_POSITION]
    added = [x for x in now if x not in released]
    return (
        now[: len(positional)] == positional
        and all(x in now for x in released)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


def test_signatures_accept_the_released_calls():
    broken = []
    for name, released in SIGNATURES.items():
        found = functools.reduce(getattr, name.split(".")[1:], fastail)
        if released is None or isinstance(found, np.ufunc):
            continue  # An attribute, or a ufunc, which tests/embedding holds to its C signature.
        if not accepts_the_same_calls(described(found), released):
            broken.append(name)
    assert broken == []


def test_the_comparison_of_signatures_notices_a_break():
    released = described(lambda a, b=1, *, c=2: None)
    assert accepts_the_same_calls(described(lambda a, b=1, d=3, *, e=4, c=2: None), released)
    for changed in (lambda a, d=3, b=1, *, c=2: 0, lambda a, b=1, *, c=2, d: 0, lambda a, b=2: 0):
        assert not accepts_the_same_calls(described(changed), released)


@pytest.mark.parametrize("row", range(len(MODELS)))
def test_pickles_load_and_are_saved_again_as_arguments(row):
    stored, method, arguments, value = MODELS[row]
    model = pickle.loads(stored)
    again = pickle.dumps(model)
    for each in (model, pickle.loads(again)):
        np.testing.assert_allclose(getattr(each, method)(*arguments), value, rtol=1e-12)
    assert [x for x in (b"_exact", b"_events", b"_core\x94", b"flip_u") if x in again] == []
