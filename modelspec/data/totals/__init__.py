"""Finds the rows that are totals of other rows, and checks them against their parts."""

from modelspec.data.totals.check import TotalsCheck
from modelspec.data.totals.finding import Totals, find_totals, unindented
from modelspec.data.totals.overlaps import warn_of_overlaps

__all__ = ["Totals", "TotalsCheck", "find_totals", "unindented", "warn_of_overlaps"]
