"""Compiles where a Markov model's people come from and go: `start:`, `arrivals:` and `next:`."""

from collections.abc import Collection

from modelspec import ir
from modelspec.compiler.attributes import Attributes
from modelspec.compiler.formulas import Formulas
from modelspec.diagnostics import Code, phrase
from modelspec.syntax import Syntax

_ATTRIBUTES = ("arrivals", "next")


def refused_in(partition: Syntax, formulas: Formulas) -> list[Syntax]:
    """A partition's attributes, without those that only a Markov model has, which are reported."""
    items = partition.all("attribute")
    for item in (item for item in items if item.name in _ATTRIBUTES):
        message = phrase(
            "a `partition` has no `{name}:`, since its curves follow one cohort", name=item.name
        )
        hint = phrase("use a `markov`; or for people who start over time, a `budget`")
        formulas.problems.add(Code.POPULATION, item.parts[0].span, message, hint)
    return [item for item in items if item.name not in _ATTRIBUTES]


def _by_state(syntax: Syntax, states: Collection[str], formulas: Formulas) -> tuple[ir.Share, ...]:
    if syntax.rule != "by_label" or syntax.name != "state":
        return ()
    listed = formulas.shares(syntax, "state", states)
    return tuple(ir.Share(span=span, state=name, value=value) for name, value, span in listed)


def start(attributes: Attributes, states: Collection[str]) -> tuple[ir.Share, ...]:
    """The share of the cohort that begins in each state."""
    if (syntax := attributes.one("start")) is None:
        return ()
    if syntax.rule in ("name", "string"):
        state = attributes.formulas.undeclared.require(syntax, phrase("state"), states)
        return (ir.Share(span=syntax.span, state=state, value=None),)
    if not (shares := _by_state(syntax, states, attributes.formulas)):
        hint = phrase('name a state, or write `by state ("a": 0.3, "b": 0.7)`')
        attributes.refuse(syntax, phrase("this does not say where people start"), hint)
    return shares


def arrivals(attributes: Attributes, states: Collection[str]) -> tuple[ir.Share, ...]:
    """The people who join each state in each cycle."""
    if (syntax := attributes.one("arrivals")) is None:
        return ()
    formulas, problems = attributes.formulas, attributes.problems
    if not (numbers := _by_state(syntax, states, formulas)):
        hint = phrase(
            'write `by state ("{state}": 8_000)`, with the people in a cycle',
            state=next(iter(states), "well"),
        )
        attributes.refuse(syntax, phrase("this does not say which states people join"), hint)
    for rest in (number for number in numbers if number.value is None):
        message = phrase("arrivals are numbers of people, so they leave no `rest`")
        hint = phrase("give the number who join in a cycle")
        problems.add(Code.BAD_ATTRIBUTE, rest.span, message, hint)
    if not formulas.names.has_people:
        message = phrase("`arrivals` are numbers of people, so the model must say how many start")
        hint = phrase('add it, even if it is 0: `model "Title" { people: 100_000 }`')
        if formulas.names.has_budget:
            message = phrase(
                "a spec with a `budget` has no `arrivals`, since the budget adds the people"
            )
            hint = phrase("give them as the budget's `entering:`")
        problems.add(Code.POPULATION, attributes.given["arrivals"].parts[0].span, message, hint)
    return numbers


def next_model(attributes: Attributes) -> ir.Jump | None:
    if (syntax := attributes.one("next")) is None:
        return None
    formulas, parts = attributes.formulas, attributes.formulas.names.parts
    if syntax.rule not in ("name", "call"):
        hint = phrase("write its name without quotes, with any arguments: `next: late(risk)`")
        attributes.refuse(syntax, phrase("`next` takes a Markov model"), hint)
        return None
    if formulas.undeclared.require(syntax.parts[0], phrase("Markov model"), parts) not in parts:
        return None
    arguments = formulas.arguments(syntax, parts[syntax.name])
    return ir.Jump(span=syntax.parts[0].span, target=syntax.name, arguments=arguments)
