"""Compiles trees, Markov models, partitions and strategies."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from modelspec import ir
from modelspec.compiler import population
from modelspec.compiler.attributes import Attributes
from modelspec.compiler.bodies import Bodies, compile_locals, is_attribute
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.names import unique
from modelspec.compiler.tracks import Settable
from modelspec.diagnostics import Code, nearest, phrase
from modelspec.syntax import Syntax

# The attributes that a model must state, each with an example for the hint. They can move
# results by a tenth, so none has a default.
_REQUIRED = {"cycle": "1 year", "horizon": "50 years", "count": "half_cycle"}


def _described_by(body: ir.Body) -> dict[str, Any]:
    """Keyword arguments for a record that holds `body`, and shares its name, texts and sources."""
    return {field: getattr(body, field) for field in ir.Described.model_fields} | {"body": body}


def compile_strategy(syntax: Syntax, formulas: Formulas) -> ir.Strategy:
    return ir.Strategy(**_described_by(Bodies(formulas).body(syntax)))


def compile_part(syntax: Syntax, formulas: Formulas) -> ir.Part | None:
    """Compile a tree, a Markov model or a partition. None if a required attribute is missing or
    invalid."""
    formals, formulas = formulas.formals(syntax)
    if syntax.rule == "tree":
        # Which track a name stands for depends on the model that enters the tree.
        bodies = Bodies(formulas, settable=Settable(formulas.local | formulas.names.tracks))
        return ir.Tree(**_described_by(bodies.body(syntax)), formals=formals)
    values, formulas = compile_locals(syntax, formulas)
    tracked = _track_names(syntax, formulas)
    lets = tuple(value for value in values if value.name not in tracked)
    tracks = tuple(value for value in values if value.name in tracked)
    written, is_markov = unique(syntax.all("state"), formulas.problems), syntax.rule == "markov"
    if is_markov:
        bodies = Bodies(formulas, written, Settable(tracked))
        states = tuple(_state(state, bodies) for state in written.values())
    else:
        states = _partition_states(syntax, list(written.values()), formulas)
    whiles = tuple(_while(item, states, formulas, is_markov) for item in syntax.all("while_"))

    items = syntax.all("attribute") if is_markov else population.refused_in(syntax, formulas)
    attributes = Attributes(items, formulas, syntax.rule)
    needs_start = is_markov and syntax.name not in formulas.names.next_models
    start = {"start": next(iter(written), "healthy")} if needs_start else {}
    attributes.require(syntax, _REQUIRED | start)
    cycle, horizon = attributes.formula("cycle"), attributes.formula("horizon")
    count, weights = _count(attributes)
    discount_at = attributes.choice("discount_at")
    if weights and discount_at:
        message = phrase("`discount_at` does not go with `weights`")
        hint = phrase("remove it: with weights, time point t is discounted by t cycles")
        attributes.refuse(attributes.given["discount_at"], message, hint)
    crossing = attributes.choice("crossing")
    shares, arrivals = (
        population.start(attributes, written),
        population.arrivals(attributes, written),
    )
    following = population.next_model(attributes)
    if not (cycle and horizon and count and states and (shares or not needs_start)):
        return None
    common: dict[str, Any] = {
        **attributes.described(syntax),
        "formals": formals,
        "lets": lets,
        "cycle": cycle,
        "horizon": horizon,
        "count": count,
        "weights": weights,
        "discount_at": discount_at,
        "states": states,
        "whiles": whiles,
    }
    return (
        ir.Markov(**common, start=shares, arrivals=arrivals, next=following, tracks=tracks)
        if is_markov
        else ir.Partition(**common, crossing=crossing)
    )


def _track_names(model: Syntax, formulas: Formulas) -> frozenset[str]:
    """Report a track in a partition, or one with the name of an argument."""
    for track in model.all("track"):
        if model.rule == "partition":
            message = phrase("a `partition` has no `track`, since its curves follow one cohort")
            formulas.problems.add(Code.INDIVIDUALS, track.span, message, phrase("use a `markov`"))
        namesakes = [formal for formal in model.inside("signature") if formal.name == track.name]
        unique([*namesakes, track], formulas.problems)
    return frozenset(track.name for track in model.all("track"))


def _state(syntax: Syntax, bodies: Bodies, until: ir.Formula | None = None) -> ir.State:
    kind = syntax.find("kind")
    if kind and [part.text for part in kind.parts] != ["death"]:
        message = phrase("a state cannot be marked `{mark}`", mark=kind.written.lstrip(": "))
        hint = phrase("`death` is the only mark; a state with no moves keeps its people")
        bodies.formulas.problems.add(Code.UNKNOWN_KIND, kind.parts[0].span, message, hint)
    return ir.State(**_described_by(bodies.body(syntax)), death=kind is not None, until=until)


def _partition_states(
    partition: Syntax, written: Sequence[Syntax], formulas: Formulas
) -> tuple[ir.State, ...]:
    def refuse(syntax: Syntax, message: str, hint: str) -> None:
        formulas.problems.add(Code.PARTITION, syntax.span, message, hint)

    if not written:
        hint = phrase("add `state alive { until: curve }` and `state dead: death`")
        refuse(partition.parts[0], phrase("a partition needs states"), hint)
    states = []
    for state in written:
        untils = [item for item in state.inside("body") if _is_until(item)]
        if untils and state is written[-1]:
            hint = phrase("add a state for all the rest, such as `state dead: death`")
            refuse(
                untils[0], phrase("the last state holds everyone else, so it has no `until:`"), hint
            )
        elif not untils and state is not written[-1]:
            hint = phrase("add `until: curve`, the curve of being in this state or an earlier one")
            refuse(
                state.parts[0],
                phrase("the state `{state}` has no `until:`", state=state.name),
                hint,
            )
        bare = _payoffs_only(state, phrase("a partition's state"), formulas, untils)
        inner = formulas.binding(let.name for let in state.inside("body") if let.rule == "let")
        until = Attributes(untils, inner, "until").formula("until")
        states.append(_state(bare, Bodies(formulas), until))
    return tuple(states)


def _is_until(item: Syntax) -> bool:
    return item.rule == "branch" and item.name == "until"


def _payoffs_only(
    owner: Syntax, subject: str, formulas: Formulas, taken: Collection[Syntax] = ()
) -> Syntax:
    """The owner without the items that are `taken`, and without any way on, which is reported."""
    kept = []
    for item in (item for item in owner.inside("body") if item not in taken):
        if item.rule in ("branch", "move", "jump") and not is_attribute(item):
            hint = phrase("it holds payoffs and `let`s; moves belong in the states of a `markov`")
            message = phrase("{subject} has no moves", subject=subject)
            if _is_until(item):
                message = phrase("{subject} has no `until:`", subject=subject)
                hint = phrase("write `while curve { ... }`")
            formulas.problems.add(Code.PARTITION, item.span, message, hint)
        else:
            kept.append(item)
    parts = (replace(p, parts=tuple(kept)) if p.rule == "body" else p for p in owner.parts)
    return replace(owner, parts=tuple(parts))


def _while(
    syntax: Syntax, states: Sequence[ir.State], formulas: Formulas, is_markov: bool
) -> ir.While:
    among, names = syntax.parts[:-1], [state.name for state in states]
    # The grammar gives a `while` no name, and a body takes its owner's.
    word = Syntax("NAME", syntax.source, syntax.start, syntax.start + len("while"), text="while")
    owner = replace(syntax, parts=(word, syntax.parts[-1]))
    body = Bodies(formulas).body(_payoffs_only(owner, phrase("a `while`"), formulas))

    def refuse(item: Syntax, message: str, hint: str, code: Code = Code.PARTITION) -> None:
        formulas.problems.add(code, item.span, message, hint)

    def is_word(item: Syntax) -> bool:
        return item.rule in ("name", "string")

    first, known = among[0], (*names, ir.ALIVE)
    is_value = first.rule == "name" and first.name in (*formulas.local, *formulas.names.values)
    if (
        not is_markov
        and len(among) == 1
        and (not is_word(first) or (is_value and first.name not in known))
    ):
        return ir.While(span=first.span, among=(formulas.formula(first),), states=None, body=body)

    paying, written = set[str](), []
    for item in among:
        if not is_word(item) or item.name not in known:
            if is_markov:
                usual = phrase("list states, or write `alive`; only a `partition` takes a curve")
            else:
                usual = phrase("list states, or write `alive`, or give one curve")
            message = phrase("`{written}` is not a state of this model", written=item.written)
            refuse(item, message, nearest(item.name if is_word(item) else "", known, usual))
            continue
        if item.name == ir.ALIVE and ir.ALIVE in names:
            message = phrase("`alive` is both a state, and the word for all the living")
            refuse(item, message, phrase("rename the state, or put the payoffs in it"))
        elif item.name == ir.ALIVE and not any(state.death for state in states):
            message = phrase("no state is marked `death`, so everyone pays `while alive`")
            refuse(item, message, phrase("mark it, as in `state dead: death`"), Code.NOBODY_DIES)
        paying |= {s.name for s in states if not s.death} if item.name == ir.ALIVE else {item.name}
        written.append(ir.Name(span=item.span, name=item.name, local=True))
    in_order = tuple(name for name in names if name in paying)
    return ir.While(span=first.span, among=tuple(written), states=in_order, body=body)


def _count(attributes: Attributes) -> tuple[Any, ir.Formula | None]:
    """Read `count:`, the within-cycle correction. Return the method, and any weights function."""
    values, formulas = attributes.values("count", 1), attributes.formulas
    if not values or values[0].rule != "call" or values[0].name != "weights":
        return attributes.choice("count"), None
    given = [argument.parts[-1] for argument in values[0].inside("arguments")]
    name = given[0].name if len(given) == 1 and given[0].rule == "name" else ""
    advice = phrase("declare `fn w(t) = ...`, and write `weights(w)`")
    if name and name not in formulas.names.values:
        formulas.undeclared.require(given[0], phrase("function"), formulas.names.functions, advice)
        return None, None
    signature = formulas.names.functions.get(name)
    if (
        signature is None
        or not signature.names
        or set(signature.names[1:]) - set(signature.optional)
    ):
        message = phrase("`weights` takes the name of a function of one argument")
        attributes.refuse(values[0], message, advice)
        return None, None
    return "weights", ir.Name(span=given[0].span, name=name)
