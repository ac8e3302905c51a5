"""Tests that the outcomes of health mean what their kinds say."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from modelspec import ir
from modelspec.analysis.verify.tested_model import TestedModel, stays
from modelspec.analysis.verify.verdicts import judged, mismatch, skipped
from modelspec.arrays import Array
from modelspec.depth import inputs_first
from modelspec.diagnostics import Span
from modelspec.functions.kinds import HEALTH_DIRECTION
from modelspec.program import Flow, Node, Occasion, ops
from modelspec.program.reach import uses_in_order
from modelspec.program.shapes import alternatives, operands, operation
from modelspec.results.review import Note, Verdict

_SHARES = ("probability", "ratio")
_WEIGHTS = ("utility", "disability")


def counts_people(flow: Flow) -> bool:
    """Whether a payoff is for several people, so that it may pass one year of life in a year."""
    return any(node.kind.name == "count" for node in inputs_first([flow.written], operands, id))


def _paid_and_lived(model: TestedModel, outcome: str) -> Iterator[tuple[Span, Node, Node]]:
    """Each state or stream that pays the outcome, with what it pays and the life years that it holds."""
    graph = model.graph
    for strategy, path, process in model.entries:
        own = defaultdict(list)
        for flow in (flow for flow in stays(strategy, path) if flow.outcome == outcome):
            own[flow.state].append(flow)
        for state in process.states:
            if own[state.name] and (state.is_death or not any(map(counts_people, own[state.name]))):
                people = path.share, state.before, process.timeline.running
                life = graph.zero if state.is_death else process.timeline.cycle_length
                paid = graph.total(*(graph.zero_faults(flow.amount) for flow in own[state.name]))
                yield state.span, graph.over_cycles(*people, paid), graph.over_cycles(*people, life)
    for strategy in model.strategies:
        for path in strategy.paths:
            for flow in (flow for flow in strategy.flows_on(path) if flow.outcome == outcome):
                if flow.stream and flow.occasion is Occasion.PATH and not counts_people(flow):
                    yearly = graph.operate(flow.amount, "/", flow.stream.period)
                    yield flow.span, graph.choose(path.share, yearly, graph.zero), graph.one


def _against_life_years(model: TestedModel, outcome: ir.Outcome) -> Iterator[tuple[Array, Array]]:
    """The outcome's total beside each total of life years that is paid wherever the outcome is."""
    places = defaultdict(set)
    for strategy in model.program.strategies:
        for flow in strategy.flows:
            branches = flow.via if flow.occasion is Occasion.MOVE else ()
            places[flow.outcome].add((strategy.name, flow.path, flow.state, branches))
    for lived in model.outcomes("life_years"):
        if places[outcome.name] <= places[lived.name] and is_plain_life(model, lived):
            yield model.undiscounted[outcome.name], model.undiscounted[lived.name]


def is_plain_life(model: TestedModel, outcome: ir.Outcome) -> bool:
    """Whether an outcome counts all the time for which it is paid, and not a share or a part of it."""
    timed = (f.written for f in model.flows if f.outcome == outcome.name and f.per)
    formulas = model.timing.formulas
    parts = inputs_first(timed, lambda n: () if formulas.is_cycle_length(n) else n.inputs, id)
    return not any(node.axes or isinstance(node.op, ops.Named) for node in parts)


def qalys_within_life(model: TestedModel) -> Verdict:
    outcomes = model.outcomes("qaly")
    paid_in = [(o, *found) for o in outcomes for found in _paid_and_lived(model, o.name)]
    run, fails = model.run_with(node for *_, paid, years in paid_in for node in (paid, years)), {}
    pairs = [(o, span, model.value(a, run), model.value(b, run)) for o, span, a, b in paid_in]
    pairs += [(o, o.span, *totals) for o in outcomes for totals in _against_life_years(model, o)]
    for outcome, span, paid, years in pairs:
        if gap := mismatch(np.maximum(paid, years), years):
            fails[span] = Note("too_many_qalys", {"name": outcome.name, **gap}, span)
    if not pairs:
        return skipped("no_life_years" if outcomes else "no_qalys")
    return judged(list(fails.values()))


def _factors(node: Node) -> list[Node]:
    """The values that a formula adds and multiplies, as far as any whose kind is declared."""

    def parts(whole: Node) -> Sequence[Node]:
        return () if whole.kind.name and operation(whole) == "between" else operands(whole)

    return [found for found in inputs_first([node], parts, id) if not parts(found)]


def qalys_have_duration(model: TestedModel) -> Verdict:
    """In a tree, a utility that is paid with no `for` counts as one year of it."""
    names, notes = {outcome.name for outcome in model.outcomes("qaly")}, {}
    if not names:
        return skipped("no_qalys")
    in_trees = [f for f in model.flows if f.outcome in names and f.occasion is Occasion.PATH]
    has_streams = any(flow.stream for flow in in_trees)
    for flow in (flow for flow in in_trees if not flow.stream):
        factors, values = _factors(flow.written), model.value(flow.written)
        # The 1 of `1 - disability` is no duration.
        kinds = {n.kind.name for n in factors if n.id != model.graph.one.id} - set(_SHARES)
        is_weight = bool(kinds) and kinds <= set(_WEIGHTS)
        looks_like_one = (
            has_streams and len(factors) == 1 and kinds <= {""} and 0 < values.max() <= 1
        )
        if is_weight or looks_like_one:
            notes[flow.span] = Note("no_duration", {"name": flow.outcome}, flow.span)
    return judged(warnings=list(notes.values()))


def _directions(model: TestedModel, effect: Node) -> set[tuple[str, str, int]]:
    """The name and the kind of each measure of health that the effect reads, with 1 if more of it
    makes the effect greater, and -1 if smaller. Where that is unclear it has both."""
    found: dict[Node, set[tuple[str, str, int]]] = {}
    # What is the same for all strategies, such as the comparator's value, changes no ranking.
    for node in (node for node in uses_in_order([effect]) if node.axis("strategy")):
        found[node] = {
            (name, kind, sign * own)
            for source in node.inputs
            for name, kind, sign in found.get(source, ())
            for own in _signs(model, node, source)
        }
        declared = model.outcome_at(node) or (node.op if isinstance(node.op, ops.Named) else None)
        if declared and node.kind.name in HEALTH_DIRECTION and not found[node]:
            found[node] = {(declared.name, node.kind.name, 1)}
    return found[effect]


def _signs(model: TestedModel, node: Node, source: Node) -> Sequence[int]:
    """Whether a node rises (1) or falls (-1) as one of its inputs rises."""
    name = operation(node)
    if name == "NEGATIVE" or (name == "-" and source is node.inputs[1]):
        return [-1]
    if name == "*" or (name == "/" and source is node.inputs[0]):
        other = model.base.value(node.inputs[source is node.inputs[0]])
        return [1] * bool((other > 0).any()) + [-1] * bool((other < 0).any())
    return [1] if source in alternatives(node) and name != "abs" else [1, -1]


def direction(model: TestedModel) -> Verdict:
    """`better:` seeks more QALYs and life years, and fewer DALYs."""
    if not (decision := model.spec.decision):
        return skipped("no_decision")
    directions = _directions(model, model.program.decision["effect"])
    if not directions:
        return skipped("no_health_effect")
    sought, notes = 1 if decision.better == "more" else -1, []
    for name, kind, sign in sorted(directions):
        if (seeks := "more" if sign == sought else "less") == HEALTH_DIRECTION[kind]:
            return judged()
        notes.append(Note(f"seeks_{seeks}", {"name": name}, decision.span))
    return judged(warnings=notes)
