"""Functions whose last argument is a level: one of t, q, log_q and s."""

from collections.abc import Mapping
from typing import Any

from .. import _core
from .arrays import Numbers, Result
from .definition import Forms, Split
from .domains import LOG_PROBABILITY, PROBABILITY, REAL, Domain
from .errors import check_tail, one_of
from .function import Function
from .kernels import Arrays, Kernel, as_kernel

ROUNDED_TO_ONE = (
    "t is exactly 1.0, as is every float within 5e-17 of it, so the result is the limit; "
    "give the tail's probability as q= (q=0 for the limit)"
)
_DOMAINS = {
    "t": Domain(0, 1, caution=ROUNDED_TO_ONE),
    "lower t": PROBABILITY,
    "q": PROBABILITY,
    "log_q": LOG_PROBABILITY,
    "s": REAL,
}


class _FromProbabilities(Kernel):
    """Serves one form of the level with a kernel that takes q, 1 - q and log q."""

    def __init__(self, kernel: Any, form: str) -> None:
        self._kernel, self._form = as_kernel(kernel), form

    def run(self, inputs: Arrays, outs: Arrays) -> None:
        level = inputs[-1]
        # The core's exp and log give the same bits on every instruction set; NumPy's do not.
        if self._form == "t":
            forms = (1 - level, level, _core.vector_log1p(-level))
        elif self._form == "q":
            forms = (level, 1 - level, _core.vector_log(level))
        else:
            forms = (_core.vector_exp(level), 0.0 - _core.vector_expm1(level), level)
        self._kernel.run([*inputs[:-1], *forms], outs)


class LevelFunction:
    """A `Function` of `arguments` and a level.

    A kernel is either ``f(*arguments, q, 1 - q, log_q)``, or a dict that has an
    ``f(*arguments, level)`` for each of "t" (meaning 1 - q), "q", "log_q" and perhaps "s".
    `precise` takes a ``fastail.mp.Level`` last; `explain` takes the level's form and its value.
    `domains` narrows the domains of forms. `split` and `twofold` are dicts by form, in which "q"
    also serves t. Other options are those of `Function`.
    """

    def __init__(
        self,
        arguments: Mapping[str, Domain],
        kernel: Any,
        log_kernel: Any = None,
        precise: Any = None,
        *,
        domains: Mapping[str, Domain] | None = None,
        split: Mapping[str, Split] | None = None,
        twofold: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> None:
        self._arguments, self._kernels = arguments, (kernel, log_kernel)
        self._domains = {**_DOMAINS, **domains} if domains else _DOMAINS
        self._split, self._twofold = split or {}, twofold or {}
        self._options = {"precise": precise, **options}
        self._functions: dict[str, Function] = {}

    def __call__(
        self,
        *values: Numbers,
        t: Numbers = None,
        q: Numbers = None,
        log_q: Numbers = None,
        s: Numbers = None,
        tail: str = "upper",
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        function, level = self.pick(t, q, log_q, s, tail)
        return function.call((*values, level), log, dps, workers, errors, out)

    def pick(
        self, t: Numbers, q: Numbers, log_q: Numbers, s: Numbers, tail: str = "upper"
    ) -> tuple[Function, Numbers]:
        """Return the Function for the form of the level that was given, and the level."""
        if tail != "upper":
            check_tail(tail)
        if t is not None and q is None and log_q is None and s is None:
            key, level = "t" if tail == "upper" else "lower t", t
        elif q is not None and t is None and log_q is None and s is None:
            key, level = "q", q
        elif isinstance(self._kernels[0], dict) and "s" in self._kernels[0]:
            key, level = one_of(t=t, q=q, log_q=log_q, s=s)
        elif s is None:
            key, level = one_of(t=t, q=q, log_q=log_q)
        else:
            raise TypeError("s is a level only where the margins are normal; give t, q or log_q")
        return self._functions.get(key) or self._build(key), level

    def _function(self, key: str) -> Function:
        return self._functions.get(key) or self._build(key)

    def _build(self, key: str) -> Function:
        name, form = ("t", "q") if key == "lower t" else (key, key)
        kernel, log_kernel = (_for_form(kernel, form) for kernel in self._kernels)
        options: dict[str, Any] = {**self._options, "level": form}
        if explain := options.get("explain"):
            options["explain"] = lambda *point: explain(*point[:-1], form, point[-1])
        options |= {"split": self._split.get(form), "twofold": self._twofold.get(form)}
        options["forms"] = Forms(form, -1, self._function)
        arguments = {**self._arguments, name: self._domains[key]}
        self._functions[key] = Function(arguments, kernel, log_kernel, **options)
        return self._functions[key]

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_functions": {}}


def _for_form(kernel: Any, form: str) -> Any:
    if kernel is None:
        return None
    return kernel[form] if isinstance(kernel, dict) else _FromProbabilities(kernel, form)
