"""How dependence grows under aggregation: in theory, by simulation, and in a table of losses."""

from fastail.aggregation._empirical import Estimate, empirical_tail_dependence
from fastail.aggregation._empirical import tail_members as tail_members  # For fitting.
from fastail.aggregation._empirical import tail_probability as tail_probability  # For the commands.
from fastail.aggregation._models import simulate_sums, sum_correlation, tail_dependence_bound
from fastail.aggregation._tables import (
    GroupSummary,
    random_sum_correlations,
    random_sums,
    summarize,
)

__all__ = [
    "Estimate",
    "GroupSummary",
    "empirical_tail_dependence",
    "random_sum_correlations",
    "random_sums",
    "simulate_sums",
    "sum_correlation",
    "summarize",
    "tail_dependence_bound",
]
