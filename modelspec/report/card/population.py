"""How a card describes who starts, who joins, feedback, and one model that follows another."""

from collections.abc import Iterator, Sequence

from modelspec import ir
from modelspec.report.card import markdown
from modelspec.report.card.durations import rough_duration, span
from modelspec.report.card.selection import strategies_shown
from modelspec.report.labeller import Labeller
from modelspec.report.scale import ScaleWords
from modelspec.results.card import CardResults
from modelspec.results.request import Request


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
        dims = [dim for dim in self.dynamics.mixed if dim in self.request.where]
        return [self.words("population.narrowed", dimensions=self._dims(dims))] if dims else []

    # Structure

    def dynamic_moves(self, model: ir.Markov) -> Sequence[tuple[str, str]]:
        feedback = self.dynamics.feedback.get(model.name)
        return feedback.moves if feedback else ()

    def about(self, model: ir.Markov, *, has_diagram: bool) -> Iterator[str]:
        """Sentences on a model's arrivals, and on what depends on the numbers in its states."""
        words = self.words
        if model.arrivals:
            numbers = (
                markdown.joined([f"{self._state(x.state, model)}:", markdown.code(_text(x))])
                for x in model.arrivals
            )
            yield words("population.arrivals")
            yield markdown.Markdown(f"{markdown.joined(numbers, '; ')}.")
        if not (feedback := self.dynamics.feedback.get(model.name)):
            return
        states = words.listed(self._state(name, model) for name in feedback.counted)
        if feedback.moves:
            moves = (" → ".join(self._state(x, model) for x in move) for move in feedback.moves)
            yield words("population.dynamic", moves="; ".join(moves))
            yield from [words("population.dashed")] * has_diagram
        yield from [words("population.arrivals_follow")] * feedback.has_arrivals
        yield from [words("population.payoffs_follow")] * feedback.has_payoffs
        yield words("population.counted", states=states)
        if feedback.moves and self.dynamics.mixed:
            yield words("population.mixing", dimensions=self._dims(self.dynamics.mixed))

    # Conventions

    def people(self) -> list[str]:
        """A paragraph on the header's `people`."""
        if not (formula := self.spec.header.people):
            return []
        said, written = self.words("population.people"), markdown.code(ir.formula_text(formula))
        size = self.size() and self.words("population.totals", people=self.size())
        return [markdown.joined([said, markdown.Markdown(f"{written}."), size])]

    def start(self, model: ir.Markov) -> Iterator[str]:
        """Sentences on where a model's people come from."""
        words = self.words
        earlier = [one for one in self.models if one.next and one.next.target == model.name]
        if model.start and (not earlier or self._is_entered_directly(model)):
            shares = [
                self._state(share.state, model)
                + f" ({_text(share) or words('structure.rest')})" * (len(model.start) > 1)
                for share in model.start
            ]
            yield words("timing.start", states=words.listed(shares))
        for one in earlier:
            yield words("population.takes_over", name=self.labeller.title(one))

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
                "population.whole_horizon",
                names=words.listed(words("population.named", name=title) for title in titles),
                horizon=span((rough_duration(x, words) for x in sorted(years)), words),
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
