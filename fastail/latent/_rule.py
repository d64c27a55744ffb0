"""The quadrature rule on one panel of the latent variable's normal score.

The rule is Gauss-Lobatto's. Because it includes both ends, a jump cannot hide between the
last node of one panel and the first of the next.
"""

from .._numerics import lobatto

ROW = 32
NODES, WEIGHTS = lobatto(ROW)
