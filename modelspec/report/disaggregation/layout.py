"""One split outcome as agencies lay it out: a row for each part, and a column for each strategy."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from modelspec import ir
from modelspec.arrays import Array, aligned, close, places
from modelspec.report.labeller import Labeller
from modelspec.report.scale import ScaleWords
from modelspec.results.disaggregation import NO_STATE, Amounts, Disaggregation, Split
from modelspec.results.noise import errors_of


@dataclass(frozen=True)
class Row:
    labels: Mapping[str, str]  # of the outcome's own dimensions, other than the strategy
    parts: Sequence[str]  # the title of its part in each way, or the word for a total
    values: Sequence[float]  # by strategy
    increments: Sequence[float]  # by strategy, without the comparator
    shares: Sequence[float]  # likewise
    errors: "Row | None" = None  # the Monte Carlo errors of those numbers, in their places


class Layout:
    def __init__(
        self, found: Disaggregation, outcome: str, split: Split, labeller: Labeller
    ) -> None:
        self.found, self.outcome, self.split, self.labeller = found, outcome, split, labeller
        self.scale = ScaleWords(labeller, found.units)
        self.others = dict(split.total.value.labels)
        self.strategies = self.others.pop("strategy")
        self.judged = [i for i, name in enumerate(self.strategies) if name != found.comparator]

    @property
    def part_headings(self) -> list[str]:
        return [self.labeller.words(f"by.{way}") for way in self.found.by]

    @property
    def value_headings(self) -> list[str]:
        return list(map(self.labeller.strategy, self.strategies))

    def headings_of(self, column: str) -> list[str]:
        """Those of each `increment`, or each `share`."""
        words, names = self.labeller.words, [self.value_headings[i] for i in self.judged]
        if len(names) == 1:
            return [words(f"by.{column}")]
        return [words(f"by.{column}_of", strategy=name) for name in names]

    def rows(self) -> Iterator[Row]:
        """For each set of labels its parts, and then its total. If it is split in several ways, parts
        that hold nothing are left out, and each label of the first way has a subtotal."""
        split, dims, words = self.split, list(self.found.by.values()), self.labeller.words
        titles = [
            [self.title(way, label) for label in split.parts.value.labels[dim]]
            for way, dim in self.found.by.items()
        ]
        blanks = [""] * len(dims)
        parts = self._by_strategy(split.parts, dims)
        subtotals = self._by_strategy(split.parts.summed(dims[1:]), dims[:1])
        totals = self._by_strategy(split.total, [])
        inner = list(zip(product(*titles[1:]), np.ndindex(*map(len, titles[1:])), strict=True))

        def row(labels: Mapping[str, str], keys: Sequence[str], numbers: Array) -> Row:
            values, increments, shares, *errors = numbers.T.tolist()
            increments, shares = ([own[i] for i in self.judged] for own in (increments, shares))
            own = row(labels, keys, numbers[:, 3:]) if errors else None
            return Row(labels, [*keys, *blanks][: len(dims)], values, increments, shares, own)

        for labels, at in places(self.others, {}).values():
            for i, first in enumerate(titles[0]):
                own = parts[at][i]
                kept = [(keys, own[j]) for keys, j in inner if not keys or own[j][:, :2].any()]
                yield from (row(labels, [first, *keys], numbers) for keys, numbers in kept)
                if len(kept) > 1:
                    yield row(labels, [first, words("by.subtotal")], subtotals[at][i])
            yield row(labels, [words("by.total")], totals[at])

    def _by_strategy(self, amounts: Amounts, dims: Sequence[str]) -> Array:
        """By the other labels, these dimensions and the strategy: a value, its increment and share,
        and then any errors of those."""
        value = amounts.value
        share = self.split.shares_summed(self.split.parts.value.dims[len(value.dims) :])
        order = self.others | {dim: value.labels[dim] for dim in (*dims, "strategy")}
        arrays = [value, amounts.increment, share]
        arrays += [errors_of(array) for array in arrays if self.found.sample]
        return np.stack([aligned(array, order) for array in arrays], -1)

    def title(self, way: str, label: str) -> str:
        """What to call a state, a category or a year."""
        labeller = self.labeller
        if way == "category":
            return labeller.category(self.outcome, label)
        if way == "year" or not labeller.labelled:
            return label
        return labeller.words("by.no_state") if label == NO_STATE else labeller.state(label)


def versions(found: Disaggregation, outcome: str) -> list[tuple[str, Split]]:
    """An outcome discounted and not, or once if that makes no difference. Each has its title's key."""
    discounted, plain = found.discounted[outcome], found.undiscounted.get(outcome)
    if not plain:
        return [("by.discounted", discounted)]
    a, b = discounted.parts, plain.parts
    if close(a.value.values, b.value.values).all() and close(a.baseline, b.baseline).all():
        return [("by.undiscounted", plain)]
    return [("by.discounted", discounted), ("by.undiscounted", plain)]


def notes(found: Disaggregation, labeller: Labeller) -> list[str]:
    """What a reader must know of these tables."""
    words, splits = labeller.words, found.discounted.values()
    arrays = [split.parts.value for split in splits]
    said = []
    if any(array.labels["strategy"] != (found.comparator,) for array in arrays):
        said.append(words("by.increments", comparator=labeller.strategy(found.comparator)))
    if found.undiscounted:
        said.append(words("by.rates"))
    if "state" in found.by and any(NO_STATE in a.labels[found.by["state"]] for a in arrays):
        said.append(words("by.stateless"))
    if "state" in found.by and not _paid_on_moves(labeller.spec).isdisjoint(found.discounted):
        said.append(words("by.moves"))
    if "year" in found.by:
        said.append(words("by.years"))
    return said


def _paid_on_moves(spec: ir.Spec) -> set[str]:
    """The outcomes with a payoff on a state's branch, or in a tree that a state leads into."""
    models = (part for part in spec.parts.values() if isinstance(part, ir.Markov))
    records = [r for model in models for state in model.states for r in ir.descendants(state)]
    entered = (
        spec.parts.get(r.target) for r in records if isinstance(r, ir.Jump) and not r.to_state
    )
    moves: list[ir.Record] = [record for record in records if isinstance(record, ir.Branch)]
    moves += [part for part in entered if isinstance(part, ir.Tree)]
    return {payoff.outcome for payoff in ir.payoffs_in(*moves)}
