"""Sums of events that depend on one latent variable, and the one-factor model of credit risk."""

from ._event_sum import EventSum, vasicek
from ._large_pool import large_pool_sf as large_pool_sf  # For fastail.plot; not public.
from ._portfolio import Portfolio

__all__ = ["EventSum", "Portfolio", "vasicek"]
