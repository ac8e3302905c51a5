"""The model under test, and variants of it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from modelspec import ir
from modelspec.analysis import cohorts_only
from modelspec.analysis.case import Case
from modelspec.analysis.timing import Timing
from modelspec.analysis.verify.ends import Ends
from modelspec.analysis.verify.life_tables import LifeTables
from modelspec.arrays import Array
from modelspec.backends.engine import Run
from modelspec.backends.engine.jackknife import Jackknife
from modelspec.diagnostics import ModelError, Problems
from modelspec.lower import Extras
from modelspec.lower.dependence import find_reads
from modelspec.program import (
    Flow,
    GraphBuilder,
    Node,
    Occasion,
    Path,
    Process,
    Strategy,
    groupings,
    ops,
)
from modelspec.program.builder import shape
from modelspec.program.flows import Timeline
from modelspec.program.individuals import Rebuilder, carried
from modelspec.program.reach import upstream
from modelspec.results.request import Request
from modelspec.results.review import Note

_Record = TypeVar("_Record", bound=ir.Record)

_FEW = 4_000  # individuals
STAYS = (Occasion.BEFORE, Occasion.AFTER)


def edited(record: _Record, **fields: Any) -> _Record:
    return record.model_copy(update=fields)


def number(record: ir.Record, value: float) -> ir.Number:
    """A number that stands where the record does."""
    return ir.Number(span=record.span, value=value)


def builtin(record: ir.Record, function: str, **arguments: ir.Formula) -> ir.Call:
    """A call that stands where the record does."""
    span = record.span
    given = (ir.Argument(span=span, name=name, value=value) for name, value in arguments.items())
    return ir.Call(span=span, function=function, arguments=tuple(given), builtin=True)


class TestedModel:
    """`strategies`, `entries` and `value` give only the labels that the request asks for.

    The `value` of what differs between simulated individuals is their mean.
    """

    def __init__(self, request: Request) -> None:
        # With problems of its own, so that errors which a test reports are not also warnings.
        self.request, self.spec = replace(request, problems=Problems()), request.spec
        self.case = Case.of(self.request)
        self.program = program = self.case.program
        # A bad range is the finding of one test, and must not stop the others.
        self.base = self.case.run(program.distribution_requirements, check_ranges=False)
        request.problems.extend(self.request.problems.found)
        self.graph = GraphBuilder.extending(program)
        chosen = request.where.get("strategy", self.spec.strategies)
        self.strategies = [strategy for strategy in program.strategies if strategy.name in chosen]
        self.entries = [entry for entry in program.entries if entry[0].name in chosen]
        self.flows = [flow for strategy in self.strategies for flow in strategy.flows]

    # Other ways to run a simulated model

    def _with_spec(self, spec: ir.Spec) -> "TestedModel":
        return TestedModel(replace(self.request, spec=spec, problems=Problems()))

    @cached_property
    def as_cohort(self) -> "TestedModel | None":
        """The same model with no individuals, if it has no person and no track, and is not too large."""
        if not (cohort := cohorts_only.as_cohort(self.spec)):
            return None
        try:
            return self._with_spec(cohort)
        except ModelError:
            return None

    @cached_property
    def with_fewer(self) -> "TestedModel":
        """For the tests that hold for each individual, and run the model many times."""
        has_more = (self.spec.individuals or 0) > _FEW
        return self._with_spec(self.spec.simulating(_FEW, None)) if has_more else self

    def note_of_sample(self, key: str) -> Note:
        return Note(key, {"count": self.spec.individuals or 0})

    # Values

    def run_with(self, nodes: Iterable[Node]) -> Run:
        """The base case, with these nodes from `graph` too."""
        case = self.case.extended(self.graph, map(self.graph.mean, nodes))
        return self.base.extended(case.program) if self.program.individuals else case.bare_run()

    def narrowed(self, node: Node, values: Array) -> Array:
        """An array with the node's axes, at the labels asked for. All the strategies stay."""
        for axis in node.dimensions:
            chosen = self.request.where.get(axis.name)
            if chosen and axis.name != "strategy" and values.shape[axis.position] > 1:
                values = values.compress([label in chosen for label in axis.labels], axis.position)
        return values

    def value(self, node: Node, run: Run | None = None) -> Array:
        if node.individual:
            run, node = run or self.run_with([node]), self.graph.mean(node)
        return self.narrowed(node, (run or self.base).value(node))

    def error(self, node: Node, run: Run | None = None) -> Array:
        """The Monte Carlo error of each element of a result's `value`."""
        run, errors = run or self.base, np.zeros(shape(node.axes, self.program.rank))
        if self.program.individuals:
            order = np.argsort([axis.position for axis in node.dimensions])
            errors = Jackknife(run).error(node).values.transpose(order).reshape(errors.shape)
        return self.narrowed(node, errors)

    def greatest(self, node: Node, run: Run | None = None) -> tuple[float, dict[str, str]]:
        """A node's greatest value, and its labels where the value depends on them."""
        values = np.nan_to_num(self.value(node, run))
        return float(values.max()), self.peak(values, node)[1]

    def peak(self, values: Array, *sources: Node) -> tuple[tuple[int, ...], dict[str, str]]:
        """The index and the labels of the first greatest of some values, which come from these nodes."""
        index, labels = tuple(map(int, np.unravel_index(values.argmax(), values.shape))), {}
        for axis in (axis for node in sources for axis in node.dimensions):
            # Equal shares of unequal numbers of people differ by rounding.
            if not np.allclose(values, values.take([0], axis.position), 1e-12, 0):
                chosen = self.request.where.get(axis.name, axis.labels)
                labels[axis.name] = [x for x in axis.labels if x in chosen][index[axis.position]]
        return index, labels

    def history(self, node: Node, timeline: Timeline) -> Node:
        """A value in each cycle, with 0 past the horizon."""
        running = self.graph.choose(timeline.running, node, self.graph.zero)
        return self.graph.node(ops.History(), [running], node.span)

    def as_held(self, process: Process, written: Node) -> Node:
        """A Markov model's formula, as each individual reads it at the start of a cycle."""
        held = (n for state in process.states for n in (state.before, *state.before.inputs))
        if not (one := next((n for n in held if isinstance(n.op, ops.Carried)), None)):
            return written
        before = carried(self.graph, one.inputs[0])
        return Rebuilder(self.graph, dict(enumerate(before)), before[-1]).rebuilt(written)

    def joined(self, strategy: Strategy) -> Node:
        """All who join a strategy's models. No branch comes before a model that has arrivals."""
        processes = (process for path in strategy.paths for process in path.processes)
        return self.graph.total(*(groupings.joined(self.graph, one) for one in processes))

    def everyone(self, strategy: Strategy) -> Node:
        """All who start a strategy or join it: 1 without `people:`."""
        return self.graph.total(strategy.people, self.joined(strategy))

    def as_share(self, strategy: Strategy, people: Node) -> Node:
        """Some people as a share of `everyone`, or 0 where there is nobody."""
        graph, everyone = self.graph, self.everyone(strategy)
        if not self.program.people:
            return people
        return graph.choose(everyone, graph.operate(people, "/", everyone), graph.zero)

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.spec, self.base)

    @cached_property
    def ends(self) -> Ends:
        return Ends(self.case, self.base)

    @cached_property
    def life_tables(self) -> LifeTables:
        return LifeTables(self.timing.formulas)

    @cached_property
    def undiscounted(self) -> dict[str, Array]:
        """Each outcome, from a case of its own, since this reads some parameters in another way."""
        calls = {
            name: builtin(outcome, "undiscounted", x=ir.Name(span=outcome.span, name=name))
            for name, outcome in self.spec.outcomes.items()
        }
        case = Case.of(self.request, Extras(formulas=list(calls.values())))
        run, nodes = case.bare_run(), case.program.formulas
        return {name: self.value(nodes[ir.formula_text(c)], run) for name, c in calls.items()}

    # Structure

    def outcomes(self, kind: str) -> list[ir.Outcome]:
        return [outcome for outcome in self.spec.outcomes.values() if outcome.kind.name == kind]

    def outcome_at(self, node: Node) -> ir.Outcome | None:
        """The outcome whose total this node is, discounted or not."""
        totals = self.spec.outcomes.values() if isinstance(node.op, ops.Stack) else ()
        return next((outcome for outcome in totals if outcome.span == node.span), None)

    @cached_property
    def decisive(self) -> list[ir.Outcome]:
        """The outcomes that the decision's effect reads."""
        effect = self.program.decision.get("effect")
        return list(filter(None, map(self.outcome_at, upstream([effect] if effect else []))))

    def main(self, kind: str) -> ir.Outcome | None:
        """The outcome of this kind that the decision rests on, or else the only one."""
        found = self.outcomes(kind)
        if self.spec.decision and len(found) > 1:
            found = [outcome for outcome in found if outcome in self.decisive]
        return found[0] if len(found) == 1 else None

    @cached_property
    def cohort_models(self) -> dict[str, ir.CohortModel]:
        """The Markov models and the partitions that are entered, as they are written."""
        parts = (self.spec.parts[process.name] for *_, process in self.program.entries)
        return {part.name: part for part in parts if isinstance(part, ir.CohortModel)}

    def dead(self, strategy: Strategy, path: Path, process: Process) -> set[int]:
        """The states that are marked `death`, or else show no sign of life in any model on the path."""
        living = {name for one in path.processes for name in _active(strategy, path, one)}
        return {i for i, s in enumerate(process.states) if s.is_death or s.name not in living}

    # Variants

    def variant_case(
        self,
        edit: Callable[[Any], Any] = lambda record: record,
        changes: Sequence[ir.Change] = (),
        **fields: Any,
    ) -> Case:
        """The model with `edit` applied to each record of its strategies and parts, and with these
        fields of the spec replaced."""
        parts = {name: ir.rewritten(part, edit) for name, part in self.spec.parts.items()}
        strategies = {name: ir.rewritten(one, edit) for name, one in self.spec.strategies.items()}
        # These read results, which the variant may not have.
        left_out: dict[str, Any] = {"equity": None, "targets": {}, "studies": {}}
        spec = self.spec.model_copy(
            update={"parts": parts, "strategies": strategies, **left_out, **fields}
        )
        return Case.of(Request(spec, Problems(), [*self.request.changes, *changes]))

    def variant(self, *arguments: Any, **fields: Any) -> Run:
        """A run of a `variant_case`."""
        return self.variant_case(*arguments, **fields).bare_run()

    @cached_property
    def outcomes_only(self) -> dict[str, Any]:
        """The fields for a variant in which what follows from the outcomes may have no value."""
        spec, reads = self.spec, find_reads(self.spec, self.request.changes)
        lets = {name: let for name, let in spec.lets.items() if not reads[name].results}
        indicators = {name: one for name, one in spec.indicators.items() if not reads[name].results}
        return {"lets": lets | indicators, "indicators": {}, "decision": None, "budget": None}


def flows_in(strategy: Strategy, path: Path, process: Process) -> list[Flow]:
    """Those of one model on a path, since the next has states of the same names."""
    return [flow for flow in strategy.flows_on(path) if flow.process == process.name]


def stays(strategy: Strategy, path: Path, process: Process) -> Iterator[Flow]:
    """One flow for each payoff for time, in each state or under the curve that pays it. A half-cycle
    correction makes two of each."""
    flows = (flow for flow in flows_in(strategy, path, process) if flow.occasion in STAYS)
    return iter({(flow.span, flow.state): flow for flow in flows}.values())


def doses(strategy: Strategy, path: Path, process: Process) -> list[Flow]:
    return [flow for flow in flows_in(strategy, path, process) if flow.occasion is Occasion.DOSE]


def _active(strategy: Strategy, path: Path, process: Process) -> set[str]:
    """The states with no mark of death that pay for time, or that people leave. The recovered of an
    epidemic may do neither, so there only a name tells of death."""
    entry = strategy, path, process
    names = {flow.state for flow in (*stays(*entry), *doses(*entry))}
    names |= {source for source, _ in named_links([process])}
    if process.has_feedback:
        names |= {state.name for state in process.states if not ir.speaks_of_death(state.name)}
    return {state.name for state in process.states if state.name in names and not state.is_death}


def up_to(path: Path, process: Process) -> Sequence[Process]:
    """The models on a path, as far as this one."""
    return path.processes[: [one.name for one in path.processes].index(process.name) + 1]


def named_links(processes: Iterable[Process]) -> list[tuple[str, str]]:
    return [(p.states[i].name, p.states[j].name) for p in processes for i, j in links(p)]


def links(process: Process) -> list[tuple[int, int]]:
    """Each state with another that people leave it for. In a partition, that is the next one."""
    if process.is_partition:
        return list(pairwise(range(len(process.states))))
    return [(move.source, move.target) for move in process.moves if move.source != move.target]
