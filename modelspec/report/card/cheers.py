"""Where a card deals with each item of CHEERS 2022 (doi:10.1186/s12916-021-02204-0)."""

from collections.abc import Mapping
from typing import Any

from modelspec import ir
from modelspec.functions.kinds import is_currency
from modelspec.report.card.markdown import Markdown, escaped
from modelspec.report.labeller import Labeller
from modelspec.report.tables import Table


def checklist(content: Mapping[str, Any], subgroups: bool, labeller: Labeller) -> Table:
    """The CHEERS checklist: whether the card covers each item, and in which sections.

    An item counts as present only if the card holds something about it.
    """
    spec = labeller.spec
    words = labeller.words
    prose = content["prose"]
    header = spec.header
    inputs = [*spec.params.values()]
    health = [o for o in spec.outcomes.values() if not is_currency(o.kind.name)]
    varied = bool(content["sensitivity"].tables or content["uncertainty"].tables)

    def sourced(*kinds: str) -> bool:
        """Whether any parameter of one of these kinds cites a source."""
        names = (
            (p, "money" if is_currency(p.kind.name) else p.kind.name) for p in inputs if p.kind
        )
        return any(param.sources for param, kind in names if kind in kinds)

    def written(section: str) -> dict[str, object]:
        return {section: prose[section]}

    items: list[dict[str, object]] = [
        {"title": header.named},
        {"summary": prose["summary"] or content["conclusions"] or content["headlines"]},
        written("introduction"),
        written("analysis_plan"),
        {"description": header.text("population")},
        {"description": header.text("setting")},
        {"structure": len(spec.strategies) > 1},
        {"description": header.text("perspective")},
        {
            "conventions": spec.strategies
            and any(isinstance(p, ir.Markov) for p in spec.parts.values()),
            "description": header.text("horizon"),
        },
        {"conventions": header.discount},
        {"results": health, "indicators": spec.indicators},
        {"structure": health},
        {"parameters": sourced("utility", "disability")},
        {"parameters": sourced("money")},
        {"description": header.currency and header.currency.year},
        written("description"),
        written("assumptions"),
        {"results": subgroups},
        {"indicators": spec.equity},
        {
            "parameters": any(param.distribution or param.range for param in inputs),
            "uncertainty": varied,
        },
        written("engagement"),
        {"parameters": inputs},
        {"results": content["result_tables"]},
        {"uncertainty": varied, "scenarios": content["scenario_tables"]},
        written("engagement_effect"),
        {"limitations": prose["limitations"], "discussion": prose["discussion"]},
        written("funding"),
        written("conflicts"),
    ]
    rows = []
    for number, item in enumerate(items, 1):
        where = "; ".join(words(f"heading.{section}") for section, found in item.items() if found)
        standing = (
            words("cheers.present")
            if where
            else Markdown(f"**{escaped(words('cheers.missing'))}**")
        )
        rows.append([f"{number}. {words(f'cheers.item_{number}')}", standing, where])
    return Table("", [words(f"cheers.{key}") for key in ("item", "standing", "where")], rows, 3)
