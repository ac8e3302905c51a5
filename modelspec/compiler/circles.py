"""Finds definitions that depend on themselves."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from modelspec import ir
from modelspec.diagnostics import Code, Problems, Span, phrase


def _report(needs: dict[str, list[str]], spans: dict[str, Span], problems: Problems) -> None:
    """Report the circles in `needs`, which maps each name to the names that it uses."""
    while True:
        try:
            TopologicalSorter(needs).prepare()
        except CycleError as failure:
            circle = failure.args[1][:0:-1]
            first = min(circle, key=lambda name: (spans[name].file, spans[name].line))
            at = circle.index(first)
            chain = " -> ".join([*circle[at:], *circle[:at], first])
            hint = phrase(
                "a definition cannot use its own result; to repeat over time, use a `markov`"
            )
            message = phrase("`{name}` depends on itself: {chain}", name=first, chain=chain)
            problems.add(Code.CIRCULAR, spans[first], message, hint)
            needs = {name: used for name, used in needs.items() if name not in circle}
        else:
            return


def check_local_circles(lets: Sequence[ir.Value], problems: Problems) -> None:
    """Report the `let`s and tracks of one block that depend on themselves."""
    needs = {let.name: list(ir.names_used([let], local=True)) for let in lets}
    _report(needs, {let.name: let.span for let in lets}, problems)


def check_circles(spec: ir.Spec, changes: Sequence[ir.Change], problems: Problems) -> None:
    """Report circular definitions among the spec's values, with `changes` applied.

    Also report trees and Markov models that jump into one another in a circle.
    """
    values: dict[str, ir.Record] = {
        **spec.params,
        **spec.persons,
        **spec.lets,
        **spec.functions,
        **spec.indicators,
    }
    needs = {name: list(ir.names_used([value])) for name, value in values.items()}
    spans = {name: value.span for name, value in values.items()}
    if spec.decision:
        for name in set(ir.DECISION_ROWS) - values.keys() - spec.dims.keys():
            needs[name], spans[name] = list(ir.names_used([spec.decision])), spec.decision.span
    if spec.budget:
        for name in ir.BUDGET_ROWS:
            needs[name], spans[name] = list(ir.names_used([spec.budget])), spec.budget.span
    for change in changes:
        needs[change.name] = [*needs.get(change.name, []), *ir.names_used([change])]
        spans[change.name] = change.span
    _report(needs, spans, problems)
    jumps = {
        name: [j.target for j in ir.descendants(part) if isinstance(j, ir.Jump) and not j.to_state]
        for name, part in spec.parts.items()
    }
    _report(jumps, {name: part.span for name, part in spec.parts.items()}, problems)
