"""Lowers a `set` on a route from a state."""

from collections.abc import Mapping

from modelspec import ir
from modelspec.diagnostics import Code, error, phrase
from modelspec.lower import bounds
from modelspec.lower.context import Lowering
from modelspec.lower.scope import ReadContext, Scope
from modelspec.program import Node, ops
from modelspec.program.reach import upstream


def assigning(
    ctx: Lowering,
    assignment: ir.Assignment,
    markov: ir.Markov | None,
    scope: Scope,
    reading: ReadContext,
    assigned: Mapping[str, Node],
) -> dict[str, Node]:
    """The tracks' new values on a route, once this `set` has replaced any that was `assigned` before."""
    track = _track_set(assignment, scope, markov)
    node = ctx.number(assignment.formula, scope, reading)
    node = bounds.as_declared(ctx, node, track, assignment.formula.span)
    earlier = assigned.get(track.name)
    if earlier and earlier.id == node.id and _reads_track(node, track.name):
        message = phrase(
            "this route has already set `{name}` like this, and the two do not add up",
            name=track.name,
        )
        hint = phrase("each `set` reads the start of the cycle, so write the whole change here")
        ctx.problems.add(Code.DOUBTFUL_INDIVIDUALS, assignment.span, message, hint)
    return {**assigned, track.name: node}


def _track_set(assignment: ir.Assignment, scope: Scope, markov: ir.Markov | None) -> ir.Value:
    """In a tree, `set` names a track of the model that comes to it, or an argument given as one."""
    name, given = assignment.name, scope.track_given(assignment.name)
    for track in markov.tracks if markov else ():
        if given.let is track if given else name == track.name and name not in scope.names:
            return track
    message = phrase("`{name}` is no track of a model that this path is in", name=name)
    hint = phrase("come to this from a state of the `markov` that has the track")
    if markov and name in scope.names:
        hint = phrase("give the track itself as this argument, and not a formula of it")
    raise error(Code.INDIVIDUALS, assignment.span, message, hint)


def _reads_track(node: Node, name: str) -> bool:
    return any(isinstance(n.op, ops.Held) and n.op.name == name for n in upstream([node]))
