"""What a page shows of a model under one scenario: its results, decision, budget and traces."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from modelspec import ir
from modelspec.analysis.interactive import Variant
from modelspec.analysis.interactive.readouts import Spending
from modelspec.analysis.traces import TracedModel, TracedPath
from modelspec.arrays import LabelledArray
from modelspec.export.page.graph import GraphWriter, Json
from modelspec.export.page.inputs import group_titles, threshold_unit
from modelspec.program import Kind, Node
from modelspec.report.decision import DecisionWords
from modelspec.report.denominators import denominator
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller
from modelspec.report.paths import path_text
from modelspec.report.records import free_column
from modelspec.report.scale import ScaleWords
from modelspec.results.base_case import Units
from modelspec.results.budget import TOTALS, summed_name
from modelspec.results.scale import COST, EFFECT

# For each of a decision's values: its name in a file of results, and whom it counts.
_DECISION = {
    "cost": ("decision.cost", [COST]),
    "effect": ("decision.effect", [EFFECT]),
    "extra_cost": ("incremental_cost", [COST]),
    "gain": ("incremental_effect", [EFFECT]),
    "net_benefit": ("net_benefit", [COST, EFFECT]),
    "incremental_net_benefit": ("incremental_net_benefit", [COST, EFFECT]),
    "pairwise_icer": ("pairwise_icer", []),
    "icer": ("icer", []),
    "status": ("status", []),
}


class ResultsWriter:
    def __init__(self, variant: Variant, graph: GraphWriter, headlines: Collection[str]) -> None:
        self.variant, self.graph, self.headlines = variant, graph, headlines
        self.languages, self.spec = graph.languages, graph.languages.spec
        self.declared = [*self.spec.params, *self.spec.outcomes, *self.spec.indicators]
        self._uncounted = _without_numbers_of_people(variant.units)
        self.blank = self.languages.each(lambda _: "")

    def _counted(self, *names: str) -> list[str]:
        """Such as "per person", for one result, or for both the cost and the effect."""
        each = (ScaleWords(own, self._uncounted) for own in self.languages.labellers)
        if len(names) > 1:
            return [scale.of_decision() for scale in each]
        return [scale.of(names[0]) for scale in each] if names else self.blank

    def _result(self, name: str, role: str, node: Node, title: list[str], **own: object) -> Json:
        return {
            "name": name,
            "id": free_column(name, self.declared) if role == "decision" else name,
            "role": role,
            "title": title,
            **dict.fromkeys(["about", "unit", "group", "counted"], self.blank),
            "node": self.graph.node(node),
            "isText": node.kind.is_text,
            "isPercentage": False,
            "isHeadline": False,
            "ratio": None,
            "readsRatio": name in self.variant.readouts.without_mean,
            **own,
        }

    def results(self) -> list[Json]:
        return [
            *self._of_decision(),
            *self._declared("indicator", [*self.spec.indicators.values()]),
            *(
                row
                for spending in self.variant.readouts.budgets
                for row in self._of_budget(spending)
            ),
            *self._declared("outcome", [*self.spec.outcomes.values()]),
        ]

    def _declared(self, role: str, records: list[ir.Described]) -> Iterator[Json]:
        languages, by_name = self.languages, {record.name: record for record in records}
        for name, group in group_titles(records, self.graph).items():
            node, parts = self.variant.program.outputs[name], self.variant.readouts.ratios.get(name)
            money = str(Kind("money", node.kind.currencies)) if node.kind.currencies else ""
            units = languages.each(partial(Labeller.unit, name=name))
            is_percentage = ValueFormatter(languages.labellers[0]).is_percentage(name)
            units = ["" if is_percentage and denominator(unit) else unit for unit in units]
            yield self._result(
                name,
                role,
                node,
                languages.name(name),
                about=languages.text(by_name[name], "about", "note"),
                unit=[unit or money for unit in units],
                group=group,
                counted=self._counted(name),
                isPercentage=is_percentage,
                isHeadline=name in self.headlines,
                ratio=parts and self.graph.nodes(parts[:3]),
            )

    def _effect(self, form: str) -> list[str]:
        return self.languages.each(lambda own: DecisionWords(own, self.variant.units).effect(form))

    def _of_decision(self) -> Iterator[Json]:
        nodes, languages = self.variant.readouts.decision, self.languages
        if not nodes:
            return
        titles = {
            "cost": languages.phrase("decision.cost"),
            "effect": self._effect("total"),
            "extra_cost": languages.phrase("first.net_cost"),
            "gain": self._effect("gains"),
            "status": languages.phrase("app.status"),
        }
        per_effect = languages.each(partial(threshold_unit, self.variant))
        units = dict.fromkeys(["effect", "gain", "status"], self.blank)
        units |= dict.fromkeys(["icer", "pairwise_icer"], per_effect)
        parts = self.graph.nodes(nodes[key] for key in ("extra_cost", "gain", "extra_cost"))
        for key, (name, sides) in _DECISION.items():
            if key in nodes:
                yield self._result(
                    name,
                    "decision",
                    nodes[key],
                    titles.get(key) or languages.name(name),
                    unit=units.get(key) or languages.each(lambda _: self.variant.units.currency),
                    counted=self._counted(*sides),
                    ratio=parts if key == "pairwise_icer" else None,
                )

    def _of_budget(self, spending: Spending) -> Iterator[Json]:
        for nodes, is_total in ((spending.years, False), (spending.totals, True)):
            for name, node in nodes.items():
                row = summed_name(TOTALS[name] if is_total else name, spending.summed_over)
                title = self.languages.each(partial(_budget_title, name, spending, is_total))
                yield self._result(
                    row, "budget", node, title, unit=[spending.currency] * len(title)
                )

    def decision(self) -> Json | None:
        if not (nodes := self.variant.readouts.decision):
            return None
        return {
            "nodes": {key: self.graph.node(node) for key, node in nodes.items()},
            "currency": self.variant.units.currency,
            "counted": self._counted(COST, EFFECT),
            "effect": {form: self._effect(form) for form in ("total", "gains", "gained", "lost")},
            "meaning": self.languages.each(self._meaning),
            "change": {x: self.languages.each(partial(self._change, x)) for x in ("gain", "loss")},
        }

    def _meaning(self, labeller: Labeller) -> str:
        """Such as what a QALY is."""
        kind = DecisionWords(labeller, self.variant.units).kind
        return labeller.words.phrases.get(f"first.{kind}_is", "")

    def _change(self, change: str, labeller: Labeller) -> str:
        """Such as "averts {amount} DALYs"."""
        return DecisionWords(labeller, self.variant.units).change(change, "{amount}")

    def budgets(self) -> list[Json]:
        return [
            {
                "title": self.languages.each(partial(_budget_title, "budget_impact", own, False)),
                "currency": own.currency,
                "years": self.graph.nodes(own.years.values()),
                "totals": self.graph.nodes(own.totals.values()),
                "switched": self.graph.node(own.switched),
            }
            for own in self.variant.readouts.budgets
        ]

    def traces(self) -> list[Json]:
        return [
            {
                "name": self.languages.each(partial(_path_title, traced)),
                "strategy": list(self.spec.strategies).index(traced.strategy),
                "share": self.graph.node(traced.path.share),
                "models": list(map(self._traced_model, traced.models)),
            }
            for traced in self.variant.readouts.traces
        ]

    def _traced_model(self, model: TracedModel) -> Json:
        node, timeline = self.graph.node, model.process.timeline
        return {
            "count": node(timeline.count),
            "length": node(timeline.cycle_length),
            "origin": model.origin and node(model.origin),
            "states": [
                {
                    "name": state.name,
                    "title": self.languages.each(partial(Labeller.state, name=state.name)),
                    "start": node(state.start),
                    "after": node(state.occupancy),
                    "arrivals": node(state.arrivals),
                }
                for state in model.process.states
            ],
        }


def _without_numbers_of_people(units: Units) -> Units:
    """A reader may change how many there are, so a page says only "in total"."""
    unknown = LabelledArray(np.array(np.nan), {})
    scales = {
        n: own and replace(own, start=unknown, join=unknown) for n, own in units.scales.items()
    }
    return replace(units, scales=scales)


def _budget_title(name: str, spending: Spending, is_total: bool, labeller: Labeller) -> str:
    words, title = labeller.words, labeller.name(name)
    if is_total:
        title = words("app.all_years", name=title)
    if not spending.summed_over:
        return title
    dimensions = words.listed(map(labeller.name_in_sentence, spending.summed_over))
    return words("budget.summed", title=title, dimensions=dimensions)


def _path_title(traced: TracedPath, labeller: Labeller) -> str:
    return path_text(traced.strategy, traced.path.branches, labeller)
