"""Outcomes split by state, category and year, in each of the forms of a report."""
