"""A model's parameters, as the fields of a page."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from modelspec import ir
from modelspec.analysis.dsa.variations import bounds
from modelspec.analysis.interactive import Variant
from modelspec.arrays.numeric import UNIT_YEARS
from modelspec.export.calibrated import best_fit_words
from modelspec.export.page.graph import GraphWriter, Json, figure
from modelspec.export.page.languages import Languages
from modelspec.program import Node, ops
from modelspec.program.reach import parameters_behind
from modelspec.program.shapes import is_same
from modelspec.report.card.citations import address_of
from modelspec.report.decision import DecisionWords
from modelspec.report.denominators import denominator
from modelspec.report.formatter import ValueFormatter
from modelspec.report.groups import grouped
from modelspec.report.labeller import Labeller
from modelspec.report.references import written_unit
from modelspec.results.evidence import evidence
from modelspec.results.request import Request

_STANDINGS = {
    "sourced": [],
    "user": [],
    "changed": ["app.changed_by_authors"],
    "assumed": ["standing.assumed"],
    "unsourced": ["standing.unsourced"],
}
_OF_WRITTEN_VALUE = ("standing.assumed", "standing.unsourced")


def group_titles(records: list[ir.Described], graph: GraphWriter) -> dict[str, list[str]]:
    """By the name of each record, in the order of their groups."""
    titles = dict[str, list[str]]()
    for labeller in graph.languages.labellers:
        for group in grouped(records, labeller):
            for member in group.members:
                titles.setdefault(member.name, []).append(group.title)
    return titles


def inputs_of(request: Request, variant: Variant, graph: GraphWriter) -> Iterator[Json]:
    """An input is marked as changed if the `request` changes it, but not if only a scenario does."""
    languages, program = graph.languages, variant.program
    params, request = languages.spec.params, replace(request, spec=languages.spec)
    for name, group in group_titles([*params.values()], graph).items():
        param, node = params[name], program.variables.get(name)
        standing, sources = evidence(param, request)
        ends = program.ranges.get(name) if node else None
        scale, unit = _scale_and_unit(param, variant, languages)
        is_count = bool(param.kind and param.kind.name == "count")
        yield {
            "name": name,
            "title": languages.title(param),
            "about": languages.text(param, "about", "note"),
            "unit": unit,
            "group": group,
            "standing": languages.each(partial(_standing, param, standing, variant)),
            "sources": [_citation(languages.spec.sources[source]) for source in sources],
            "isUser": param.user,
            "form": _form(param, variant, languages.spec),
            "node": graph.node(node) if node else None,
            "formula": _formula(param, variant, languages.spec),
            "scale": scale,
            "isWhole": is_count or bool(_unit_of_time(param, variant, languages.spec)),
            "bounds": list(map(figure, bounds(param))),
            "range": graph.nodes(ends) if ends else None,
            "options": [
                {"code": code, "title": _option(program.texts[code], variant, graph)}
                for code in variant.options.get(name, ())
            ],
            "variation": _variation(name, variant, graph),
            "distribution": _distribution(name, variant, graph) if node else None,
            "followsDraws": bool(
                node and (parameters_behind(node) - {name}) & program.drawn.keys()
            ),
        }


def _form(param: ir.Param, variant: Variant, spec: ir.Spec) -> str:
    if param.name not in variant.program.variables:
        return "formula"
    if param.name in variant.options:
        return "text"
    return "switch" if _is_switch(param, spec) else "number"


def _is_switch(param: ir.Param, spec: ir.Spec) -> bool:
    entries = param.base.entries if isinstance(param.base, ir.ByLabel) else ()
    parts = [entry.value for entry in entries] if entries else [param.base]
    names = [part.name if isinstance(part, ir.Name) else "" for part in parts]
    return not (param.range or param.distribution) and all(
        name in ("true", "false") or (name in spec.params and _is_switch(spec.params[name], spec))
        for name in names
    )


def _unit_of_time(param: ir.Param, variant: Variant, spec: ir.Spec) -> str:
    node, written = variant.program.inputs.get(param.name), written_unit(spec, param.base)
    return written if written in UNIT_YEARS else "year" * bool(node and node.kind.name == "years")


def _formula(param: ir.Param, variant: Variant, spec: ir.Spec) -> str:
    """It is shown if it cannot be changed, or if a reader could take its number for weeks or months."""
    if not param.base or param.name in variant.fit.given:
        return ""
    has_times = any(getattr(x, "unit", "") in UNIT_YEARS for x in ir.descendants(param.base))
    is_unclear = has_times and not (param.kind or _unit_of_time(param, variant, spec))
    is_shown = is_unclear or param.name not in variant.program.variables
    return ir.formula_text(param.base) if is_shown else ""


def _scale_and_unit(
    param: ir.Param, variant: Variant, languages: Languages
) -> tuple[float, list[str]]:
    """A field takes a number as the spec writes it: as a percentage, or in its unit of time."""
    spec, program = languages.spec, variant.program
    is_percentage = ValueFormatter(languages.labellers[0]).is_percentage(param.name)
    units = languages.each(lambda own: own.unit(param.name))
    if is_percentage or (not param.kind and written_unit(spec, param.base) == "%"):
        return _share_in(units)
    if unit := _unit_of_time(param, variant, spec):
        return UNIT_YEARS[unit], languages.each(lambda own: own.unit_of_time(unit))
    node = program.inputs.get(param.name)
    threshold = program.decision.get("threshold")
    if node and threshold and is_same(node, threshold) and not param.text("unit"):
        return 1, languages.each(partial(threshold_unit, variant))
    # Money keeps its year, since a league table may be at other prices.
    currency = spec.header.currency
    return 1, [str(currency) if currency and unit == currency.name else unit for unit in units]


def _share_in(units: list[str]) -> tuple[float, list[str]]:
    """A percentage, unless its unit in every language is such as "per 1,000 births"."""
    first, *others = map(denominator, units)
    if first and all(other == first for other in others):
        return 1 / first, units
    return 0.01, ["%" if denominator(unit) else f"% {unit.lstrip('%')}".strip() for unit in units]


def threshold_unit(variant: Variant, labeller: Labeller) -> str:
    """Such as "USD per QALY gained"."""
    decision = DecisionWords(labeller, variant.units)
    currency, unit = decision.units.currency, decision.effect("gained")
    return decision.words("decision.ratio", ratio=currency, unit=unit).strip()


def _standing(param: ir.Param, standing: str, variant: Variant, labeller: Labeller) -> str:
    keys = _STANDINGS[standing] + ["standing.confidential"] * param.confidential
    if (fitted := variant.fit.given.get(param.name)) is None:
        return ". ".join(map(labeller.words, keys))
    said = best_fit_words(variant.program.variables[param.name], fitted, labeller)
    # What is assumed, or has no source, is the prior.
    keys = [key for key in keys if not (fitted.all() and key in _OF_WRITTEN_VALUE)]
    return ". ".join([said, *map(labeller.words, keys)])


def _citation(source: ir.Source) -> str:
    return f"{source.citation.rstrip('.')}. {address_of(source)}".strip()


def _option(text: str, variant: Variant, graph: GraphWriter) -> list[str]:
    """As readers see it, if it is a label of a dimension that texts are looked up in."""
    lookups = (node.op for node in variant.program.nodes if isinstance(node.op, ops.Locate))
    dim = next((op.dimension.name for op in lookups if text in op.dimension.labels), "")
    return graph.languages.label(dim, text)


def _variation(name: str, variant: Variant, graph: GraphWriter) -> Json | None:
    if not (varied := variant.varied.get(name)):
        return None
    distribution, off_fit = variant.program.distributions.get(name), variant.fit.rests_on.get(name)
    return {
        "apart": [axis.position for axis in varied.apart],
        "parallel": [axis.position for axis in varied.parallel],
        "shares": varied.shares,
        "interval": varied.interval and list(map(graph.arrays.stored, varied.interval)),
        "isCorrelated": bool(distribution and distribution.covariance is not None),
        "offFit": None if off_fit is None else graph.arrays.stored(off_fit),
    }


def _distribution(name: str, variant: Variant, graph: GraphWriter) -> Json | None:
    drawn = variant.program.drawn
    if name not in drawn:
        return None
    parts = drawn[name].parts
    shaping: list[Node] = [node for part in parts for node in (part.base, *part.arguments)]
    joint = [part.over for part in parts]
    joint += [prior.shares] if (prior := variant.program.priors.get(name)) else []
    return {
        "nodes": graph.nodes(shaping),
        "behind": sorted(parameters_behind(*shaping) & (drawn.keys() - {name})),
        "joint": sorted({axis.position for axis in joint if axis}),
        "draws": graph.arrays.stored(variant.draws[name]) if name in variant.draws else None,
    }
