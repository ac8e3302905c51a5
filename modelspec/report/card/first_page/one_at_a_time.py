"""How far the first page's answer moves when each input is varied by itself."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from modelspec.arrays import Array, LabelledArray, gathered, part
from modelspec.report import targets
from modelspec.report.card.first_page.figures import (
    DIGITS,
    MOST_NAMED,
    Range,
    increments,
    some_of,
    span,
)
from modelspec.report.card.first_page.focus import leading_pairs
from modelspec.report.card.first_page.precision import is_close_call
from modelspec.report.decision import DecisionWords
from modelspec.report.dsa import Diagram, diagrams
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.results.card import CardResults
from modelspec.results.comparison import Comparison, Pair
from modelspec.results.evidence import direct_columns
from modelspec.results.noise import errors_of
from modelspec.results.ratios import Ratios
from modelspec.results.request import Request
from modelspec.results.sensitivity import DEFAULT_SWING, Measure, OneWay, Swing, Tornado


def _extent(diagram: Diagram) -> Range:
    """The least and the greatest value that a result takes, in the base case or at any end."""
    values = np.array([diagram.base, *(x for bar in diagram.bars for x in bar.results)])
    finite = values[np.isfinite(values)]
    return (finite.min(), finite.max()) if finite.size else (np.nan, np.nan)


class OneAtATime:
    """What the card's own one-way analysis says of the answer."""

    def __init__(
        self,
        results: CardResults,
        comparisons: Sequence[Comparison],
        request: Request,
        labeller: Labeller,
    ) -> None:
        self.results, self.comparisons, self.where = results, comparisons, request.where
        self.labeller, self.words = labeller, labeller.words
        self.decision = DecisionWords(labeller, results.base_case.evaluation.units)
        found = results.robustness.tornadoes if results.robustness else []
        self.tornadoes = {one.target.measure: one for one in found if one.swings}
        pairs = leading_pairs(comparisons[0]) if len(comparisons) == 1 else []
        # Ranges are given if the answer is about one strategy in one population.
        self.pair = pairs[0] if len(pairs) == 1 else None

    def extents(self, pair: Pair) -> list[Range]:
        """The range of a pair's gain and that of its extra cost, or nothing if none is known."""
        found = (self._diagram(measure, pair) for measure in ("gain", "extra_cost"))
        return [_extent(diagram) for diagram in found if diagram]

    def _diagram(self, measure: Measure, pair: Pair) -> Diagram | None:
        if not (tornado := self.tornadoes.get(measure)):
            return None
        at = {**self.comparisons[0].labels, "strategy": pair.strategy}
        return next(diagrams(OneWay([tornado]), {dim: [x] for dim, x in at.items()}), None)

    def lone_diagram(self) -> Diagram | None:
        """Without a decision: the tornado of the main result, at the first labels that are shown.

        A ratio has none, since its ends may lie in other quadrants.
        """
        tornado = next(iter(self.tornadoes.values()), None)
        if self.comparisons or not tornado or isinstance(tornado.target.base, Ratios):
            return None
        return next(diagrams(OneWay([tornado]), self.where), None)

    def title(self, diagram: Diagram) -> str:
        """That of one element of a result, without the labels that the whole card is confined to."""
        at = {dim: x for dim, x in diagram.at.items() if len(self.where.get(dim, ())) != 1}
        labels = " / ".join(self.labeller.label(dim, x) for dim, x in at.items())
        heading = targets.target_heading(diagram.target, self.labeller)
        return f"{heading}, {labels}" if labels else heading

    def span(self, diagram: Diagram, ends: Range) -> str:
        """A range of the diagram's result, which is rounded as its base value is."""
        base = self.results.base_case.evaluation.results.get(diagram.target.name)
        errors = part(errors_of(base), diagram.at).values if base else np.zeros(1)
        return span(ends, self.words, float(errors.max()))

    def sentences(self) -> Iterator[str]:
        words = self.words
        if not self.tornadoes:
            yield words("first.not_varied")
            return
        main = next(iter(self.tornadoes.values()))
        bases = {swing.input.name: swing.input.basis for swing in main.swings}
        guessed = sum(basis == "percent" for basis in bases.values())
        key = "ranges" if not guessed else "percent" if guessed == len(bases) else "mixed"
        swing = words.percent(DEFAULT_SWING)
        yield words(f"first.varied_{key}", count=len(bases), some=guessed, swing=swing)
        has_winner = self.comparisons and not is_close_call(self.comparisons)
        has_choice = main.target.is_net_benefit and has_winner
        turning, places = self._turning(main) if has_choice else ([], 0)
        swings = (s for s in main.swings if has_choice and not turning and self._is_close(s).any())
        close = [targets.input_name(swing.input, self.labeller) for swing in swings]
        if close:
            yield words("first.close_at_ends", names=some_of(close, words))
        elif has_choice:
            yield self._choice(main, turning, places)
        yield from self._ranges(name_inputs=not turning)
        if failing := self._failing(main):
            yield words("first.no_result", names=some_of(failing, words))
        if self.results.robustness and (held := self.results.robustness.left_alone):
            yield words("first.held", count=len(held))
        if direct_columns(self.labeller.spec):
            yield words("first.columns_held")
        if self.results.calibration.parameters:
            yield words("calibration.not_repeated")

    def _turning(self, tornado: Tornado) -> tuple[list[str], int]:
        """Which inputs change the preferred strategy, and in how many of the populations."""
        places = [one.labels for one in self.comparisons]
        before = targets.preferred_at(tornado.target.base, places)[:, None]
        names, changed = dict[str, None](), np.zeros(len(places), bool)
        for swing in tornado.swings:
            after = targets.preferred_at(swing.results, places)
            if (turns := (after != before) & (after >= 0) & ~self._is_close(swing)).any():
                names[self._turning_input(swing, places, turns)] = None
                changed |= turns.any(1)
        return [*names], int(changed.sum())

    def _is_close(self, swing: Swing) -> Array:
        """For each population and each end, whether chance could change the preferred strategy."""
        if not swing.noise:
            return np.zeros((len(self.comparisons), 2), bool)
        first = swing.results.labels["strategy"][0]
        places = [{**one.labels, "strategy": first} for one in self.comparisons]
        return gathered(LabelledArray(swing.noise.is_unsure, swing.results.labels), places) > 0

    def _choice(self, tornado: Tornado, names: Sequence[str], changed: int) -> str:
        places, words = self.comparisons, self.words
        is_pair = len(tornado.target.base.labels["strategy"]) < len(self.labeller.spec.strategies)
        choice = words("first.choice_of_two" if is_pair else "first.choice")
        if not names:
            return words("first.holds", choice=choice)
        key = "first.turns" if len(places) == 1 else "first.turns_in_some"
        listed = some_of(names, words)
        return words(key, choice=choice, names=listed, some=changed, all=len(places))

    def _turning_input(
        self, swing: Swing, places: Sequence[Mapping[str, str]], turns: Array
    ) -> str:
        """With its base value and the one at which the choice has changed, if it has only one."""
        name, ends = targets.input_name(swing.input, self.labeller), swing.ends
        is_placed = all(places[0].get(dim) in labels for dim, labels in ends.labels.items())
        value = gathered(ends, places)[turns][0] if is_placed and len(places) == 1 else np.nan
        if np.isnan(value):
            return name
        formatter, own = ValueFormatter(self.labeller), swing.input.name
        bases = part(self.results.base_case.inputs[own], {**places[0], **swing.input.keys}).values
        if len(set(bases.flat)) != 1:
            return name
        base, end = formatter.texts(own, [bases.flat[0], value], DIGITS)
        return self.words(
            "first.at_value", name=name, base=base, value=formatter.with_unit(own, end)
        )

    def _ranges(self, *, name_inputs: bool) -> Iterator[str]:
        words = self.words
        if self.pair and (extents := self.extents(self.pair)):
            yield words(
                "first.extremes",
                increments=increments(extents[0], extents[1], self.pair, self.decision),
            )
            main = self._diagram("net_benefit", self.pair) or self._diagram("extra_cost", self.pair)
        elif self.comparisons and "net_benefit" not in self.tornadoes:
            is_unsure = any(pair.is_unsure for one in self.comparisons for pair in one.pairs)
            yield "" if is_unsure else self._signs()
            return
        elif main := self.lone_diagram():
            yield words("first.span", result=self.title(main), span=self.span(main, _extent(main)))
        moving = (
            (bar.swing.input.name for bar in main.bars if bar.moves) if main and name_inputs else ()
        )
        if names := [*map(self.labeller.name, dict.fromkeys(moving))][:MOST_NAMED]:
            yield words("first.matter_most", names="; ".join(names))

    def _signs(self) -> str:
        """With no threshold and no one strategy to speak of, whether gains and costs keep their signs."""
        turning = set()
        for one in self.comparisons:
            rows = [{**one.labels, "strategy": pair.strategy} for pair in one.pairs]
            for tornado in self.tornadoes.values():
                base = gathered(tornado.target.base, rows)[:, None]
                if any((base * gathered(s.results, rows) < 0).any() for s in tornado.swings):
                    turning.add(tuple(one.labels.values()))
        key = "first.signs_turn" if turning else "first.signs_hold"
        return self.words(key, some=len(turning), all=len(self.comparisons))

    def _failing(self, tornado: Tornado) -> list[str]:
        """The inputs at one of whose ends the model has no result at all."""
        ends = ((s.input.name, s.results.values.reshape(-1, 2)) for s in tornado.swings)
        names = (name for name, values in ends if np.isnan(values).all(0).any())
        has_base = not np.isnan(tornado.target.base.values).all()
        return [*map(self.labeller.name, dict.fromkeys(names))] if has_base else []
