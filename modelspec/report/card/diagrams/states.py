"""The diagrams of Markov models and partitions, and the tables of those that no diagram can hold."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from modelspec import ir
from modelspec.report.card.diagrams.numbers import Numbers
from modelspec.report.card.diagrams.records import Arrow, Figure, PartitionDiagram, StateDiagram
from modelspec.report.card.diagrams.state_layout import MOST_STATES, state_drawing
from modelspec.report.card.diagrams.titles import curve_title
from modelspec.report.card.durations import duration, span
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table, from_columns
from modelspec.results.node_values import Between, NodeValues, Shown, Transitions, Withheld, merged

_MOST_ON_ARROWS, _MOST_IN_TABLE = 3, 6  # variants, side by side

_Move = tuple[str, str]


def is_numbered(values: NodeValues, model: str) -> bool:
    """Whether a model's variants are shown apart, each under its number."""
    found = values.transitions.get(model, Transitions())
    can_be_found = found.is_by_strategy or not values.is_merged
    return 1 < len(found.variants) <= _MOST_IN_TABLE and can_be_found


class MarkovFigures:
    """A diagram with the chances on its arrows, or else a table of them, after any diagram that fits."""

    def __init__(self, markov: ir.Markov, dynamic: Collection[_Move], numbers: Numbers) -> None:
        self.markov, self.dynamic, self.numbers = markov, dynamic, numbers
        self.labeller, self.words = numbers.labeller, numbers.words
        self.transitions = numbers.values.transitions.get(markov.name, Transitions())
        self.is_numbered = is_numbered(numbers.values, markov.name)
        self.names = {state.name: self.labeller.title(state) for state in markov.states}
        self.moves = [
            (state.name, target)
            for state in markov.states
            for target in _targets(state.body, numbers.spec) or [state.name]
            if target in self.names
        ]

    def figures(self) -> list[Figure]:
        words, variants, labelled = self.words, self.transitions.variants, self._diagram()
        are_few = not self.is_numbered or len(variants) <= _MOST_ON_ARROWS
        if variants and are_few and state_drawing(labelled):
            return [Figure("", labelled, [*self._caption("diagram.on_arrows")])]
        bare = replace(labelled, arrows=[replace(one, chances=()) for one in labelled.arrows])
        pointer = words("diagram.see_table" if variants else "diagram.not_entered")
        found = [Figure("", bare, [pointer])] if state_drawing(bare) else []
        if variants:
            caption = [
                *self._caption("diagram.in_table"),
                "" if found else words("diagram.too_large"),
            ]
            found.append(Figure(words("diagram.transitions"), self._table(), caption))
        return found

    def _chances(self, move: _Move) -> list[Shown]:
        """Of each variant, or one for them all."""
        each = [variant.chances.get(move) for variant in self.transitions.variants]
        return each if self.is_numbered else [merged(each)]

    def _diagram(self) -> StateDiagram:
        markov, index = self.markov, {name: i for i, name in enumerate(self.names)}
        return StateDiagram(
            self.labeller.title(markov),
            [*self.names.values()],
            [state.death for state in markov.states],
            [
                Arrow(index[move[0]], index[move[1]], self._label(move), move in self.dynamic)
                for move in self.moves
            ],
            joined=[index[arrival.state] for arrival in markov.arrivals],
            arrivals=self.words("population.arriving"),
        )

    def _label(self, move: _Move) -> list[str]:
        """One line if the variants agree, and otherwise a line for each value."""
        numbers = defaultdict(list)
        for i, chance in enumerate(self._chances(move), 1):
            numbers[self.numbers.chance(chance)].append(str(i))
        if len(numbers) == 1:
            return [text for text in numbers if text]
        return [f"({', '.join(own)}) {text}" for text, own in numbers.items() if text]

    def _table(self) -> Table:
        words, moves = self.words, self.moves
        ends = [
            (words(key), [self.names[move[end]] for move in moves])
            for end, key in enumerate(("diagram.from", "diagram.to"))
        ]
        columns = zip(*(map(self.numbers.chance, self._chances(x)) for x in moves), strict=True)
        heading = words("structure.chance")
        chances = [(heading + f" ({i})" * self.is_numbered, x) for i, x in enumerate(columns, 1)]
        return from_columns("", ends, chances)

    def _caption(self, key: str) -> Iterator[str]:
        words, variants = self.words, self.transitions.variants
        yield self.numbers.labels_note(self.transitions.labels)
        length = merged(variant.cycle_length for variant in variants)
        if isinstance(length, Between):
            lengths = span((duration(x, words) for x in (length.low, length.high)), words)
            yield words(key, cycle=words("diagram.cycle_of", length=lengths))
        else:
            yield words(key, cycle=words("diagram.cycle"))
        shown = [chance for move in self.moves for chance in self._chances(move)]
        if any(map(self.numbers.is_range, shown)):
            is_one_use = self.is_numbered or len(variants) == 1
            yield words("diagram.range_in_time" if is_one_use else "diagram.range_of_entries")
        if Withheld.INDIVIDUAL in shown:
            yield words("diagram.individual_note")
        if Withheld.VARIES in shown:
            yield words("diagram.varies_note")
        if self.is_numbered and self.transitions.is_by_strategy:
            each = (f"({i}) {self._strategies(x.strategies)}" for i, x in enumerate(variants, 1))
            yield words("diagram.by_strategy", strategies="; ".join(each))
        elif self.is_numbered:
            yield words("diagram.by_branch")

    def _strategies(self, names: Sequence[str]) -> str:
        strategies = self.labeller.spec.strategies
        return self.words.listed(self.labeller.title(strategies[name]) for name in names)


def partition_figures(partition: ir.Partition, labeller: Labeller) -> list[Figure]:
    """None if it has more states than a picture can show."""
    states = partition.states
    diagram = PartitionDiagram(
        labeller.title(partition),
        [labeller.title(state) for state in states],
        [state.death for state in states],
        [curve_title(state.until, labeller) for state in states if state.until],
    )
    return [Figure("", diagram)] if len(states) <= MOST_STATES else []


def _targets(body: ir.Body, spec: ir.Spec) -> list[str]:
    """The states that a state's body can lead to, directly or through trees."""
    pending, states, trees = [body], list[str](), set[str]()
    while pending:
        for jump in (j for j in ir.descendants(pending.pop()) if isinstance(j, ir.Jump)):
            part = None if jump.to_state else spec.parts.get(jump.target)
            if not isinstance(part, ir.Tree):
                states.append(jump.target)
            elif part.name not in trees:
                trees.add(part.name)
                pending.append(part.body)
    return list(dict.fromkeys(states))
