"""Sums of exponential losses that share a gamma-distributed rate (Cooke, Kousky and Joe)."""

from fastail.pareto._model import ParetoSum

__all__ = ["ParetoSum"]
