"""Times SciPy's private bivariate ufunc. SciPy 1.18 has it, and needs Python 3.12."""

import sys
import time

import numpy as np
from scipy.special._ufuncs import _bivariate_normal_cdf

h, k, rho = np.fromfile(sys.argv[1]).reshape(3, -1)
h, k = -h, -k  # despite its name, it gives the upper orthant
start = time.process_time()
p = _bivariate_normal_cdf(h, k, rho)
print(time.process_time() - start, p.mean())
