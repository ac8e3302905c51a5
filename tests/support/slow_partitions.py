"""Who is where in a partition, for the slow evaluator."""

import math


class CrossingError(Exception):
    """Curves cross, and the partition has no rule for it."""


def boundaries(m, cycles, size):
    """For each state, the share in it or an earlier one after 0, 1, ... cycles."""
    times = [t * m.months / 12 for t in range(cycles + 1)]
    found = [[0.0] * len(times)]  # cumulative hazards, so that a small S keeps its risk
    for state in reversed(list(m.states.values())[:-1]):
        own, later = [state.until.cumulative(t, size) for t in times], found[0]
        if m.crossing == "cap_hazard":
            used = [max(own[0], later[0])]
            for k in range(1, len(times)):
                used.append(used[-1] + max(_rise(own, k), _rise(later, k)))
        else:
            _check(m, [math.exp(-h) for h in own], [math.exp(-h) for h in later])
            used = list(map(max, own, later))
        found.insert(0, used)
    return [[math.exp(-h) for h in curve] for curve in found]


def occupancy(m, bounds):
    earlier = [[0] * len(bounds[0]), *bounds[:-1]]
    return {
        name: [a - b for a, b in zip(own, below, strict=True)]
        for name, own, below in zip(m.states, bounds, earlier, strict=True)
    }


def paying(m, curve, alive, size):
    """The share that pays a `while` over a curve."""
    own = [curve.survival(t * m.months / 12, size) for t in range(len(alive))]
    _check(m, own, alive)
    return list(map(min, own, alive))


def _rise(cumulative, k):
    return math.inf if cumulative[k] == math.inf else cumulative[k] - cumulative[k - 1]


def _check(m, shares, limits):
    if not m.crossing and any(a > b + 1e-12 for a, b in zip(shares, limits, strict=True)):
        raise CrossingError
