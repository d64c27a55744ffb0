"""Levels given as text."""

import fastail

from ._common import tail_workload

LEVEL_TEXTS = {
    "decimals": lambda n: {"t": [repr(t) for t in tail_workload(n)[1].tolist()]},
    "nines": lambda n: {"t": ["0." + "9" * 40] * n},
    "tiny": lambda n: {"q": ["1e-400"] * n},
}


class TextLevels:
    params = (tuple(LEVEL_TEXTS),)
    param_names = ("kind",)

    def setup(self, kind):
        self.rho, self.level = tail_workload(100_000)[0], LEVEL_TEXTS[kind](100_000)

    def time_tail_dependence(self, kind):
        fastail.tail_dependence(self.rho, **self.level, workers=1)
