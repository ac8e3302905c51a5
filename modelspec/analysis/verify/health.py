"""Tests that the outcomes of health mean what their kinds say."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from modelspec import ir
from modelspec.analysis.verify.tested_model import STAYS, TestedModel, stays
from modelspec.analysis.verify.verdicts import judged, mismatch, skipped
from modelspec.arrays import Array
from modelspec.depth import inputs_first
from modelspec.diagnostics import Span
from modelspec.functions.kinds import HEALTH_DIRECTION
from modelspec.program import Flow, Node, Occasion, Path, Process, Strategy, ops
from modelspec.program.reach import uses_in_order
from modelspec.program.shapes import alternatives, operands, operation, unwrapped
from modelspec.results.review import Note, Verdict

_SHARES = ("probability", "ratio")
_WEIGHTS = ("utility", "disability")


def _parts(node: Node) -> Sequence[Node]:
    """The terms or factors of a value, unless its own kind is declared."""
    return () if operation(node) == "between" and node.kind.name else operands(node)


def _is_compound(flow: Flow) -> bool:
    """Whether a payoff has factors or terms, such as people or a carer, that may rightly take it past 1."""
    return any(operation(node) in ("*", "+") for node in inputs_first([flow.written], _parts, id))


@dataclass(frozen=True)
class _Paid:
    """What a state or a stream pays of an outcome, and the life years that it holds."""

    span: Span
    amount: Node
    years: Node
    is_clear: bool  # whether no sound model could pay more than those years in this way


def _paid_with_curves(
    model: TestedModel, outcome: ir.Outcome, strategy: Strategy, path: Path, process: Process
) -> _Paid:
    """For a whole partition, since nothing says which states the people under a curve are in."""
    graph, timeline = model.graph, process.timeline
    flows = [
        f for f in strategy.flows_on(path) if f.outcome == outcome.name and f.occasion in STAYS
    ]
    living = [state for state in process.states if not state.is_death]
    amounts, years = [], {}
    for flow in flows:
        amounts.append(graph.over_cycles(flow.people, flow.weight, graph.zero_faults(flow.amount)))
        people = (s.before if flow.occasion is Occasion.BEFORE else s.after for s in living)
        years[flow.occasion] = graph.over_cycles(
            graph.total(*people), flow.weight, timeline.cycle_length
        )
    is_plain = len({flow.span for flow in flows}) == 1 and not _is_compound(flows[0])
    paid, lived = (graph.product(path.share, graph.total(*n)) for n in (amounts, years.values()))
    return _Paid(next(f.span for f in flows if f.state is None), paid, lived, is_plain)


def _paid_and_lived(model: TestedModel, outcome: ir.Outcome) -> Iterator[_Paid]:
    graph, is_main = model.graph, outcome == model.main("qaly")
    for strategy, path, process in model.entries:
        own = defaultdict(list)
        for flow in (
            flow for flow in stays(strategy, path, process) if flow.outcome == outcome.name
        ):
            own[flow.state].append(flow)
        for state in (state for state in process.states if own[state.name]):
            flows = own[state.name]
            # An individual's amount is that of the moment at which they are counted.
            held = flows[0].people if state.before.individual else state.before
            people = path.share, held, process.timeline.running
            life = graph.zero if state.is_death else process.timeline.cycle_length
            paid = graph.total(*(graph.zero_faults(flow.amount) for flow in flows))
            # A second payoff or a second outcome may be a carer's.
            is_plain = len(flows) == 1 and not _is_compound(flows[0])
            amount, years = graph.over_cycles(*people, paid), graph.over_cycles(*people, life)
            yield _Paid(state.span, amount, years, is_main if state.is_death else is_plain)
        if own[None]:
            yield _paid_with_curves(model, outcome, strategy, path, process)
    for strategy in model.strategies:
        for path in strategy.paths:
            for flow in (f for f in strategy.flows_on(path) if f.outcome == outcome.name):
                if flow.stream and flow.occasion is Occasion.PATH:
                    yearly = graph.operate(flow.amount, "/", flow.stream.period)
                    amount = graph.choose(path.share, yearly, graph.zero)
                    yield _Paid(flow.span, amount, graph.one, not _is_compound(flow))


def _against_life_years(model: TestedModel, outcome: ir.Outcome) -> Iterator[tuple[Array, Array]]:
    """The outcome's total beside each total of life years that is paid wherever the outcome is."""
    places = defaultdict(set)
    for strategy in model.program.strategies:
        for flow in strategy.flows:
            branches = flow.via if flow.occasion is Occasion.MOVE else ()
            held = flow.state or flow.shared_by  # or the curve of a `while`
            is_dose = flow.occasion is Occasion.DOSE  # which is paid ahead, even to those who die
            places[flow.outcome].add(
                (strategy.name, flow.path, flow.process, held, branches, is_dose)
            )
    for lived in model.outcomes("life_years"):
        if places[outcome.name] <= places[lived.name] and is_plain_life(model, lived):
            yield model.undiscounted[outcome.name], model.undiscounted[lived.name]


def is_plain_life(model: TestedModel, outcome: ir.Outcome) -> bool:
    """Whether an outcome counts all the time for which it is paid, and not a share or a part of it."""
    timed = (f.written for f in model.flows if f.outcome == outcome.name and f.per)
    formulas = model.timing.formulas
    parts = inputs_first(timed, lambda n: () if formulas.is_cycle_length(n) else n.inputs, id)
    return not any(node.axes or node.individual or isinstance(node.op, ops.Named) for node in parts)


def qalys_within_life(model: TestedModel) -> Verdict:
    outcomes = model.outcomes("qaly")
    paid_in = [(outcome, paid) for outcome in outcomes for paid in _paid_and_lived(model, outcome)]
    run = model.run_with(node for _, paid in paid_in for node in (paid.amount, paid.years))
    pairs = [
        (o, paid.span, paid.is_clear, model.value(paid.amount, run), model.value(paid.years, run))
        for o, paid in paid_in
    ]
    for outcome in outcomes:
        flows = [flow for flow in model.flows if flow.outcome == outcome.name]
        is_clear = not any(map(_is_compound, flows)) and all(
            p.is_clear for o, p in paid_in if o == outcome
        )
        pairs += [
            (outcome, outcome.span, is_clear, *both) for both in _against_life_years(model, outcome)
        ]
    fails, warnings = dict[Span, Note](), dict[Span, Note]()
    for outcome, span, is_clear, amount, years in pairs:
        if gap := mismatch(np.maximum(amount, years), years):
            note = Note("too_many_qalys", {"name": outcome.name, **gap}, span)
            (fails if is_clear else warnings)[span] = note
    if not pairs:
        return skipped("no_life_years" if outcomes else "no_qalys")
    return judged(
        list(fails.values()), [*warnings.values(), Note("several_people")] if warnings else []
    )


def _is_weight(node: Node) -> bool:
    """Whether a value is a utility or a disability weight, with no factor that could be a time."""
    nodes = inputs_first([node], _parts, id)
    factors = [side for part in nodes if operation(part) in ("*", "/") for side in part.inputs]
    kinds = {part.kind.name for part in nodes}
    is_timeless = all(
        factor.kind.name in (*_WEIGHTS, *_SHARES) or _parts(factor) for factor in factors
    )
    return is_timeless and not kinds.isdisjoint(_WEIGHTS) and kinds <= {"", *_WEIGHTS, *_SHARES}


def qalys_have_duration(model: TestedModel) -> Verdict:
    """In a tree, a utility that is paid with no `for` counts as one year of it."""
    names, notes = {outcome.name for outcome in model.outcomes("qaly")}, {}
    if not names:
        return skipped("no_qalys")
    in_trees = [f for f in model.flows if f.outcome in names and f.occasion is Occasion.PATH]
    has_streams = any(flow.stream for flow in in_trees)
    for flow in (flow for flow in in_trees if not flow.stream):
        node = flow.written
        is_bare = not node.kind.name and not operation(unwrapped(node))
        if _is_weight(node) or (has_streams and is_bare and 0 < model.value(node).max() <= 1):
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
        if (factor := node.inputs[source is node.inputs[0]]).individual:
            return [1, -1]
        other = model.base.value(factor)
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
