"""What a function declares about itself, and the options of one call."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from .domains import Domain
from .kernels import Kernel, Logarithm, as_kernel

CHUNK_NANOSECONDS = 4e6  # Ctrl-C is answered between chunks.
_LARGEST_CHUNK = 1 << 15
_SMALLEST_UFUNC_CHUNK = 1024  # NumPy keeps the GIL for loops of 500 points or fewer.


class Split(NamedTuple):
    """Kernels that take the arguments at `positions` in two parts, hi and then lo.

    They give NaN where two parts will not do.
    """

    positions: tuple[int, ...]
    kernel: Kernel
    log_kernel: Kernel

    @classmethod
    def of(cls, positions: tuple[int, ...], kernel: Any, log_kernel: Any) -> "Split":
        """From anything that `Definition` takes as a kernel."""
        return cls(positions, as_kernel(kernel), as_kernel(log_kernel))


def _no_sibling(form: str) -> None:
    return None


class Forms(NamedTuple):
    """The form ("t", "q" or "log_q") and position of a level, and the function of another form.

    An exact level is passed to the sibling in whose form it keeps its digits.
    """

    own: str = ""
    position: int = -1
    sibling: "Callable[[str], Definition | None]" = _no_sibling


_NO_FORMS = Forms()


class Definition:
    """An elementwise function's arguments, its kernels on doubles and its mpmath fallback.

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
        Whether a number that is no double may be served from the doubles around it.
    noise : float
        The absolute error of the kernel, if it does not shrink with the result.
    level : str, optional
        The form of the level that `precise` takes as its last argument.
    forms : Forms, optional
        How to serve an exact level that is too near 0 or 1 for this function's own form.
    split : Split, optional
        Kernels for arguments that are no doubles, which spare the interpolation.
    twofold : optional
        A double-double kernel for `dps` up to 25. It takes each argument as hi and lo, and then
        whether to take the logarithm. It gives hi, lo, a power of 2, and a bound on the relative
        error or NaN.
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
        forms: Forms = _NO_FORMS,
        split: Split | None = None,
        twofold: Any = None,
    ) -> None:
        self.names = tuple(arguments)
        self.domains = tuple(arguments.values())
        self.kernel = as_kernel(kernel)
        self.log_kernel = Logarithm(self.kernel) if log_kernel is None else as_kernel(log_kernel)
        self.precise, self.precise_log = precise, precise_log
        self.cost, self.outputs, self.explain = cost, outputs, explain
        self.interpolate, self.noise = interpolate, noise
        self.level, self.forms, self.split = level, forms, split
        self.twofold = None if twofold is None else as_kernel(twofold)
        smallest = _SMALLEST_UFUNC_CHUNK if self.kernel.takes_anything else 1
        self.chunk = max(smallest, min(_LARGEST_CHUNK, int(CHUNK_NANOSECONDS / cost)))
        self.limits = tuple([domain.limits for domain in self.domains])


class Call(NamedTuple):
    """A function with the options of one call. `strict` means errors="raise"."""

    function: Definition
    log: bool
    dps: int | None
    workers: int | None
    strict: bool
