"""An elementwise function that follows all the conventions."""

from math import isnan
from typing import Any

import numpy as np

from ._loops import classify, within
from .arrays import Numbers, Result
from .containers import evaluate_in_kind
from .definition import Call, Definition
from .errors import check_choice, check_count

_SCALARS, _SMALL_ARRAYS = 1, 2  # Answers of classify.


class Function(Definition):
    """A `Definition` that is called by the package's conventions."""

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
            kind, single = classify(values, self.limits, self.chunk), self.outputs == 1
            if kind == _SCALARS and kernel.scalar and out is None:
                result = kernel.scalar(*values)
                if self.explain is None or not isnan(result if single else result[0]):
                    return result
            elif kind == _SMALL_ARRAYS and single and (direct := kernel.ufunc or kernel.direct):
                try:
                    result = direct(*values, out=out)
                except ValueError:
                    pass  # The shapes do not fit; the general path says how.
                else:
                    if self.explain is None or within(result, -np.inf, np.inf):
                        return result

        call = Call(self, bool(log), dps, workers, errors == "raise")
        results = evaluate_in_kind(call, values, out)
        return results[0] if self.outputs == 1 else tuple(results)
