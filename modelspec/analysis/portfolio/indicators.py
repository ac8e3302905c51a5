"""Finds the indicators that several members have under one name, and can stand side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from modelspec.analysis.portfolio.basis import (
    differences,
    kind_text,
    raised,
    rise_for,
    scale_text,
    unit_texts,
    year_text,
)
from modelspec.diagnostics import Code, Problems, joined, phrase, quoted
from modelspec.functions.frontier import POOLED
from modelspec.results.noise import scaled
from modelspec.results.portfolio import League, Measure, Member, SharedIndicator


def shared_indicators(
    members: Sequence[Member],
    leagues: Sequence[League],
    inflation: Mapping[int, float],
    year: int | None,
    problems: Problems,
) -> dict[str, SharedIndicator]:
    """Those that at least two members have. One that cannot be shown gets a warning."""
    shown: dict[str, dict[str, set[str]]] = {}  # by member and dimension, the labels in any table
    for name, at in (item for league in leagues for item in league.at.items()):
        own_labels = shown.setdefault(name, {})
        for dim, label in at.items():
            own_labels.setdefault(dim, set()).add(label)
    members, found = [member for member in members if member.name in shown], {}
    for name in dict.fromkeys(name for member in members for name in member.indicators):
        owners = [member for member in members if name in member.indicators]
        if len(owners) < 2:
            continue
        measures = {m.name: raised(m.indicators[name].measure, inflation, year) for m in owners}
        is_quotient = all(member.indicators[name].is_quotient for member in owners)
        reasons = _differences(measures, is_quotient)
        reasons += filter(None, (_obstacle(name, m, shown[m.name], inflation) for m in owners))
        if reasons:
            message = phrase(
                "the indicator `{name}` is left out: {reasons}",
                name=name,
                reasons=joined("; ", reasons),
            )
            hint = phrase("make it alike in every spec, or give it another name in one")
            problems.add(Code.NOT_COMPARED, None, message, hint)
            continue
        values, raised_from = {}, {}
        for member in owners:
            own = member.indicators[name]
            values[member.name] = array = own.values
            if own.measure.year and own.measure.year in inflation:
                factor = (1 + rise_for(own.measure, inflation)) ** own.measure.power
                values[member.name] = scaled(array, factor)
                raised_from[member.name] = own.measure.year
        measure = measures[owners[0].name]
        measure = replace(measure, scale="") if is_quotient else measure
        found[name] = SharedIndicator(measure, is_quotient, values, raised_from)
    return found


def _differences(measures: Mapping[str, Measure], is_quotient: bool) -> list[str]:
    every = measures.items()
    aspects = {
        phrase("currency"): {name: x.currency for name, x in every},
        phrase("price year"): {name: year_text(x) for name, x in every if x.currency},
        phrase("unit"): unit_texts(measures),
        # Most formulas have no kind, so only kinds that are known can disagree.
        phrase("kind"): {name: kind_text(x) for name, x in every if x.kind},
        phrase("scale"): {name: scale_text(x) for name, x in every if not is_quotient},
    }
    return [
        phrase("it differs in {what} ({found})", what=what, found=found)
        for what, texts in aspects.items()
        if (found := differences(texts))
    ]


def _obstacle(
    name: str, member: Member, shown: Mapping[str, set[str]], inflation: Mapping[int, float]
) -> str:
    """Why one member has no single value of it for a row of a table, or ""."""
    indicator, spec = member.indicators[name], member.name
    if indicator.values.values.dtype.kind != "f":
        return phrase("in `{spec}` it is text", spec=spec)
    apart = [dim for dim, labels in shown.items() if labels != {POOLED}]
    if others := [dim for dim in indicator.values.dims if dim not in (*apart, "strategy")]:
        return phrase("in `{spec}` it also varies by {dims}", spec=spec, dims=quoted(others))
    if summed := [dim for dim in apart if dim in indicator.sums_over]:
        return phrase(
            "in `{spec}` it sums or chooses across {dims}", spec=spec, dims=quoted(summed)
        )
    if member.cost.year in inflation and indicator.may_hide_money:
        return phrase("`{spec}` does not say whether it is money, to be raised", spec=spec)
    return ""
