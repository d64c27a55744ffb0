"""Paths of maximal dependence and their tail indices (Furman, Su and Zitikis)."""

from fastail.paths._indices import Comparison, PathIndices, compare, indices
from fastail.paths._maximal import MaximalPath, maximal

__all__ = ["Comparison", "MaximalPath", "PathIndices", "compare", "indices", "maximal"]
