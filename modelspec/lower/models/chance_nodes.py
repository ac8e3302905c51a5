"""Sends each individual down one branch of a chance node, and warns of a branch that nobody takes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from modelspec import ir
from modelspec.diagnostics import Code, Span, grouped, phrase
from modelspec.functions.primitives import Primitive
from modelspec.lower.context import Lowering
from modelspec.program import Node, individuals


@dataclass(frozen=True)
class Dice:
    """Where the chance nodes of one walk get their random numbers.

    The strategies must share them, whatever their trees and models are called. So a node is known by
    the name of its first branch, and by how many nodes of that name lie on the way to it. Nobody is in
    two states at once, so the first nodes of all the states share a number too.
    """

    key: str
    cycle: Node | None = None  # in a state, each has new numbers
    deaths: Collection[str] = ()  # the model's states of death

    def taken(
        self,
        ctx: Lowering,
        branches: Sequence[ir.Branch],
        chances: Sequence[Node],
        passed: tuple[str, ...],
    ) -> tuple[list[Node], tuple[str, ...]]:
        """For each branch, 1 for those who would take it; and the nodes `passed`, with this one."""
        name = "" if self.cycle and not passed else branches[0].name
        key = f"{self.key} {name} {passed.count(name)}"
        number = individuals.random_number(ctx.graph, key, branches[0].span, self.cycle)
        rest = next((i for i, branch in enumerate(branches) if branch.chance is None), None)
        jumps = (branch.body.jump for branch in branches)
        deaths = [i for i, jump in enumerate(jumps) if jump and jump.target in self.deaths]
        return individuals.branches_taken(ctx.graph, number, chances, rest, deaths), (*passed, name)


@dataclass(frozen=True)
class Way:
    """A branch, or a state to start in."""

    name: str
    at_node: Node  # 1 for those who come to where it begins
    chance: Node
    taken: Node  # 1 for those of them who take it
    span: Span


def warn_if_nobody_takes(ctx: Lowering, way: Way, *present: Node) -> None:
    """A rare event that happens to nobody adds nothing to the Monte Carlo error, however much it costs."""
    graph = ctx.graph
    has_chance = graph.apply(Primitive.LESS, graph.zero, way.chance)
    could, did = (
        graph.anyone(individuals.all_of(graph, *present, *tests))
        for tests in ((way.at_node, has_chance), (way.taken,))
    )
    ctx.notice(
        graph.apply(Primitive.LESS, did, could),
        Code.NOISY,
        way.span,
        phrase(
            "`{branch}` can happen, but among {count} individuals it never does, "
            "so the results and their errors leave it out",
            branch=way.name,
            count=grouped(ctx.spec.individuals or 0),
        ),
        phrase("simulate more individuals, if it could matter"),
    )
