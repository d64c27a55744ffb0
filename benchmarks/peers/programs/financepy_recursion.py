"""Time FinancePy's loss recursion: ``python financepy_recursion.py STEPS PORTFOLIO.npy``.

The last line printed holds the seconds of a call, and then the masses.
"""

import sys
import timeit

import numpy as np
from financepy.models.gauss_copula_onefactor import loss_dbn_recursion_gcd

p, loading, units = np.load(sys.argv[2])


def masses():
    return loss_dbn_recursion_gcd(p.size, p, units, loading, int(sys.argv[1]))


print(min(timeit.repeat(masses, number=1, repeat=50)), *masses().tolist())
