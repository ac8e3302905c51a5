"""Divides the strategies' trees, unfolded through their jumps, into diagrams that each fit a page.

Every fork is drawn once. One that does not fit where it is met, or that several branches share, gets
a letter, and those branches end in that letter.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

from modelspec.depth import inputs_first
from modelspec.report.card.diagrams.numbers import Numbers
from modelspec.report.card.diagrams.records import Figure, TreeDiagram, TreeNode
from modelspec.report.card.diagrams.states import is_numbered
from modelspec.report.card.diagrams.titles import titles_with_arguments
from modelspec.report.card.diagrams.tree_layout import tree_fits
from modelspec.report.tables import Table, from_columns
from modelspec.results.node_values import Label, Way, Withheld

_DEEPEST = 6  # levels of branches in one diagram
_SMALL_LEAVES, _SMALL_LEVELS = 10, 3  # a subtree within these is likely to fit one
_MOST_PIECES = 4  # diagrams for the branches of one node, before a table takes their place


@dataclass(frozen=True)
class _Start:
    """Where a diagram begins."""

    fork: int | None  # None at the decision
    title: Sequence[str]  # the tree or the strategy, and then the branches within it
    route: Sequence[str] = ()  # the branches by which people first get there


class TreeFigures:
    """Makes the `figures` of each tree, by its name. Those of the strategies are under ""."""

    def __init__(self, numbers: Numbers) -> None:
        self.numbers, self.values, self.labeller = numbers, numbers.values, numbers.labeller
        self.spec, self.words, self.forks = numbers.spec, numbers.words, numbers.values.forks
        self.figures = defaultdict[str, list[Figure]](list)
        # For each tree, the others whose diagrams hold some of its branches, as an ordered set.
        self.drawn_in = defaultdict[str, dict[str, None]](dict)
        self._letters: dict[int, str] = {}
        self._others = set(self.values.other_trees.values())
        ways = [*self.values.strategies.values(), *(w for fork in self.forks for w in fork.ways)]
        self._links = Counter(way.fork for way in ways)
        self._sizes: dict[int | None, tuple[int, int]] = {None: (1, 0)}  # leaves and levels
        for i in inputs_first(range(len(self.forks)), self._later_forks, int):
            leaves, levels = zip(*(self._sizes[way.fork] for way in self._ways(i)), strict=True)
            self._sizes[i] = sum(leaves), 1 + max(levels)

    def add_strategies(self) -> None:
        if self.values.strategies:
            self._add(_Start(None, [self.words("structure.strategies")]), self.values.labels)

    def add_other_tree(self, name: str) -> None:
        """One that states use, or that nothing does."""
        if (fork := self.values.other_trees.get(name)) is not None:
            self._add(_Start(fork, [self._part_title(name)]), self.values.other_labels)

    def _add(self, first: _Start, labels: Sequence[Label]) -> None:
        pending = deque([first])
        while pending:
            start = pending.popleft()
            inline, owner = self._unfolded(start), self._tree_of(start.fork)
            root = self._root(start, inline, self._letters, pending)
            for fork in (fork for fork in inline if self._tree_of(fork) != owner):
                self.drawn_in[self._tree_of(fork)][owner] = None
            title = _shortened(start.title)
            title = f"{root.letter}. {title}" if root.letter else title
            caption = [self.numbers.labels_note(labels), *self._caption(start, inline)]
            pieces = self._pieces(title, root)
            for i, piece in enumerate(pieces, 1):
                numbered = self.words("diagram.piece", title=title, number=i, count=len(pieces))
                shown = numbered if len(pieces) > 1 else "" if start is first else title
                self.figures[owner].append(Figure(shown, piece, caption * (i == len(pieces))))

    # What each diagram holds

    def _ways(self, fork: int | None) -> Sequence[Way]:
        return [*self.values.strategies.values()] if fork is None else self.forks[fork].ways

    def _later_forks(self, fork: int | None) -> list[int]:
        return [way.fork for way in self._ways(fork) if way.fork is not None]

    def _tree_of(self, fork: int | None) -> str:
        return "" if fork is None else self.forks[fork].tree

    def _unfolded(self, start: _Start) -> list[int]:
        """The later forks to draw in the same diagram, a level at a time while they fit.

        A shared fork is among them only if all its links are, so that its letter is easy to find.
        """
        inline, level, met = list[int](), [start.fork], Counter[int]()
        choices = []  # each with the forks that it leaves to further diagrams
        for _ in range(_DEEPEST):
            met.update(later for fork in level for later in self._later_forks(fork))
            left = [fork for fork in met if fork not in (*inline, *self._others)]
            choices.append((inline, left))
            ready = [fork for fork in left if met[fork] == self._links[fork]]
            inline, level = [*inline, *ready], [*ready]
            if not ready or not tree_fits(self._root(start, inline, {**self._letters}, deque())):
                break
        if start.fork is not None:
            return choices[-1][0]
        # A small tree for each strategy reads better than as many pieces of them, cut further on.
        fewest = len(choices[-1][1])
        whole = (x for x, left in choices if len(left) <= fewest and all(map(self._is_small, left)))
        return next(whole, choices[-1][0])

    def _is_small(self, fork: int) -> bool:
        leaves, levels = self._sizes[fork]
        return leaves <= _SMALL_LEAVES and levels <= _SMALL_LEVELS

    def _root(
        self,
        start: _Start,
        inline: Collection[int],
        letters: dict[int, str],
        pending: deque[_Start],
    ) -> TreeNode:
        """Adds any new `letters`, and to `pending` the diagrams that this one leads to."""
        undrawn = set(inline)

        def node(label: str, way: Way, outer: _Start) -> TreeNode:
            digits = 5 if outer.fork is None else 4  # a strategy's match the table of results
            values = self.numbers.amounts(way.amounts, digits)
            end = TreeNode(label, self.numbers.chance(way.chance), "end", values=values)
            if (fork := way.fork) is None:
                onward = self._onward(way)
                return replace(end, shape="link", continues_in=onward) if onward else end
            if fork in self._others:
                return replace(
                    end, shape="link", continues_in=self._part_title(self._tree_of(fork))
                )
            inner = _Start(fork, self._title(fork, outer, label), [*outer.route, label])
            if fork not in letters and (fork not in inline or self._links[fork] > 1):
                letters[fork] = _letter(len(letters))
                pending.extend([inner] * (fork not in inline))
            if fork not in undrawn:
                return replace(end, shape="link", continues_in=letters[fork])
            undrawn.remove(fork)
            return replace(end, shape="chance", children=nodes(inner), letter=letters.get(fork, ""))

        def nodes(at: _Start) -> list[TreeNode]:
            pairs = zip(self._labels(at.fork), self._ways(at.fork), strict=True)
            return [node(label, way, at) for label, way in pairs]

        if start.fork is None:
            return TreeNode("", "", "decision", nodes(start))
        return TreeNode("", "", "chance", nodes(start), letter=letters.get(start.fork, ""))

    def _pieces(self, title: str, root: TreeNode) -> Sequence[TreeDiagram | Table]:
        """One diagram, unless the root has more branches than a page holds."""
        branches = root.children
        for count in range(1, _MOST_PIECES + 1):
            size = -(-len(branches) // count)
            starts = range(0, len(branches), size)
            roots = [replace(root, children=branches[i : i + size]) for i in starts]
            if all(map(tree_fits, roots)):
                return [TreeDiagram(title, piece) for piece in roots]
        cells = {
            "structure.chance": [node.chance for node in branches],
            "diagram.expected": ["; ".join(node.values) for node in branches],
            "structure.then": [node.continues_in for node in branches],
        }
        columns = [(self.words(key), own) for key, own in cells.items() if any(own)]
        names = self.words("structure.path"), [node.label for node in branches]
        return [from_columns("", [names], columns)]

    # Words

    def _part_title(self, name: str) -> str:
        return self.labeller.title(self.spec.parts[name])

    def _labels(self, fork: int | None) -> list[str]:
        if fork is None:
            strategies = (self.spec.strategies[name] for name in self.values.strategies)
            return [self.labeller.title(strategy) for strategy in strategies]
        return titles_with_arguments(self.forks[fork].body, self.labeller)

    def _title(self, fork: int, outer: _Start, label: str) -> Sequence[str]:
        if (tree := self._tree_of(fork)) != self._tree_of(outer.fork):
            return [self._part_title(tree)]
        return [label] if outer.fork is None else [*outer.title, label]

    def _onward(self, way: Way) -> str:
        """The state or the cohort models that a branch leads to."""
        titles = [self.labeller.state(way.state)] if way.state else []
        for name, variant in way.models:
            is_marked = variant is not None and is_numbered(self.values, name)
            titles.append(self._part_title(name) + f" ({(variant or 0) + 1})" * is_marked)
        return " → ".join(titles)

    def _caption(self, start: _Start, inline: Collection[int]) -> Iterator[str]:
        words, values = self.words, self.values
        ways = [way for fork in (start.fork, *inline) for way in self._ways(fork)]
        has_amounts = any(way.amounts for way in ways)
        if start.fork in self._others and all(way.chance is None for way in ways):
            yield words("diagram.not_reached")
        if start.route:
            key = "diagram.from_many" if self._links[start.fork] > 1 else "diagram.from_one"
            yield words(key, route=_shortened(start.route))
        if start.fork is None and has_amounts:
            yield words(
                "diagram.at_nodes" if inline and not values.are_totals else "diagram.at_root"
            )
        if start.fork is None and self.spec.individuals and self._later_forks(None):
            yield words("diagram.no_values")
        if any(way.chance is Withheld.INDIVIDUAL for way in ways):
            yield words("diagram.individual_note")
        if any(self.numbers.is_range(x) for way in ways for x in (way.chance, *way.amounts)):
            yield words("diagram.range_of_uses")
        if start.fork is None and self._letters:
            yield words("diagram.letters")
        if has_amounts:
            yield self.numbers.measures_note()
        is_decisions = all(measure.is_decisions for measure in values.measures)
        if start.fork is None and has_amounts and self.spec.decision and not is_decisions:
            yield words("diagram.not_the_decision")


def _letter(index: int) -> str:
    """A to Z, and then A2 to Z2 and so on."""
    rounds, place = divmod(index, len(ascii_uppercase))
    return ascii_uppercase[place] + (str(rounds + 1) if rounds else "")


def _shortened(steps: Sequence[str]) -> str:
    return " › ".join(steps if len(steps) <= 6 else [steps[0], "…", *steps[-4:]])
