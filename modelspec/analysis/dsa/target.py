"""The results that a sensitivity analysis watches, each as a function of the parameters."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from modelspec import ir
from modelspec.analysis.budget import budget_currency, only_in_budget
from modelspec.analysis.case import Case
from modelspec.analysis.dsa.repairs import Repairs
from modelspec.analysis.dsa.simulated import Simulator
from modelspec.analysis.dsa.variations import Variation, parameter_name
from modelspec.analysis.dsa.watched import Watched, choose, of_increments
from modelspec.analysis.one_at_a_time import one_at_a_time
from modelspec.analysis.psa.crossings import with_repairs
from modelspec.analysis.rare_events import warn_of_rare_events
from modelspec.analysis.ratios import RatioParts, labelled
from modelspec.arrays import Array, LabelledArray, aligned
from modelspec.backends.engine import BatchFunction, Jackknife, Run
from modelspec.diagnostics import Diagnostic
from modelspec.lower import Extras
from modelspec.program import GraphBuilder
from modelspec.program.reach import parallel_axes, parameters_behind
from modelspec.results.base_case import Units
from modelspec.results.ratios import Ratios
from modelspec.results.request import Request
from modelspec.results.sensitivity import Noise, Target

AtPoints = tuple[LabelledArray, dict[int, Diagnostic]]


class TargetFunction:
    """Gives one result for other values of the parameters."""

    def __init__(
        self,
        case: Case,
        run: Run,
        watched: Watched,
        repairs: Repairs,
        varied: Collection[str],
        simulator: Simulator | None,
    ) -> None:
        self.repairs, self.watched, self.simulator = repairs, watched, simulator
        self.case, self.run, self.node, self._outputs = case, run, watched.node, watched.outputs
        names = np.array([*case.spec.strategies, ""], dtype=object)
        base, against = labelled(run, self.node, watched.parts), None
        if watched.against:
            indices = np.nan_to_num(aligned(run.labelled(watched.against), base.labels), nan=-1)
            against = LabelledArray(np.asarray(names[indices.astype(int)], object), base.labels)
        inner = dict.fromkeys(pair for parts in watched.inner for pair in _pairs(run, parts))
        units = (
            Units(budget_currency(case))
            if watched.measure == "budget"
            else case.units_varying(varied)
        )
        noise = None
        if simulator:  # the base case has the very error that `eval` gives it
            own = simulator.at_base(watched)
            noise = Noise(Jackknife(run).error(self.node).values, own.change_error, own.is_unsure)
        self.target = Target(watched.name, watched.measure, base, units, against, [*inner], noise)
        self._functions: dict[frozenset[str], BatchFunction] = {}

    @cached_property
    def unrelated(self) -> set[str]:
        """The parameters that belong to another question: the budget's own, or if this result is
        the budget's, all that it does not read."""
        program = self.case.program
        others = (
            set(program.variables) if self.target.measure == "budget" else only_in_budget(program)
        )
        return others and others - parameters_behind(self.node)

    def of(self, parameters: Collection[str]) -> BatchFunction:
        if (key := frozenset(parameters)) not in self._functions:
            self._functions[key] = BatchFunction(self.run, key, self._outputs)
        return self._functions[key]

    def __call__(
        self, given: Mapping[str, Array], only: Mapping[str, Array] | None = None
    ) -> AtPoints:
        """The result at each point along the last axis of what is `given`, and any errors by point."""
        if not self.simulator:
            outputs, errors = self.of(given)(given, only)
            return self._result(*outputs), errors
        readings = self.simulator.readings(self.watched, given, only or {})
        outputs = [np.stack(each, -1) for each in zip(*(x.outputs for x in readings), strict=True)]
        return self._result(*outputs), {i: x.failure for i, x in enumerate(readings) if x.failure}

    def noise(
        self, given: Mapping[str, Array], only: Mapping[str, Array] | None = None
    ) -> Noise | None:
        """At the same points, if individuals are simulated."""
        if not self.simulator:
            return None
        readings = self.simulator.readings(self.watched, given, only or {})
        rows = ((one.error, one.change_error, one.is_unsure) for one in readings)
        return Noise(*(np.stack(each, -1) for each in zip(*rows, strict=True)))

    def one_at_a_time(self, points: Mapping[str, Array]) -> dict[str, AtPoints]:
        """The same for each parameter by itself, with the others at their base values."""
        each = one_at_a_time(self.run, self._outputs, points)
        return {name: (self._result(*outputs), errors) for name, outputs, errors in each}

    def _result(self, values: Array, *increments: Array) -> LabelledArray:
        found = LabelledArray(values, self.node.labels)
        return Ratios.of(found, *increments) if increments else found

    def parallel(self, variation: Variation) -> set[str]:
        """The dimensions along which a parameter's elements can all move at once, because each
        affects only the result at its own label."""
        axes = parallel_axes(variation.node, self.node)
        return {axis.name for axis in axes if axis.position != variation.shares}


def _pairs(run: Run, parts: RatioParts) -> Iterator[tuple[str, str]]:
    """Each strategy with the comparator of its ICER. The first strategy has one only if it is dearer."""
    against = run.labelled(parts.against)
    names = against.labels["strategy"]
    extra = aligned(run.labelled(parts.extra_cost), against.labels)
    for (at, other), cost in zip(against.items(), extra.flat, strict=True):
        if (own := at[against.dims.index("strategy")]) != names[0] or cost > 0:
            yield own, names[int(other)]


def target_functions(
    request: Request,
    on: ir.Formula | None,
    varied: Sequence[ir.Formula],
    *,
    savings: bool = True,
    increments: bool = False,
) -> list[TargetFunction]:
    """A function for each result that `watched.choose` gives. They share one base case.

    `varied` are the parameters, or selections of their elements, that the user has named.
    """
    case = Case.of(request, Extras(formulas=[on] if on else [], selections=varied))
    case, repairs = with_repairs(case)
    required = [*case.program.distribution_requirements, *case.program.range_requirements]
    run, graph = case.run(required), GraphBuilder.extending(case.program)
    watched = of_increments(case, graph) if increments and not on else []
    named = set(map(parameter_name, varied))
    watched = watched or choose(case, run, graph, on, named, savings)
    nodes = [node for one in watched for node in one.nodes]
    if not {node.id for node in nodes} <= {node.id for node in case.program.nodes}:
        case = case.extended(graph, nodes)
        run = run.extended(case.program) if case.program.individuals else case.run(required)
    simulator = Simulator(run, watched) if case.program.individuals else None
    if simulator:
        warn_of_rare_events(case, run)
    names = named or {name for name in case.program.variables if case.spec.params[name].dsa}
    return [
        TargetFunction(case, run, one, Repairs(case, run, repairs), names, simulator)
        for one in watched
    ]
