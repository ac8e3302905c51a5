"""How a card describes who starts, who joins, feedback, and one model that follows another."""

from collections.abc import Iterator, Sequence

from modelspec import ir
from modelspec.report.card import markdown
from modelspec.report.card.durations import rough_duration, span
from modelspec.report.labeller import Labeller
from modelspec.report.scale import ScaleWords
from modelspec.results.card import CardResults
from modelspec.results.request import Request
from modelspec.results.selection import strategies_shown


class Population:
    """Builds those sentences. A closed cohort in one static model has only the one on its start."""

    def __init__(self, results: CardResults, request: Request, labeller: Labeller) -> None:
        self.request, self.labeller, self.dynamics = request, labeller, results.dynamics
        self.spec, self.words = request.spec, labeller.words
        self.scale = ScaleWords(labeller, results.base_case.evaluation.units)
        self.strategies = strategies_shown(request)
        entered = self.spec.parts_entered(self.strategies)
        self.parts = [part for name, part in self.spec.parts.items() if name in entered]
        self.models = [part for part in self.parts if isinstance(part, ir.Markov)]

    # Key facts and the summary

    def size(self) -> str:
        """How many people the outcomes count, if the spec says."""
        every = filter(None, map(self.scale.scales.get, self.spec.outcomes))
        return max(map(self.scale.counted, every), key=len, default="")

    def traits(self) -> list[str]:
        """What follows the type of model."""
        found = {
            "type.dynamic": any(self.dynamic_moves(model) for model in self.models),
            "type.open": any(model.arrivals for model in self.models),
        }
        return [self.words(key) for key, holds in found.items() if holds]

    def mixing(self) -> list[str]:
        """For a card of some labels, that the others bear on its results."""
        mixed = {dim for feedback in self.dynamics.feedback.values() for dim in feedback.mixed}
        dims = [dim for dim in self.request.where if dim in mixed]
        return [self.words("population.narrowed", dimensions=self._dims(dims))] if dims else []

    # Structure

    def dynamic_moves(self, model: ir.Markov) -> Sequence[tuple[str, str]]:
        feedback = self.dynamics.feedback.get(model.name)
        return feedback.moves if feedback else ()

    def paragraphs(self, model: ir.Markov, *, has_diagram: bool) -> list[markdown.Markdown]:
        """On any model before this one, and on its feedback."""
        return [
            *map(markdown.joined, (self._hand_overs(model), self._feedback(model, has_diagram)))
        ]

    def arrivals(self, model: ir.Markov) -> markdown.Markdown:
        """The formulas of those who join."""
        numbers = (
            markdown.joined([f"{self._state(x.state, model)}:", markdown.formula(_text(x))])
            for x in model.arrivals
        )
        listed = markdown.Markdown(f"{markdown.joined(numbers, '; ')}.")
        return markdown.joined(
            [self.words("population.arrivals"), listed] if model.arrivals else []
        )

    def _feedback(self, model: ir.Markov, has_diagram: bool) -> Iterator[str]:
        words = self.words
        if not (feedback := self.dynamics.feedback.get(model.name)):
            return
        if feedback.moves:
            moves = (" → ".join(self._state(x, model) for x in move) for move in feedback.moves)
            yield words("population.dynamic", moves="; ".join(moves))
        if feedback.moves and has_diagram:
            yield words("population.dashed")
        if feedback.has_arrivals:
            yield words("population.arrivals_follow")
        if feedback.has_payoffs:
            yield words("population.payoffs_follow")
        states = words.listed(self._state(name, model) for name in feedback.counted)
        yield words("population.counted", states=states)
        if feedback.mixed:
            yield words("population.mixing", dimensions=self._dims(feedback.mixed))

    def _hand_overs(self, model: ir.Markov) -> list[str]:
        earlier = (one for one in self.models if one.next and one.next.target == model.name)
        return [self.words("population.takes_over", name=self.labeller.title(x)) for x in earlier]

    # Conventions

    def people(self) -> list[str]:
        """A paragraph on the header's `people`."""
        if not (formula := self.spec.header.people):
            return []
        size = self.size() and self.words("population.totals", people=self.size())
        if size and isinstance(formula, ir.Number):
            return [size]
        said, written = self.words("population.people"), markdown.formula(ir.formula_text(formula))
        return [markdown.joined([said, markdown.Markdown(f"{written}."), size])]

    def start(self, model: ir.Markov) -> Iterator[str]:
        """Sentences on where a model's people come from."""
        words, hand_overs = self.words, self._hand_overs(model)
        if model.start and (not hand_overs or self._is_entered_directly(model)):
            shares = [
                self._state(share.state, model)
                + f" ({_text(share) or words('structure.rest')})" * (len(model.start) > 1)
                for share in model.start
            ]
            yield words("timing.start", states=words.listed(shares))
        yield from hand_overs

    def rules(self) -> Iterator[str]:
        """A paragraph on each convention that the models need."""
        words = self.words
        if any(model.arrivals for model in self.models):
            yield words("population.arrivals_rule")
        if any(model.name in self.dynamics.feedback for model in self.models):
            yield words("population." + ("headcount" if self.spec.header.people else "headshare"))
        names = {part.name for part in self.parts}
        chains = {chain: x for chain, x in self.dynamics.horizons.items() if chain[0] in names}
        for chain, years in chains.items():
            titles = (self.labeller.title(self.spec.parts[name]) for name in chain)
            yield words(
                "population.whole_horizon" if years else "microsimulation.own_whole_horizon",
                names=words.listed(words("population.named", name=title) for title in titles),
                horizon=years and span((rough_duration(x, words) for x in sorted(years)), words),
            )
        if chains:
            yield words("population.next_rule")

    def _is_entered_directly(self, model: ir.Markov) -> bool:
        trees = (part for part in self.parts if isinstance(part, ir.Tree))
        records = (r for owner in (*self.strategies, *trees) for r in ir.descendants(owner))
        jumps = (record for record in records if isinstance(record, ir.Jump))
        return any(jump.target == model.name and not jump.to_state for jump in jumps)

    def _state(self, name: str, model: ir.Markov) -> str:
        return self.labeller.state(name, model)

    def _dims(self, dims: Sequence[str]) -> str:
        return self.words.listed(map(self.labeller.name_in_sentence, dims))


def _text(share: ir.Share) -> str:
    return ir.formula_text(share.value) if share.value else ""
