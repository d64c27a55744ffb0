"""The bivariate t, at a whole and a fractional df."""

import fastail

from ._common import SIZES, bvn_workload


class Bivariate:
    params = ([4, 4.5, 200], SIZES[:2])
    param_names = ("df", "n")

    def setup(self, df, n):
        self.point = bvn_workload(n)

    def time_cdf(self, df, n):
        fastail.bvt_cdf(*self.point, df, workers=1)
