"""Goes on from the horizon of one Markov model into the one that comes `next`."""

from dataclasses import replace

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Span, error, phrase, quoted
from modelspec.lower.context import Lowering
from modelspec.lower.models.markov import MarkovEntry
from modelspec.program import Node, ops
from modelspec.program.kinds import YEARS


def next_entry(ctx: Lowering, earlier: MarkovEntry, jump: ir.Jump, where: str) -> MarkovEntry:
    model, route = _next_model(ctx, earlier.markov, jump), earlier.entry
    reading = route.reading.at(elapsed=replace(earlier.clocks.end, kind=YEARS), **earlier.handed_on)
    scope = earlier.scope.calling(model.formals, jump.arguments)
    where = phrase("{where}, model `{model}`", where=where, model=model.name)
    later = type(earlier)(ctx, model, scope, replace(route, reading=reading), where, earlier)
    _warn_of_time_in_state(ctx, earlier, later, jump.span)
    _warn_of_time(ctx, earlier, later)
    return later


def _next_model(ctx: Lowering, earlier: ir.Markov, jump: ir.Jump) -> ir.Markov:
    model = ctx.spec.parts[jump.target]
    if not isinstance(model, ir.Markov):
        message = phrase("`{name}` is a tree, and `next` takes a Markov model", name=jump.target)
        if isinstance(model, ir.Partition):
            message = phrase(
                "`{name}` is a partition, and `next` takes a Markov model", name=jump.target
            )
        raise error(Code.POPULATION, jump.span, message, phrase("write it as a `markov`"))
    states = {state.name: state for state in model.states}
    if missing := [state.name for state in earlier.states if state.name not in states]:
        message = phrase(
            "everyone goes on in the state of the same name, but `{model}` has no {states}",
            model=model.name,
            states=quoted(missing, last="or"),
        )
        hint = phrase("add it there; it may send everyone on at once, as in `state old { -> new }`")
        raise error(Code.POPULATION, jump.span, message, hint)
    for state in (s for s in earlier.states if s.death and not states[s.name].death):
        message = phrase(
            "`{state}` is marked `death` in `{earlier}`, but not in `{model}`",
            state=state.name,
            earlier=earlier.name,
            model=model.name,
        )
        ctx.problems.add(
            Code.DEAD_RETURN, states[state.name].span, message, phrase("mark it in both")
        )
    return model


def _warn_of_time_in_state(
    ctx: Lowering, earlier: MarkovEntry, later: MarkovEntry, span: Span
) -> None:
    def timed(entry: MarkovEntry) -> list[str]:
        bodies = (b for b in entry.bodies if b.is_tunnel or any(r.is_due for r in b.rewards))
        return [body.declared.name for body in bodies]

    if states := [name for name in timed(earlier) if name in timed(later)]:
        ctx.problems.add(
            Code.CLOCKS_RESTART,
            span,
            phrase(
                "`state_time` and any doses start again in `{model}`, "
                "for those who are already in {states}",
                model=later.markov.name,
                states=quoted(states, last="or"),
            ),
            phrase(
                "if that is not meant, use one model, "
                "or give those who have been there a state of their own"
            ),
        )


def _warn_of_time(ctx: Lowering, earlier: MarkovEntry, later: MarkovEntry) -> None:
    """The same formula of `time` in both models, such as an age, was likely meant to run on."""
    before = _uses_of_time(earlier)
    for node in (node for use, node in _uses_of_time(later).items() if use in before):
        ctx.problems.add(
            Code.CLOCKS_RESTART,
            node.span,
            phrase(
                "`{earlier}` reads `time` like this too, and it starts again from 0 in `{later}`",
                earlier=earlier.markov.name,
                later=later.markov.name,
            ),
            phrase("write `elapsed` for a clock that runs on"),
        )


def _uses_of_time(entry: MarkovEntry) -> dict[tuple[object, ...], Node]:
    """The nodes that read `time`, by their operation and their inputs that follow no clock."""
    readings = entry.clocks.in_state, entry.clocks.on_arrival
    times = [reading.clock("time") for reading in readings]
    elapsed = [reading.clock("elapsed") for reading in readings]

    def inputs(node: Node) -> tuple[Node, ...]:
        is_end = node in elapsed or isinstance(node.op, ops.Headcount) or not node.by_cycle
        return () if is_end else node.inputs

    def is_fixed(node: Node) -> bool:
        return not node.by_cycle and node is not entry.clocks.timeline.cycle_length

    return {
        (node.op, *(source.id for source in node.inputs if is_fixed(source))): node
        for node in inputs_first(entry.formulas, inputs, id)
        if any(source in times for source in inputs(node))
    }
