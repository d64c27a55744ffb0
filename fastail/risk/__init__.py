"""Risk measures of the sum of two dependent losses."""

from fastail.risk._measures import SumMeasures, sum_measures

__all__ = ["SumMeasures", "sum_measures"]
