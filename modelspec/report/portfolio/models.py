"""What a reader must know of each model in a portfolio, and of how they were put together."""

from collections.abc import Iterator, Sequence

from modelspec import ir
from modelspec.arrays import folded
from modelspec.functions.frontier import POOLED
from modelspec.report.card import markdown
from modelspec.report.card.caution import caution, plain_caution
from modelspec.report.formatter import INPUT_DIGITS, ValueFormatter
from modelspec.report.portfolio.names import PortfolioNames
from modelspec.results.evidence import evidence
from modelspec.results.portfolio import Member

_COMPARED = ("discount", "perspective", "population", "horizon")


class ModelNotes:
    def __init__(self, names: PortfolioNames) -> None:
        self.names, self.words, self.portfolio = names, names.words, names.portfolio
        self.members = self.portfolio.present

    def facts(self, member: Member) -> dict[str, str]:
        """By the key of its heading: what the model compares with, whom it counts, and so on."""
        labeller, words = self.names.labellers[member.name], self.words
        spec, unstated = labeller.spec, words("portfolio.unstated")
        league = next(x for x in self.portfolio.leagues if member.name in x.at)
        at = league.at[member.name]
        pooled = (labeller.name(d) for d in at if at[d] == POOLED and d not in league.labels)
        facts = {
            "comparator": labeller.strategy(spec.comparator) if spec.strategies else "",
            "population": labeller.text(spec.header, "population") or unstated,
            "pooled": words.listed(pooled),
            "horizon": labeller.text(spec.header, "horizon") or unstated,
            "perspective": labeller.text(spec.header, "perspective") or unstated,
            "discount": self._discounting(member),
        }
        if member.named:
            cost, gain = map(labeller.name, member.named)
            facts["named"] = words("portfolio.named", cost=cost, gain=gain)
        return {key: text for key, text in facts.items() if text}

    def heading(self, key: str) -> str:
        own = f"portfolio.fact_{key}"
        return self.words(own if own in self.words.phrases else f"fact.{key}")

    def differing(self) -> list[str]:
        """The keys of the facts that bear on a ranking, and that the models do not share."""
        facts = [self.facts(member) for member in self.members]
        return [key for key in _COMPARED if len({folded(own[key]) for own in facts}) > 1]

    def by_model(self, key: str) -> str:
        """One fact of all the models, as in "3% (A; B); 5% (C)"."""
        groups: dict[str, list[str]] = {}
        for member in self.members:
            text = self.facts(member)[key].rstrip(".")
            groups.setdefault(text, []).append(self.names.titles[member.name])
        return "; ".join(f"{text} ({'; '.join(own)})" for text, own in groups.items())

    def _discounting(self, member: Member) -> str:
        words, header = self.words, member.request.spec.header

        def written(rates: Sequence[float | str]) -> str:
            return words.listed(x if isinstance(x, str) else words.percent(x, 4) for x in rates)

        cost, effect = map(written, member.rates)
        if cost and effect:
            return cost if cost == effect else words("portfolio.rates", cost=cost, effect=effect)
        # Formulas that read no outcome discount only where their author wrote so.
        text = ir.formula_text(header.discount) if header.discount else ""
        if text not in member.quoted:
            return words("portfolio.unstated")
        rates = dict.fromkeys(member.quoted[text].values.ravel().tolist())
        return words("portfolio.own_rate", rate=written([*rates]))

    def caution(self, member: Member) -> markdown.Markdown:
        return caution(self.names.labellers[member.name], member.quoted)

    def plain_caution(self, member: Member) -> list[str]:
        return plain_caution(self.names.labellers[member.name], member.quoted)

    def without_evidence(self, member: Member, standing: str) -> list[str]:
        """Its inputs that are `assumed`, with their values, or those that are `unsourced`."""
        labeller, spec = self.names.labellers[member.name], member.request.spec
        formatter, lets = ValueFormatter(labeller), (x for x in spec.lets.values() if x.assumed)
        found, calibrated = [], spec.posterior.parameters if spec.posterior else []
        for declared in (*spec.params.values(), *spec.tables.values(), *lets):
            if evidence(declared, member.request)[0] == standing:
                text, name = labeller.title(declared), declared.name
                if isinstance(declared, ir.Param) and name in calibrated:
                    text = labeller.words("calibrated.prior_of", name=text)
                elif isinstance(declared, ir.Param) and name in member.inputs:
                    text += f" ({formatter.summary(name, member.inputs[name], INPUT_DIGITS)})"
                found.append(text)
        return found

    def adjustments(self) -> list[str]:
        """Sentences on whatever makes a figure differ from that of its model's own card."""
        return [*self._inflation(), *self._changes()]

    def _inflation(self) -> Iterator[str]:
        shared = self.portfolio.indicators.values()
        raised = {pair for indicator in shared for pair in indicator.raised_from.items()}
        raised |= {(member.name, member.cost.year or 0) for member in self.members}
        for year, rise in self.portfolio.inflation.items():
            if models := [
                self.names.titles[m.name] for m in self.members if (m.name, year) in raised
            ]:
                yield self.words(
                    "portfolio.inflated",
                    year=year,
                    latest=self.portfolio.cost.year,
                    rise=self.words.percent(rise, 7),
                    models="; ".join(models),
                )

    def _changes(self) -> Iterator[str]:
        for member in self.members:
            labeller = self.names.labellers[member.name]
            titles = (labeller.title(labeller.spec.scenarios[name]) for name in member.scenarios)
            scenarios = (self.words("table.scenario", name=title) for title in titles)
            if changes := "; ".join([*scenarios, *member.changes]):
                title = self.names.titles[member.name]
                yield self.words("portfolio.changed", model=title, changes=changes)

    def alerts(self) -> list[str]:
        """Sentences on confidential inputs, and on checks that fail."""
        found = []
        for member in self.members:
            labeller, title = self.names.labellers[member.name], self.names.titles[member.name]
            if secret := "; ".join(map(labeller.title, member.confidential)):
                found.append(self.words("portfolio.confidential", model=title, names=secret))
            if count := member.failed_checks:
                found.append(self.words("portfolio.failed_checks", model=title, count=count))
        return found
