"""Where a card deals with each item of CHEERS 2022 (doi:10.1186/s12916-021-02204-0)."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from modelspec import ir
from modelspec.functions import BUILTINS
from modelspec.functions.kinds import HEALTH_DIRECTION, is_currency
from modelspec.functions.registry import DISCOUNTS
from modelspec.report.card.markdown import Markdown, escaped
from modelspec.report.card.selection import parts_shown
from modelspec.report.card.subgroups import subgroups
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table
from modelspec.results.card import CardResults, Reads
from modelspec.results.evidence import evidence
from modelspec.results.request import Request

# What the card holds on one item: anything true under a template's variable or a section of prose.
Held = dict[str, object]

# The section that prints each of a template's variables.
_SECTIONS = {
    "title": "title",
    "conclusions": "summary",
    "headlines": "summary",
    "first_page": "summary",
    "assumed": "summary",
    "facts": "description",
    "parts": "structure",
    "conventions": "conventions",
    "parameter_groups": "parameters",
    "parameter_tables": "parameters",
    "individual_tables": "individuals",
    "data_table": "data",
    "curve_tables": "curves",
    "calibration": "calibration",
    "result_tables": "results",
    "indicator_groups": "indicators",
    "scenario_tables": "scenarios",
    "sensitivity": "uncertainty",
    "uncertainty": "uncertainty",
    "check_table": "checks",
    "verification_tables": "verification",
    "derived_table": "annex",
}


class Checklist:
    """The CHEERS checklist. An item is present only if the card holds something about it."""

    def __init__(
        self,
        results: CardResults,
        request: Request,
        content: Mapping[str, Any],
        labeller: Labeller,
    ) -> None:
        self.results, self.request, self.labeller = results, request, labeller
        self.content, self.spec = content, request.spec
        self.subgroups = subgroups(results.base_case.evaluation, request.spec)
        self.items = self._items()

    def table(self, printed: Collection[str], draft: str | None = None) -> Table:
        """The checklist of a card whose template prints these variables, and gives this text."""
        words, prose, rows = self.labeller.words, self.content["prose"], []

        def sections(item: Held) -> Iterator[str]:
            for key in (key for key, found in item.items() if found):
                if key in prose and (draft is None or prose[key] in draft):
                    yield key
                elif key in _SECTIONS and key in printed:
                    yield _SECTIONS[key]

        for number, item in enumerate(self.items, 1):
            where = "; ".join(words(f"heading.{key}") for key in dict.fromkeys(sections(item)))
            if where and number == 18:
                dims = words.listed(map(self.labeller.name_in_sentence, self.subgroups))
                where = words("table.across", name=where, dimension=dims)
            missing = Markdown(f"**{escaped(words('cheers.missing'))}**")
            standing = words("cheers.present") if where else missing
            rows.append([f"{number}. {words(f'cheers.item_{number}')}", standing, where])
        return Table("", [words(f"cheers.{key}") for key in ("item", "standing", "where")], rows, 3)

    def _items(self) -> list[Held]:
        spec, results, content = self.spec, self.results, self.content
        parts, lineage = parts_shown(self.request), results.lineage
        health = [o.name for o in spec.outcomes.values() if not is_currency(o.kind.name)]
        paid = {p.outcome for p in ir.payoffs_in(*spec.strategies.values(), *parts)}
        kinds = [indicator.kind.name for indicator in spec.indicators.values() if indicator.kind]
        dated = {
            name
            for group in (spec.outcomes, spec.indicators, spec.params)
            for name, value in group.items()
            if value.kind and value.kind.year
        }
        other_prices = _in_parameters(dated & spec.params.keys())
        other_prices["result_tables"] = dated - spec.params.keys()
        currency = spec.header.currency
        rates = [spec.header.discount, *(outcome.discount for outcome in spec.outcomes.values())]
        has_cycles = any(part.name in results.base_case.timing for part in parts)
        has_branches = any(strategy.body.branches for strategy in spec.strategies.values())
        parameters = [p for group in content["parameter_groups"] for p in group.members]
        is_calibrated = results.calibration.parameters and not results.calibration.is_stale
        drawn = results.psa.draws.values() if results.psa else ()
        varied: Held = {
            "scenario_tables": results.scenarios,
            "sensitivity": any(table.rows for table in content["sensitivity"].tables),
            "uncertainty": any(draws.values.shape[-1] > 1 for draws in drawn),
        }

        def written(*sections: str) -> Held:
            return {section: content["prose"][section].strip() for section in sections}

        def stated(key: str) -> Held:
            return {"facts": self.labeller.text(spec.header, key).strip()}

        items: dict[int, Held] = {
            1: {"title": spec.header.named and content["title"].strip()},
            2: written("summary")
            | {key: content[key] for key in ("conclusions", "headlines")}
            | {"first_page": content["first_page"].answers},
            3: written("introduction"),
            4: written("analysis_plan"),
            5: stated("population"),
            6: stated("setting"),
            7: {"parts": len(spec.strategies) > 1},
            8: stated("perspective"),
            9: {"conventions": has_cycles} | stated("horizon"),
            10: {"conventions": any(rates)} | self._calls(_states_discount_rate),
            11: {
                "result_tables": health,
                "indicator_groups": spec.indicators.keys() - set(lineage.money_indicators),
            },
            12: {
                "parts": paid.intersection(health),
                "indicator_groups": HEALTH_DIRECTION.keys() & set(kinds),
            },
            13: self._sourced(lineage.weights, lambda kind: kind in ("utility", "disability")),
            14: self._sourced(lineage.costs, is_currency),
            15: {"facts": True} if currency and currency.year else other_prices,
            16: written("description")
            | {"facts": spec.individuals, "parts": parts or has_branches},
            17: written("assumptions")
            | {
                "assumed": content["assumed"],
                "conventions": spec.individuals,
                "check_table": content["check_table"].rows,
                "verification_tables": results.verdicts,
                "calibration": is_calibrated,
            },
            18: {"result_tables": self.subgroups},
            19: self._calls(_measures_inequality)
            | ({"indicator_groups": True} if spec.equity else {}),
            20: _in_parameters(any(p.distribution or p.range for p in parameters)) | varied,
            21: written("engagement"),
            22: _in_parameters(spec.params)
            | {"data_table": spec.tables, "curve_tables": results.curves.in_use}
            | {"individual_tables": spec.persons, "calibration": is_calibrated},
            23: {"result_tables": any(table.rows for table in content["result_tables"])},
            24: varied,
            25: written("engagement_effect"),
            26: written("limitations", "discussion"),
            27: written("funding"),
            28: written("conflicts"),
        }
        return list(items.values())

    def _sourced(self, reads: Reads, is_wanted: Callable[[str], bool]) -> Held:
        """Where the card cites a source for an input of a wanted kind, or of none among `reads`."""

        def cites(declared: ir.Described) -> bool:
            return bool(evidence(declared, self.request)[1])

        def is_relevant(value: ir.Param | ir.Value | ir.Person) -> bool:
            return is_wanted(value.kind.name) if value.kind else value.name in reads.values

        spec = self.spec
        return _in_parameters(any(cites(p) and is_relevant(p) for p in spec.params.values())) | {
            "individual_tables": any(cites(p) and is_relevant(p) for p in spec.persons.values()),
            "data_table": any(cites(spec.tables[name]) for name in reads.tables),
            "derived_table": any(cites(let) and is_relevant(let) for let in spec.lets.values()),
        }

    def _calls(self, is_wanted: Callable[[ir.Call], bool]) -> Held:
        """Where the card prints a formula with such a call of a built-in function."""
        spec = self.spec
        owners: dict[str, list[ir.Record]] = {
            "parts": [*spec.strategies.values(), *spec.parts.values()],
            "indicator_groups": [*spec.indicators.values()],
            "derived_table": [*spec.lets.values(), *spec.functions_shown.values()],
        }
        return {
            key: any(
                isinstance(inner, ir.Call) and inner.builtin and is_wanted(inner)
                for record in records
                for inner in ir.descendants(record)
            )
            for key, records in owners.items()
        }


def _in_parameters(found: object) -> Held:
    """A template may print the parameters from either of these variables."""
    return {"parameter_groups": found, "parameter_tables": found}


def _states_discount_rate(call: ir.Call) -> bool:
    discounts = BUILTINS[call.function].supplies == DISCOUNTS
    return discounts and any(argument.name == "rate" for argument in call.arguments)


def _measures_inequality(call: ir.Call) -> bool:
    return BUILTINS[call.function].subject == BUILTINS["gini"].subject
