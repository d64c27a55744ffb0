"""A level in all its forms."""

from . import normal
from .context import mp, mpf


class Level:
    """A level given as "t" (meaning 1 - q), "q", "log_q" or "s".

    Each form is computed from the given one, to the precision at the time that it is read.
    """

    def __init__(self, form: str, value: mpf) -> None:
        self.form, self.value = form, value

    @property
    def q(self) -> mpf:
        """The tail's own probability."""
        if self.form == "t":
            return 1 - self.value
        if self.form == "log_q":
            return mp.exp(self.value)
        return +self.value if self.form == "q" else normal.sf(self.value)

    @property
    def p(self) -> mpf:
        """1 - q."""
        if self.form == "q":
            return 1 - self.value
        if self.form == "log_q":
            return -mp.expm1(self.value)
        return +self.value if self.form == "t" else normal.cdf(self.value)

    @property
    def log_q(self) -> mpf:
        if self.form == "log_q":
            return +self.value
        return mp.log(q) if (q := self.q) <= 0.5 else mp.log1p(-self.p)

    @property
    def log_p(self) -> mpf:
        return mp.log(p) if (p := self.p) <= 0.5 else mp.log1p(-self.q)

    @property
    def s(self) -> mpf:
        """The normal threshold, with Q(s) = q."""
        if self.form == "s":
            return +self.value
        if self.form == "log_q":
            return -normal.ppf_log(self.value)
        return normal.ppf(self.value) if self.form == "t" else -normal.ppf(self.value)
