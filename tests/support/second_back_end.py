"""A second back end, in plain Python, which sees nothing but a Program's JSON.

It computes one element at a time, with no numpy and no factoring, and runs built-ins through their
definitions in primitives. So it shows that the JSON holds a model's whole meaning.
"""

import json
import math
from functools import cache
from itertools import product
from typing import NamedTuple

from tests.support.second_primitives import (
    EXTREMES,
    INF,
    NAN,
    PRIMITIVES,
    RUNNING,
    fitted_mean,
    run_definition,
)

CYCLE, SLOT, STEP = 0, 1, 2


class Instruction(NamedTuple):
    """One of a cohort's feedback. The operations read it as they read a node."""

    cohort: int
    feedback: str
    position: int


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
        self.length, self._line = cache(self.length), cache(self._line)
        self._instruction = cache(self._instruction)
        self._varies = [{axis["position"] for axis in self.axes(i)} for i in range(len(self.nodes))]

    def operation(self, node):
        return self.whole["operations"][self.nodes[node]["op"]]

    def axes(self, node):
        return [self.whole["axes"][axis] for axis in self.nodes[node]["axes"]]

    def labels(self, axis):
        return self.whole["dimensions"][axis["dimension"]]["labels"]

    def length(self, node, position):
        """Of a value along an axis. Cycles, slots and steps have no labels, so theirs is worked out."""
        if isinstance(node, Instruction):
            return len(
                self.labels(next(a for a in self.whole["axes"] if a["position"] == position))
            )
        if position not in self._varies[node]:
            return 1
        if position == SLOT and self.nodes[node]["timeline"] is not None:
            return self.cycles(node) + 1
        op, inputs = self.operation(node), self.nodes[node]["inputs"]
        (axis,) = (axis for axis in self.axes(node) if axis["position"] == position)
        if self.labels(axis) != [""]:
            return len(self.labels(axis))
        if op["operation"] in ("Steps", "Slots", "Cycles"):
            most = max(0, *(self.value(inputs[0], at) for at in self.elements(inputs[0])))
            return int(most) + (op["operation"] != "Cycles")
        if op["operation"] == "RunningTotal":
            most = max(self.value(inputs[1], at) for at in self.elements(inputs[1]))
            return int(min(self.cycles(inputs[0]), most)) + 1
        if op["operation"] == "CurveReading":
            inputs = inputs[:1]
        elif op["operation"] == "Take" and position in op["positions"]:
            inputs = inputs[1:]
        is_merged = op.get("function") == "merged" and position == op["position"]
        return (sum if is_merged else max)(self.length(source, position) for source in inputs)

    def elements(self, node):
        """Each element of a value, in the order in which results list them."""
        axes = sorted(self.axes(node), key=lambda axis: axis["order"])
        for index in product(*(range(self.length(node, axis["position"])) for axis in axes)):
            own = {axis["position"]: i for axis, i in zip(axes, index, strict=True)}
            yield tuple(own.get(position, 0) for position in range(len(self.origin)))

    def output(self, name):
        node = self.program["outputs"][name]
        return [self.value(node, at) for at in self.elements(node)]

    def value(self, node, at):
        if isinstance(node, Instruction):
            return self._instruction(node, at)
        own = self._varies[node]
        at = tuple([index if position in own else 0 for position, index in enumerate(at)])
        return self._value(self._first_use[self.nodes[node]["id"]], at)

    def _value(self, node, at):
        op = self.operation(node)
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

    def _people(self, cohort, state, done, at, joined):
        """Those in a state, in the slot that `at` gives, after so many cycles.

        If `joined`, they include the arrivals of the next cycle.
        """
        op, slot = self.operation(cohort), at[SLOT]
        if joined:
            found = self._people(cohort, state, done, at, False)
            if slot == 0 and state in op["arrivals"]:
                which = op["arrivals"].index(state)
                found += self._given(cohort, "arrival_feedback", which, moved(at, CYCLE, done))
            return found
        if done == 0:
            return self.value(self.nodes[cohort]["inputs"][1 + state], at) if slot == 0 else 0.0
        found = 0.0
        for move, (source, target) in enumerate(op["moves"]):
            if target != state:
                continue
            if source == target and op["tunnels"][state]:
                slots = [slot - 1] if slot else []
            else:
                slots = [] if slot else range(done if op["tunnels"][source] else 1)
            for earlier in (moved(at, SLOT, i) for i in slots):
                people = self._people(cohort, source, done - 1, earlier, True)
                then = moved(earlier, CYCLE, done - 1)
                found += people * self._given(cohort, "move_feedback", move, then)
        return found

    def _given(self, cohort, feedback, which, at):
        """A move's chance or an arrival's number: from the feedback if it gives one, or an input."""
        op = self.operation(cohort)
        if which in (results := dict(op[feedback]["results"])):
            return self.value(Instruction(cohort, feedback, results[which]), at)
        first = 1 + len(op["tunnels"]) + len(op["moves"]) * (feedback == "arrival_feedback")
        return self.value(self.nodes[cohort]["inputs"][first + which], at)

    def _instruction(self, own, at):
        cohort = self.operation(own.cohort)
        written = cohort[own.feedback]["instructions"][own.position]
        op = self.whole["operations"][written["op"]]
        if op["operation"] == "Input":
            return self.value(self.nodes[own.cohort]["inputs"][op["position"]], at)
        if op["operation"] == "Present":
            done, joined = at[CYCLE], own.feedback == "move_feedback"
            slots = ((0, slot, *at[2:]) for slot in range(done + 1))
            return sum(self._people(own.cohort, op["state"], done, s, joined) for s in slots)
        operands = [own._replace(position=position) for position in written["operands"]]
        return getattr(self, op["operation"])(op, operands, at)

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

    def _line(self, node, position, at):
        return [
            self.value(node, moved(at, position, i)) for i in range(self.length(node, position))
        ]

    def Along(self, op, inputs, at):
        position, name = op["position"], op["function"]
        lines = [self._line(node, position, moved(at, position, 0)) for node in inputs]
        line, i = lines[0], at[position]
        if name == "merged":
            return sorted(x for own in lines for x in own)[i]
        if name == "rises":
            earlier = line[i - 1] if i else 0.0
            return INF if earlier == INF else line[i] - earlier
        if name in RUNNING:
            return RUNNING[name](line[: i + 1])
        if name == "sum_before":
            return sum(line[:i])
        return sum(line) if name == "sum" else EXTREMES[name](*line)

    def Steps(self, op, inputs, at):
        return float(at[op["position"]])

    def CurveReading(self, op, inputs, at):
        """The curve itself has no value, and is never asked for one."""
        return self.value(inputs[0], at)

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
        done, joined = at[CYCLE] + op["after"], op["with_arrivals"] and not op["after"]
        return self._people(inputs[0], op["state"], done, moved(at, CYCLE, 0), joined)

    def Headcount(self, op, inputs, at):
        return sum(self.value(node, at) for node in inputs)

    def RunningTotal(self, op, inputs, at):
        return sum(self.value(inputs[0], moved(at, CYCLE, k)) for k in range(at[STEP]))

    def Convolve(self, op, inputs, at):
        table, places, weights = (self._line(node, STEP, moved(at, STEP, 0)) for node in inputs)

        def read(place):
            place = min(max(place, 0), len(table) - 1)
            below, above = table[math.floor(place)], table[math.ceil(place)]
            return below + (above - below) * (place % 1)

        steps = range(max(len(places), len(weights)))
        return sum(weights[i % len(weights)] * read(places[i % len(places)]) for i in steps)

    def Total(self, op, inputs, at):
        return self.summed_over_cycles(inputs, at)
