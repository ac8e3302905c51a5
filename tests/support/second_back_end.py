"""A second back end, in plain Python, which sees nothing but a Program's JSON.

It computes one element at a time, with no numpy and no factoring, and runs built-ins through their
definitions in primitives. So it shows that the JSON holds a model's whole meaning.
"""

import json
import math
from functools import cache
from itertools import product

CYCLE, SLOT = 0, 1
NAN, INF = math.nan, math.inf


def _or(function, otherwise):
    """Python raises an error where IEEE 754 gives a value."""

    def total(*operands):
        try:
            return function(*operands)
        except (ValueError, OverflowError, ZeroDivisionError):
            return otherwise(*operands)

    return total


def _nan_or(function):
    return lambda *x: NAN if any(map(math.isnan, x)) else function(*x)


def _whole(function):
    return lambda x: function(x) if math.isfinite(x) else x


def _normal_cdf(x):
    return math.erfc(-x / math.sqrt(2)) / 2


def _failed_power(a, b):
    if a < 0 and b % 1:
        return NAN
    return -INF if math.copysign(1, a) < 0 and b % 2 == 1 else INF


_log = _or(math.log, lambda x: -INF if x == 0 else NAN)
PRIMITIVES = {
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "multiply": lambda a, b: a * b,
    "divide": _or(lambda a, b: a / b, lambda a, b: a * math.copysign(INF, b)),
    "power": _or(math.pow, _failed_power),
    "negative": lambda x: -x,
    "absolute": abs,
    "sign": _nan_or(lambda x: (x > 0) - (x < 0)),
    "minimum": _nan_or(min),
    "maximum": _nan_or(max),
    "floor": _whole(math.floor),
    "rint": _whole(round),
    "sqrt": _or(math.sqrt, lambda _: NAN),
    "exp": _or(math.exp, lambda _: INF),
    "expm1": _or(math.expm1, lambda _: INF),
    "log": _log,
    "log1p": _or(math.log1p, lambda x: -INF if x == -1 else NAN),
    "log10": lambda x: _log(x) / math.log(10),
    "ndtr": _normal_cdf,
    "log_ndtr": lambda x: math.log1p(-_normal_cdf(-x)) if x > 0 else _log(_normal_cdf(x)),
    "equal": lambda a, b: a == b,
    "less": lambda a, b: a < b,
    "less_equal": lambda a, b: a <= b,
    "isnan": math.isnan,
    "isfinite": math.isfinite,
    "logical_and": lambda a, b: a != 0 and b != 0,
    "logical_or": lambda a, b: a != 0 or b != 0,
    "logical_not": lambda x: x == 0,
    "where": lambda test, a, b: a if test != 0 else b,
}
EXTREMES = {"min": _nan_or(lambda *x: min(x)), "max": _nan_or(lambda *x: max(x))}
RUNNING = {"cumsum": sum, "cumprod": math.prod}


def _root(rises, low, high):
    """Where a rising function passes 0, by halving on the scale of logarithms."""
    for _ in range(55):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if rises(middle) < 0 else (low, middle)
    return low


def _series(log_first, ratio):
    """The sum of positive terms, each of which is `ratio(n)` times the one before."""
    total, log_term, n = 0.0, log_first, 0
    while total < 1 and (ratio(n) >= 1 or math.exp(log_term) > 1e-17 * total):
        total, log_term, n = total + math.exp(log_term), log_term + math.log(ratio(n)), n + 1
    return total


def _gamma_cdf(x, shape, mean):
    z = x * shape / mean
    return _series(shape * math.log(z) - z - math.lgamma(shape + 1), lambda n: z / (shape + n + 1))


def _beta_cdf(x, a, mean):
    b = a * (1 - mean) / mean
    log_first = math.lgamma(a + b) - math.lgamma(a + 1) - math.lgamma(b)
    log_first += a * math.log(x) + b * math.log1p(-x)
    return _series(log_first, lambda n: x * (a + b + n) / (a + n + 1))


def fitted_mean(family, lower, upper):
    """For each shape, one mean leaves 2.5% below `lower`. The right shape leaves 2.5% above `upper`."""
    cdf = {"gamma": _gamma_cdf, "beta": _beta_cdf}[family]

    def mean_for(shape):
        return _root(lambda mean: 0.025 - cdf(lower, shape, mean), lower, upper)

    return mean_for(_root(lambda shape: cdf(upper, shape, mean_for(shape)) - 0.975, 0.1, 1e4))


def run_definition(instructions, arguments):
    values = list(arguments)
    for primitive, *operands in instructions:
        given = (float(x["number"]) if isinstance(x, dict) else values[x] for x in operands)
        values.append(float(PRIMITIVES[primitive](*given)))
    return values[-1]


def moved(at, position, index):
    return (*at[:position], index, *at[position + 1 :])


class BackEnd:
    """An element is given by `at`, its index on every axis. A method runs each operation."""

    def __init__(self, text):
        self.whole = json.loads(text)
        self.program, self.nodes = self.whole["program"], self.whole["nodes"]
        self.origin = (0,) * (len(self.program["dimensions"]) + 4)
        self._first_use = {node["id"]: i for i, node in reversed(list(enumerate(self.nodes)))}
        self._value, self._people = cache(self._value), cache(self._people)
        self._varies = [{axis["position"] for axis in self.axes(i)} for i in range(len(self.nodes))]

    def axes(self, node):
        return [self.whole["axes"][axis] for axis in self.nodes[node]["axes"]]

    def labels(self, axis):
        return self.whole["dimensions"][axis["dimension"]]["labels"]

    def elements(self, node):
        """Each element of a value, in the order in which results list them."""
        axes = sorted(self.axes(node), key=lambda axis: axis["order"])
        for index in product(*(range(len(self.labels(axis))) for axis in axes)):
            own = {axis["position"]: i for axis, i in zip(axes, index, strict=True)}
            yield tuple(own.get(position, 0) for position in range(len(self.origin)))

    def output(self, name):
        node = self.program["outputs"][name]
        return [self.value(node, at) for at in self.elements(node)]

    def value(self, node, at):
        own = self._varies[node]
        at = tuple([index if position in own else 0 for position, index in enumerate(at)])
        return self._value(self._first_use[self.nodes[node]["id"]], at)

    def _value(self, node, at):
        op = self.whole["operations"][self.nodes[node]["op"]]
        return getattr(self, op["operation"])(op, self.nodes[node]["inputs"], at)

    def cycles(self, node):
        """The number of cycles that a node changes with."""
        (count,) = self.nodes[self._first_use[self.nodes[node]["timeline"]]]["inputs"]
        return int(max(self.value(count, at) for at in self.elements(count)))

    def summed_over_cycles(self, nodes, at):
        timed = [node for node in nodes if self.nodes[node]["timeline"] is not None]
        count = self.cycles(timed[0]) if timed else 1
        has_slots = any(axis["position"] == SLOT for node in nodes for axis in self.axes(node))
        points = product(range(count), range(count + 1 if has_slots else 1))
        return sum(math.prod(self.value(n, (*point, *at[2:])) for n in nodes) for point in points)

    def _people(self, cohort, state, done, at):
        """The share in a state, in the slot that `at` gives, after so many cycles."""
        op = self.whole["operations"][self.nodes[cohort]["op"]]
        starts, slot = self.nodes[cohort]["inputs"][1:], at[SLOT]
        if done == 0:
            return self.value(starts[state], at) if slot == 0 else 0.0
        found = 0.0
        for (source, target), chance in zip(op["moves"], starts[len(op["tunnels"]) :], strict=True):
            if target != state:
                continue
            if source == target and op["tunnels"][state]:
                slots = [slot - 1] if slot else []
            else:
                slots = [] if slot else range(done if op["tunnels"][source] else 1)
            for earlier in (moved(at, SLOT, i) for i in slots):
                share = self._people(cohort, source, done - 1, earlier)
                found += share * self.value(chance, moved(earlier, CYCLE, done - 1))
        return found

    def Number(self, op, inputs, at):
        return float(op["value"])

    def Constant(self, op, inputs, at):
        flat = 0
        for index, length in zip(at, op["values"]["shape"], strict=True):
            flat = flat * length + index
        return float(op["values"]["values"][flat])

    def Apply(self, op, inputs, at):
        return float(PRIMITIVES[op["primitive"]](*(self.value(node, at) for node in inputs)))

    def Call(self, op, inputs, at):
        arguments = [*(self.value(node, at) for node in inputs), *map(float, op["constants"])]
        definition = self.whole["definitions"][f"{op['function']}/{len(arguments)}"]
        return run_definition(definition, arguments)

    def Along(self, op, inputs, at):
        position, name = op["position"], op["function"]
        axis = next(axis for axis in self.axes(inputs[0]) if axis["position"] == position)
        length = self.cycles(inputs[0]) + 1 if position == SLOT else len(self.labels(axis))
        length = at[position] + (name in RUNNING) if name in ("sum_before", *RUNNING) else length
        line = [self.value(inputs[0], moved(at, position, i)) for i in range(length)]
        if name in RUNNING:
            return RUNNING[name](line)
        return sum(line) if name.startswith("sum") else EXTREMES[name](*line)

    def Named(self, op, inputs, at):
        return self.value(inputs[0], at)

    def Undrawn(self, op, inputs, at):
        return self.value(inputs[0], at)

    def FittedMean(self, op, inputs, at):
        return fitted_mean(op["family"], *(self.value(node, at) for node in inputs))

    def ZeroFaults(self, op, inputs, at):
        return value if math.isfinite(value := self.value(inputs[0], at)) else 0.0

    def Choose(self, op, inputs, at):
        test = self.value(inputs[0], at)
        return NAN if math.isnan(test) else self.value(inputs[1 if test else 2], at)

    def Stack(self, op, inputs, at):
        return self.value(inputs[at[op["position"]]], at)

    def Locate(self, op, inputs, at):
        key, dimension = self.value(inputs[0], at), self.whole["dimensions"][op["dimension"]]
        if op["by_text"]:
            holds = [self.program["texts"][int(key)] == label for label in dimension["labels"]]
        else:
            holds = [band["lower"] <= key < (band["upper"] or INF) for band in dimension["bands"]]
        return holds.index(True) if any(holds) else NAN

    def Take(self, op, inputs, at):
        indices = [self.value(node, at) for node in inputs[1:]]
        if any(map(math.isnan, indices)):
            return NAN
        for position, index in zip(op["positions"], indices, strict=True):
            at = moved(at, position, int(index))
        return self.value(inputs[0], at)

    def Cycles(self, op, inputs, at):
        return at[CYCLE] + 1.0

    def Slots(self, op, inputs, at):
        return at[SLOT] + 1.0

    def Occupancy(self, op, inputs, at):
        return self._people(inputs[0], op["state"], at[CYCLE] + op["after"], moved(at, CYCLE, 0))

    def Total(self, op, inputs, at):
        return self.summed_over_cycles(inputs, at)
