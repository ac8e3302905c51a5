"""Simulates individuals, some thousands at a time, and keeps only sums over them.

Their arrays have one more axis than the Program's, after the draws. Everyone is taken through every
formula, and the 0 or 1 of a state or a branch picks out those whom it concerns. So nobody's values
are ever moved to another place, where they could be taken for someone else's.
"""
