"""An elementwise function that follows all the conventions."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._scan import classify, within
from .domains import Domain
from .errors import check_choice, check_count
from .evaluation import Evaluation
from .kernels import Logarithm, as_kernel
from .numbers import Numbers, Result

_SCALARS, _SMALL_ARRAYS = 1, 2  # Answers of classify.
_CHUNK_NANOSECONDS = 4e6
_LARGEST_CHUNK = 1 << 15
_SMALLEST_UFUNC_CHUNK = 1024  # NumPy keeps the GIL for loops of 500 points or fewer.
_PLAIN_TYPES = frozenset({float, int, str, list, tuple, np.ndarray, np.float64})


class Function:
    """Kernels on doubles and an mpmath fallback, called by the package's conventions.

    Parameters
    ----------
    arguments : mapping of str to Domain
        The names and domains of the arguments, in the order that the kernels take them.
    kernel, log_kernel
        The value and its logarithm: a ufunc, a callable that returns arrays, or a `Kernel`. They
        see neither NaN nor values outside the domains. By default the logarithm is the value's.
    precise, precise_log : callable or str, optional
        The same for one point in mpmath, at the current precision. "bvn.cdf" names
        ``fastail.mp.bvn.cdf`` without importing it.
    cost : float
        Roughly the nanoseconds that a point takes. It sets the size of chunks and of inputs that
        are worth threads.
    outputs : int
        The number of results; several come as a tuple.
    explain : callable, optional
        Makes NaN from valid arguments an error. Given that point, it returns the name of the
        argument at fault and the requirement that it fails.
    interpolate : bool
        Whether a number that is no double may be served from its neighbouring doubles.
    noise : float
        The absolute error of the kernel, if it does not shrink with the result.
    level : str, optional
        The form of the level that `precise` takes as its last argument.
    complement : Function, optional
        The same function of 1 - x, where x is the last argument. It serves an exact x whose
        distance from 1 the doubles do not resolve.
    """

    def __init__(
        self,
        arguments: Mapping[str, Domain],
        kernel: Any,
        log_kernel: Any = None,
        precise: Callable[..., Any] | str | None = None,
        *,
        precise_log: Callable[..., Any] | str | None = None,
        cost: float = 50,
        outputs: int = 1,
        explain: Callable[..., tuple[str, str]] | None = None,
        interpolate: bool = True,
        noise: float = 0.0,
        level: str | None = None,
        complement: "Function | None" = None,
    ) -> None:
        self.names = tuple(arguments)
        self.domains = tuple(arguments.values())
        self.kernel = as_kernel(kernel)
        self.log_kernel = Logarithm(self.kernel) if log_kernel is None else as_kernel(log_kernel)
        self.precise, self.precise_log = precise, precise_log
        self.cost, self.outputs, self.explain = cost, outputs, explain
        self.interpolate, self.noise = interpolate, noise
        self.level, self.complement = level, complement
        smallest = _SMALLEST_UFUNC_CHUNK if self.kernel.takes_anything else 1
        self.chunk = max(smallest, min(_LARGEST_CHUNK, int(_CHUNK_NANOSECONDS / cost)))
        self.limits = tuple([domain.limits for domain in self.domains])

    def __call__(
        self,
        *values: Numbers,
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: str = "raise",
        out: Any = None,
    ) -> Result:
        return self.call(values, log, dps, workers, errors, out)

    def call(
        self,
        values: tuple[Numbers, ...],
        log: bool,
        dps: int | None,
        workers: int | None,
        errors: str,
        out: Any,
    ) -> Result:
        """Evaluate; the same as a call of the object, less the time to parse keywords."""
        if errors != "raise":
            check_choice("errors", errors, ("raise", "nan"))
        if workers is not None and (type(workers) is not int or workers < 1):
            workers = check_count("workers", workers)
        if dps is not None:
            dps = check_count("dps", dps)
        elif out is None or (type(out) is np.ndarray and out.dtype == float and not self.explain):
            kernel = self.log_kernel if log else self.kernel
            kind = classify(values, self.limits, self.chunk)
            if kind == _SCALARS and kernel.scalar and out is None:
                result = kernel.scalar(*values)
                if self.explain is None or result == result:
                    return result
            elif kind == _SMALL_ARRAYS and kernel.ufunc:
                try:
                    result = kernel.ufunc(*values, out)
                except ValueError:
                    pass  # The shapes do not fit; the general path says how.
                else:
                    if self.explain is None or within(result, -np.inf, np.inf):
                        return result

        evaluation = Evaluation(self, bool(log), dps, workers, errors == "raise")
        if _PLAIN_TYPES.issuperset(map(type, values)):
            results = evaluation(values, out)
        else:
            from .containers import evaluate_in_kind

            results = evaluate_in_kind(evaluation, values, out)
        return results[0] if self.outputs == 1 else tuple(results)
