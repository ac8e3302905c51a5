"""Rolls each strategy's tree back, and finds which of its chance nodes can be drawn as one."""

import math
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.analysis.node_values.reading import Reader, as_shown
from modelspec.depth import any_depth
from modelspec.program import Flow, Node, Path, Process, Strategy
from modelspec.results.node_values import Between, Fork, Measure, Shown, Way, Withheld, merged


def after_jumps(spec: ir.Spec, tree: str, body: ir.Body) -> tuple[str, ir.Body]:
    """The body that ends any run of jumps into trees, and the name of the tree that it is in."""
    while body.jump and not body.jump.to_state:
        if not isinstance(part := spec.parts.get(body.jump.target), ir.Tree):
            break
        tree, body = part.name, part.body
    return tree, body


def is_taken(chance: Shown) -> bool:
    """Whether anyone may take a branch. A chance is invalid only where nobody meets it."""
    return chance is not None and chance != Between(0, 0)


@dataclass(frozen=True)
class _Amount:
    """An expected amount of a measure."""

    value: float = 0
    has_payoffs: bool = False
    is_secret: bool = False

    def plus(self, chance: Shown, later: "_Amount") -> "_Amount":
        if not later.has_payoffs:
            return self
        if self.is_secret or later.is_secret or isinstance(chance, Withheld):
            return _Amount(math.nan, True, True)
        share = chance.low if chance else math.nan
        return _Amount(self.value + (share * later.value if share else 0), True)

    @property
    def shown(self) -> Shown:
        return Withheld.SECRET if self.is_secret else as_shown(self.value)


@dataclass(frozen=True)
class _Rolled:
    way: Way
    amounts: Sequence[_Amount]
    key: Hashable  # equal for two uses of a branch only if all their values are, secret ones too


class Rollback:
    """Gathers the `forks`, each after those that it leads to.

    It walks a strategy's text in step with its paths, which the Program lists in the same order.
    """

    def __init__(
        self,
        spec: ir.Spec,
        reader: Reader,
        measures: Sequence[Measure],
        variant_of: Mapping[int, int],  # by the `id` of a process
        *,
        are_totals: bool,
    ) -> None:
        self.spec, self.reader, self.measures = spec, reader, measures
        self.variant_of, self.are_totals = variant_of, are_totals
        self.forks: list[Fork] = []
        self._indices: dict[Hashable, int] = {}

    def of(self, strategy: Strategy) -> Way:
        self._strategy, self._paths = strategy, deque[Path](strategy.paths)
        self._flows = defaultdict[tuple[str, ...], list[Flow]](list)
        for flow in strategy.flows:
            self._flows[flow.path].append(flow)
        return self._rolled("", self.spec.strategies[strategy.name].body, 0).way

    def hide_unreached(self, roots: Iterable[Way]) -> list[int]:
        """Drop the amounts where nobody gets to, since no check has held them to be valid. Return
        the indices of the forks that people reach."""
        reached = {way.fork for way in roots}
        for i, fork in reversed(list(enumerate(self.forks))):
            taken = [i in reached and is_taken(way.chance) for way in fork.ways]
            pairs = list(zip(fork.ways, taken, strict=True))
            reached |= {way.fork for way, is_used in pairs if is_used}
            ways = (way if is_used else replace(way, amounts=()) for way, is_used in pairs)
            self.forks[i] = replace(fork, ways=tuple(ways))
        return [i for i in range(len(self.forks)) if i in reached]

    @any_depth
    def _rolled(self, tree: str, body: ir.Body, depth: int) -> _Rolled:
        """The node that is `depth` branches along the first of the paths that are left."""
        path, name = self._paths[0], self._strategy.name
        chance = self.reader.shown(path.chances[depth - 1], name) if depth else None
        own = [self._paid(self._flows.get(path.branches[:depth], ()), m) for m in self.measures]
        amounts, fork = [amount for amount, _ in own], None
        models: tuple[tuple[str, int | None], ...] = ()
        tree, body = after_jumps(self.spec, tree, body)
        if body.branches:
            below = [self._rolled(tree, branch.body, depth + 1) for branch in body.branches]
            for one in below:
                amounts = [
                    a.plus(one.way.chance, b) for a, b in zip(amounts, one.amounts, strict=True)
                ]
            fork = self._indices.setdefault((id(body), *(x.key for x in below)), len(self.forks))
            if fork == len(self.forks):
                self.forks.append(Fork(tree, body, tuple(one.way for one in below)))
        else:
            models = self._models(self._paths.popleft().processes)
        shown = () if depth and self.are_totals else tuple(amount.shown for amount in amounts)
        same_chance = (
            self._identity(path.chances[depth - 1]) if isinstance(chance, Withheld) else chance
        )
        key = same_chance, fork, models, *(key for _, key in own)
        return _Rolled(Way(chance, shown, fork, models), amounts, key)

    def _models(self, processes: Sequence[Process]) -> tuple[tuple[str, int | None], ...]:
        return tuple((process.name, self.variant_of.get(id(process))) for process in processes)

    def _paid(self, flows: Iterable[Flow], measure: Measure) -> tuple[_Amount, Hashable]:
        """What these flows add to a measure, and a key that is equal only if that is."""
        reader, strategy = self.reader, self._strategy
        terms = [(f.each, sign) for f in flows for name, sign in measure.terms if f.outcome == name]
        if not terms:
            return _Amount(), None
        if any(map(reader.is_secret, [strategy.people, *(node for node, _ in terms)])):
            return _Amount(math.nan, True, True), tuple(self._identity(node) for node, _ in terms)
        total = sum(sign * reader.number(node, strategy.name) for node, sign in terms)
        people = 1 if self.are_totals else reader.number(strategy.people, strategy.name)
        amount = _Amount(total / people if people else math.nan, True)
        return amount, amount.shown

    def _identity(self, node: Node) -> Hashable:
        """Stands for a withheld value: it is equal where the formulas are, whatever they come to."""
        return node.id, self._strategy.name if node.axis("strategy") else ""


class MergedForks:
    """Adds forks that each stand for all the uses of a chance node, with the range of their values."""

    def __init__(
        self, spec: ir.Spec, uses: Iterable[tuple[ir.Body, Sequence[Way]]], forks: Sequence[Fork]
    ) -> None:
        self.spec, self.forks, self._indices = spec, list(forks), dict[int, int]()
        self._uses = defaultdict[int, list[Sequence[Way]]](list)
        for body, ways in uses:
            self._uses[id(body)].append(ways)

    def fork(self, body: ir.Body, tree: str = "") -> int | None:
        """The index of the fork that a body leads to."""
        tree, body = after_jumps(self.spec, tree, body)
        return self.fork_of(tree, body) if body.branches else None

    @any_depth
    def fork_of(self, tree: str, body: ir.Body) -> int:
        if id(body) not in self._indices:
            ways = [
                self._way(tree, branch.body, [use[i] for use in self._uses[id(body)]])
                for i, branch in enumerate(body.branches)
            ]
            self._indices[id(body)] = len(self.forks)
            self.forks.append(Fork(tree, body, tuple(ways)))
        return self._indices[id(body)]

    def _way(self, tree: str, body: ir.Body, uses: Sequence[Way]) -> Way:
        amounts = zip(*(use.amounts for use in uses if use.amounts), strict=True)
        way = Way(merged(use.chance for use in uses), tuple(map(merged, amounts)))
        if not (jump := after_jumps(self.spec, tree, body)[1].jump):
            return replace(way, fork=self.fork(body, tree))
        if jump.to_state:
            return replace(way, state=jump.target)
        names = [name for name, _ in uses[0].models] if uses else [jump.target]
        return replace(way, models=tuple((name, None) for name in names))
