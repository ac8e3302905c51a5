"""Compiles the `set`s that change a model's tracks, and warns of doubtful tracks."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.compiler.formulas import Formulas
from modelspec.depth import inputs_first
from modelspec.diagnostics import Code, Problems, phrase
from modelspec.syntax import Syntax

_ADVICE = {
    "param": phrase("a `param` holds for everyone; start a track from it: `track x = ...`"),
    "person": phrase("a `person` never changes; start a track from it: `track x = ...`"),
    "outcome": phrase("add to an outcome with `+=`, and no `set`"),
}
_DECLARE = phrase("declare what changes beside the model's states: `track x = 0`")


@dataclass(frozen=True)
class Settable:
    """The names that a `set` may change in some body."""

    names: frozenset[str]
    hidden: frozenset[str] = frozenset()  # the `let`s of the bodies around it

    def under(self, lets: Iterable[ir.Value]) -> "Settable":
        return replace(self, hidden=self.hidden.union(let.name for let in lets))


def compile_assignments(
    block: Syntax, settable: Settable | None, formulas: Formulas
) -> tuple[ir.Assignment, ...]:
    """The `set`s of one body. `settable` is None where there may be none."""
    found: dict[str, ir.Assignment] = {}
    for syntax in block.all("assignment"):
        if settable is None:
            message = phrase("a `set` cannot stand here")
            hint = phrase("put it in a state of a `markov`, or on one of that state's branches")
            formulas.problems.add(Code.INDIVIDUALS, syntax.span, message, hint)
            continue
        _require_track(syntax.parts[0], settable, formulas)
        formula = formulas.formula(syntax.inside("base")[0])
        assignment = ir.Assignment(span=syntax.span, name=syntax.name, formula=formula)
        if (first := found.setdefault(syntax.name, assignment)) is not assignment:
            message = phrase(
                "`{name}` is already set, at {place}", name=first.name, place=first.span
            )
            hint = phrase("each `set` reads the value at the start of the cycle, so write just one")
            formulas.problems.add(Code.DUPLICATE, syntax.parts[0].span, message, hint)
    return tuple(found.values())


def _require_track(token: Syntax, settable: Settable, formulas: Formulas) -> None:
    name, names = token.text, formulas.names
    if name in settable.names:
        if name in settable.hidden:
            message = phrase("here a `let` hides the track `{name}`", name=name)
            formulas.problems.add(
                Code.MISUSED_NAME, token.span, message, phrase("rename the `let`")
            )
    elif name in formulas.local or name in names.values:
        message = phrase("`{name}` is not a `track`, so it cannot be set", name=name)
        hint = _DECLARE if name in formulas.local else _ADVICE.get(names.values[name], _DECLARE)
        formulas.problems.add(Code.MISUSED_NAME, token.span, message, hint)
    elif name in names.tracks:
        message = phrase("`{name}` is a track of another model", name=name)
        hint = phrase("give this model its own; an argument of `next:` can carry the value over")
        formulas.problems.add(Code.MISUSED_NAME, token.span, message, hint)
    else:
        formulas.undeclared.require(token, "`track`", settable.names, _DECLARE)


def warn_of_hiding_tracks(spec: ir.Spec, problems: Problems) -> None:
    """A tree, or a `let` outside the model, would read the other value where the track was meant."""
    values = {*spec.params, *spec.persons, *spec.lets}
    models = (model for model in spec.parts.values() if isinstance(model, ir.Markov))
    for track in (track for model in models for track in model.tracks if track.name in values):
        message = phrase(
            "outside this model, `{name}` is another value, which no `set` changes", name=track.name
        )
        hint = phrase(
            "rename one of them, and pass the track to any tree or function that needs it"
        )
        problems.add(Code.DOUBTFUL_INDIVIDUALS, track.span, message, hint)


def warn_of_unset_tracks(spec: ir.Spec, problems: Problems) -> None:
    for model in spec.parts.values():
        if isinstance(model, ir.Markov) and model.tracks:
            changed = _names_set(model, spec)
            for track in (track for track in model.tracks if track.name not in changed):
                message = phrase(
                    "nothing sets `{name}`, so it keeps its first value", name=track.name
                )
                hint = phrase(
                    "add `set {name} = ...` to a state or a branch, or make it a `let`",
                    name=track.name,
                )
                problems.add(Code.DOUBTFUL_INDIVIDUALS, track.span, message, hint)


def _names_set(model: ir.Markov, spec: ir.Spec) -> list[str]:
    """Those set in the model and in the trees that it enters, where a track may be an argument."""

    def trees_entered(part: ir.Part) -> list[ir.Part]:
        jumps = (j for j in ir.descendants(part) if isinstance(j, ir.Jump) and not j.to_state)
        return [tree for j in jumps if isinstance(tree := spec.parts.get(j.target), ir.Tree)]

    names, passed = list[str](), defaultdict[str, list[str]](list)
    for part in inputs_first(list[ir.Part]([model]), trees_entered, id):
        for record in ir.descendants(part):
            if isinstance(record, ir.Assignment):
                names.append(record.name)
            elif isinstance(record, ir.Jump) and record is not model.next:
                for argument in record.arguments:
                    if isinstance(argument.value, ir.Name):
                        passed[argument.name].append(argument.value.name)
    return inputs_first(names, passed.__getitem__, str)
