"""Compiles trees, Markov models and strategies."""

from collections.abc import Collection
from typing import Any

from modelspec import ir
from modelspec.compiler.attributes import Attributes
from modelspec.compiler.bodies import Bodies, compile_lets
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.names import unique
from modelspec.diagnostics import Code
from modelspec.syntax import Syntax

# The attributes that a Markov model must state, each with an example for the hint. They can move
# results by a tenth, so none has a default.
_REQUIRED = {"cycle": "1 year", "horizon": "50 years", "count": "half_cycle", "start": "STATE"}


def _described_by(body: ir.Body) -> dict[str, Any]:
    """Keyword arguments for a record that holds `body`, and shares its name, texts and sources."""
    return {field: getattr(body, field) for field in ir.Described.model_fields} | {"body": body}


def compile_strategy(syntax: Syntax, formulas: Formulas) -> ir.Strategy:
    return ir.Strategy(**_described_by(Bodies(formulas).body(syntax)))


def compile_part(syntax: Syntax, formulas: Formulas) -> ir.Part | None:
    """Compile a tree or a Markov model. None if a required attribute is missing or invalid."""
    formals, formulas = formulas.formals(syntax)
    if syntax.rule == "tree":
        return ir.Tree(**_described_by(Bodies(formulas).body(syntax)), formals=formals)
    lets, formulas = compile_lets(syntax, formulas)
    written = unique(syntax.all("state"), formulas.problems)
    states = tuple(_state(state, Bodies(formulas, written)) for state in written.values())
    attributes = Attributes(
        syntax.all("attribute"), formulas, others=(*_REQUIRED, "discount_at", "source")
    )
    attributes.require(syntax, _REQUIRED | {"start": next(iter(written), "healthy")})
    cycle, horizon, start = (
        attributes.formula("cycle"),
        attributes.formula("horizon"),
        attributes.one("start"),
    )
    count, weights = _count(attributes)
    discount_at = attributes.choice("discount_at", ("start", "middle", "end"))
    if weights and discount_at:
        message = "`discount_at` does not go with `weights`"
        hint = "remove it: with weights, time point t is discounted by t cycles"
        attributes.refuse(attributes.given["discount_at"], message, hint)
    shares = _start(start, written, formulas) if start else ()
    if not (cycle and horizon and count and shares):
        return None
    return ir.Markov(
        **attributes.described(syntax),
        formals=formals,
        lets=lets,
        cycle=cycle,
        horizon=horizon,
        count=count,
        weights=weights,
        discount_at=discount_at,
        start=shares,
        states=states,
    )


def _state(syntax: Syntax, bodies: Bodies) -> ir.State:
    kind = syntax.find("kind")
    if kind and [part.text for part in kind.parts] != ["death"]:
        message = f"a state cannot be marked `{kind.written.lstrip(': ')}`"
        hint = "`death` is the only mark; a state with no moves keeps its people"
        bodies.formulas.problems.add(Code.UNKNOWN_KIND, kind.parts[0].span, message, hint)
    return ir.State(**_described_by(bodies.body(syntax)), death=kind is not None)


def _count(attributes: Attributes) -> tuple[Any, ir.Formula | None]:
    """Read `count:`, the within-cycle correction. Return the method, and any weights function."""
    values, formulas = attributes.values("count", 1), attributes.formulas
    if not values or values[0].rule != "call" or values[0].name != "weights":
        return attributes.choice("count", ("start", "end", "half_cycle", "weights(w)")), None
    given = [argument.parts[-1] for argument in values[0].inside("arguments")]
    name = given[0].name if len(given) == 1 and given[0].rule == "name" else ""
    advice = "declare `fn w(t) = ...`, and write `weights(w)`"
    if name and name not in formulas.names.values:
        formulas.undeclared.require(given[0], "function", formulas.names.functions, advice)
        return None, None
    signature = formulas.names.functions.get(name)
    if (
        signature is None
        or not signature.names
        or set(signature.names[1:]) - set(signature.optional)
    ):
        message = "`weights` takes the name of a function of one argument"
        attributes.refuse(values[0], message, advice)
        return None, None
    return "weights", ir.Name(span=given[0].span, name=name)


def _start(syntax: Syntax, states: Collection[str], formulas: Formulas) -> tuple[ir.Share, ...]:
    """Compile `start:`, the share of the cohort that begins in each state."""
    if syntax.rule in ("name", "string"):
        state = formulas.undeclared.require(syntax, "state", states)
        return (ir.Share(span=syntax.span, state=state, value=None),)
    if syntax.rule != "by_label" or syntax.name != "state":
        hint = 'name a state, or write `by state ("a": 0.3, "b": 0.7)`'
        message = "this does not say where people start"
        formulas.problems.add(Code.BAD_ATTRIBUTE, syntax.span, message, hint)
        return ()
    shares: list[ir.Share] = []
    for _, entry in formulas.entries(syntax):
        label, value = entry.parts
        rest = value.written == "rest" and all(share.value for share in shares)
        state = formulas.undeclared.require(label, "state", states)
        share = None if rest else formulas.formula(value)
        shares.append(ir.Share(span=value.span, state=state, value=share))
    return tuple(shares)
