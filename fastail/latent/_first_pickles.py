"""Lets the first release's pickles of `EventSum` and `Portfolio` load.

Those hold the models' working state, which names private kernels. `__setstate__` reads the
constructor's arguments out of that state and drops the rest, so the names need only resolve.
"""

from typing import Any

from .. import _core
from . import _events

for _module, _name in (
    (_core, "normal_event_logit"),
    (_core, "gumbel_event_logit"),
    (_core, "frank_event_logit"),
    (_events, "_student_logit"),
):
    vars(_module).setdefault(_name, None)


def level_and_square(events: Any) -> tuple[Any, Any]:
    """The exact level of pickled events, and their exact asset correlation or None."""
    state = vars(events)
    square = state["_square"]
    shape = state["shape"]
    return state["_level"].reshape(shape), None if square is None else square.reshape(shape)
