"""The built-in `headcount`."""

from modelspec import ir
from modelspec.diagnostics import Code, error, nearest, phrase
from modelspec.lower.calls.call import BuiltinCall
from modelspec.lower.people import refuse_branch
from modelspec.lower.scope import Census
from modelspec.program import Kind, Node, ops
from modelspec.program.shapes import unwrapped


def headcount(call: BuiltinCall) -> Node:
    ctx, census = call.ctx, _census(call)
    named = {name for formula in call.given("state") for name in _states(call, census, formula)}
    states = tuple(name for name in census.people if name in named)
    inputs = [census.people[name] for name in states] or [ctx.graph.zero]
    kind = Kind("count" if ctx.spec.header.people else "")
    return ctx.graph.node(ops.Headcount(states), inputs, call.written.span, kind)


def _census(call: BuiltinCall) -> Census:
    census, span = call.reading.census, call.written.span
    if call.ctx.spec.individuals:
        message = phrase("individuals are simulated one by one, so they have no `headcount`")
        hint = phrase(
            "run it as a cohort, with states or a dimension in place of any `person` or `track`"
        )
        raise error(Code.INDIVIDUALS, span, message, hint)
    if call.ctx.spec.budget:
        message = phrase("a spec with a `budget` has no `headcount`, since its cohorts do not meet")
        hint = phrase("use `people:` and `arrivals:`, and read each year's spending with `accrued`")
    elif census:
        refuse_branch(phrase("`headcount` needs"), census.model.name, census.branches, span)
        return census
    elif call.reading.clock("time") and not call.reading.clock("state_time"):
        message = phrase("a `partition` has no `headcount`, since its curves follow one cohort")
        hint = phrase("use a `markov`")
    else:
        message = phrase("`headcount` has a value only within the cycles of a Markov model")
        hint = phrase('a result reads a state with `occupancy(model, "state", at: 5 years)`')
        if call.reading.clock("cycle_length"):
            hint = phrase("this is settled before the cycles begin")
    raise error(Code.POPULATION, span, message, hint)


def _states(call: BuiltinCall, census: Census, formula: ir.Formula) -> list[str]:
    """The states that one argument names."""
    model, node = census.model, unwrapped(call.ctx.formula(formula, call.scope, call.reading))
    known = [*census.people, ir.ALIVE]
    if not (node.kind.is_text and isinstance(node.op, ops.Number)):
        message = phrase("this is not a state of `{model}`", model=model.name)
        hint = phrase(
            "name states with commas between them, as in `headcount({states})`",
            states=", ".join(known[:2]),
        )
        raise error(Code.POPULATION, formula.span, message, hint)
    if (name := call.ctx.graph.texts[int(node.op.value)]) not in known:
        message = phrase("`{name}` is not a state of `{model}`", name=name, model=model.name)
        raise error(Code.UNKNOWN_NAME, formula.span, message, nearest(name, known))
    if name != ir.ALIVE:
        return [name]
    living = [state.name for state in model.states if not state.death]
    if ir.ALIVE in census.people and living != [ir.ALIVE]:
        message = phrase("`alive` is both a state, and the word for all the living")
        raise error(Code.POPULATION, formula.span, message, phrase("rename the state"))
    for state in (state for state in model.states if _seems_dead(state)):
        message = phrase(
            "`{state}` is not marked `death`, so `headcount(alive)` counts it", state=state.name
        )
        hint = phrase(
            "mark it, as in `state {state}: death`, or list the states to count", state=state.name
        )
        call.ctx.problems.add(Code.DOUBTFUL_POPULATION, formula.span, message, hint)
    return living


def _seems_dead(state: ir.State) -> bool:
    """Nobody leaves the recovered of an epidemic either, so only the name can tell."""
    is_final = not state.body.branches and not state.body.jump
    names = state.name, state.text("label")
    return is_final and not state.death and any(map(ir.speaks_of_death, names))
