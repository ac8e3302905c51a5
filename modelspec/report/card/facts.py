"""What a card says of the run that it reports: its key facts, its changes and its labels."""

from collections.abc import Mapping
from typing import Any

from modelspec import ir
from modelspec.report.card import markdown
from modelspec.report.card.citations import Citations
from modelspec.report.card.population import Population
from modelspec.report.card.selection import labels_shown
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table
from modelspec.results.card import CardResults
from modelspec.results.evidence import is_overridden
from modelspec.results.provenance import scenarios_applied
from modelspec.results.request import Request
from modelspec.results.selection import strategies_shown


class Facts:
    """Builds the sentences that say which model, and which part of it, a card is of."""

    def __init__(
        self,
        results: CardResults,
        request: Request,
        provenance: Mapping[str, Any],
        labeller: Labeller,
        population: Population,
    ) -> None:
        self.results, self.request, self.labeller = results, request, labeller
        self.spec, self.words, self.population = request.spec, labeller.words, population
        overrides = provenance["overrides"]
        scenarios = scenarios_applied(provenance)
        files = (f"{table}={file.rpartition('/')[2]}" for table, file in overrides["data"].items())
        self.scenarios = [labeller.title(self.spec.scenarios[name]) for name in scenarios]
        self.changes = [*map(markdown.formula, overrides["set"]), *map(markdown.code, files)]

    def key_facts(self, citations: Citations) -> list[tuple[str, str]]:
        """Such as the population and the perspective, as pairs of a heading and a text."""
        labeller, header = self.labeller, self.spec.header
        strategies = strategies_shown(self.request)
        has_comparator = any(strategy.name == self.spec.comparator for strategy in strategies)
        facts = {
            "population": labeller.text(header, "population"),
            "people": self.population.size(),
            "setting": labeller.text(header, "setting"),
            "horizon": self._horizon(),
            "perspective": labeller.text(header, "perspective"),
            "type": self._model_type(),
            "individuals": self._individuals(),
            "strategies": "; ".join(map(labeller.title, strategies)) if has_comparator else "",
            "currency": str(header.currency or ""),
            "authors": self.words.listed(header.authors),
            "version": header.text("version"),
            "based_on": citations.placeholder(header.sources),
            "note": labeller.text(header, "note"),
            "only": "; ".join(
                f"{self._chosen_labels(dim)} ({labeller.name_in_sentence(dim)})"
                for dim in self.request.where
            ),
            "scenario": "; ".join(self.scenarios),
            "changes": markdown.joined(self.changes, "; "),
        }
        return [(self.words(f"fact.{key}"), value) for key, value in facts.items() if value]

    def _model_type(self) -> str:
        """The sorts of model that the card's strategies enter."""
        strategies = strategies_shown(self.request)
        entered = [self.spec.parts[name] for name in self.spec.parts_entered(strategies)]
        # A tree that only states lead into is a way to write their moves.
        trees = {part.name for part in entered if isinstance(part, ir.Tree)}
        bodies = [strategy.body for strategy in strategies]
        has_tree = any(
            body.branches or (body.jump and body.jump.target in trees) for body in bodies
        )
        sorts = {part.type for part in entered} - {"tree"}
        keys = ["tree"] * has_tree + sorted(sorts)
        if self.spec.individuals:
            keys = ["simulated", *("simulated_markov" if key == "markov" else key for key in keys)]
        return "; ".join([*(self.words(f"type.{key}") for key in keys), *self.population.traits()])

    def _individuals(self) -> str:
        if not (count := self.spec.individuals):
            return ""
        seed = self.spec.header.seed
        return self.words("microsimulation.count", count=self.words.number(count), seed=seed)

    def _chosen_labels(self, dim: str) -> str:
        shown = labels_shown(self.spec, self.request.where, dim)
        return self.words.listed(self.labeller.label(dim, label) for label in shown)

    def _horizon(self) -> str:
        """The horizon in the authors' words, which a change may have made untrue."""
        written, reads = (
            self.labeller.text(self.spec.header, "horizon"),
            self.results.lineage.horizons,
        )
        is_changed = any(change.name in reads.values for change in self.request.changes) or any(
            table in reads.tables for table in self.request.replaced
        )
        if written and is_changed:
            return self.words("card.changed_horizon", written=written.rstrip("."))
        return written

    def scope(self) -> list[markdown.Markdown]:
        """What a reader of the summary must know: what was changed, what is not narrowed, and
        which groups mix."""
        words, sentences = self.words, []
        scenarios = [words("table.scenario", name=title) for title in self.scenarios]
        if changes := markdown.joined([*scenarios, *self.changes], "; "):
            pieces = [words("card.changed"), markdown.Markdown(f"{changes}.")]
            has_prose = bool(self.spec.card)
            sentences.append(markdown.joined([*pieces, has_prose and words("card.unchanged_text")]))
        found = self.results.base_case.evaluation.results
        for dim in self.request.where:
            pooled = [
                self.labeller.name(name)
                for name, reads in self.results.lineage.results.items()
                if dim in reads.dimensions and dim not in found[name].dims
            ]
            if pooled:
                slots = {"labels": self._chosen_labels(dim), "names": "; ".join(pooled)}
                sentences.append(markdown.escaped(words("card.not_narrowed", **slots)))
        return sentences + list(map(markdown.escaped, self.population.mixing()))

    def scenario_notes(self) -> list[Table]:
        """A note for the table of scenarios if the card's changes, which come last, reach them."""
        if not (self.results.scenarios and self.request.changes):
            return []
        overridden = [
            self.labeller.title(scenario)
            for scenario in self.spec.scenarios.values()
            if is_overridden(scenario, self.request)
        ]
        notes = [self.words("card.changes_follow")]
        if overridden:
            notes.append(self.words("card.overridden", scenarios=self.words.listed(overridden)))
        return [Table("", notes=[" ".join(notes)])]
