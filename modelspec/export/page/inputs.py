"""A model's parameters, as the fields of a page."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from modelspec import ir
from modelspec.analysis.dsa.variations import bounds
from modelspec.analysis.interactive import Variant
from modelspec.arrays.numeric import UNIT_YEARS
from modelspec.export.page.graph import GraphWriter, Json, figure
from modelspec.program import Node, ops
from modelspec.program.reach import parameters_behind
from modelspec.program.shapes import is_same
from modelspec.report.decision import DecisionWords
from modelspec.report.formatter import ValueFormatter
from modelspec.report.groups import grouped
from modelspec.report.labeller import Labeller
from modelspec.results.evidence import evidence
from modelspec.results.request import Request

_STANDINGS = {
    "sourced": [],
    "user": [],
    "changed": ["app.changed_by_authors"],
    "assumed": ["standing.assumed"],
    "unsourced": ["standing.unsourced"],
}


def group_titles(records: list[ir.Described], graph: GraphWriter) -> dict[str, list[str]]:
    """By the name of each record, in the order of their groups."""
    titles = dict[str, list[str]]()
    for labeller in graph.languages.labellers:
        for group in grouped(records, labeller):
            for member in group.members:
                titles.setdefault(member.name, []).append(group.title)
    return titles


def inputs_of(request: Request, variant: Variant, graph: GraphWriter) -> Iterator[Json]:
    """The `request` has the changes that the variant was lowered with."""
    languages, program = graph.languages, variant.program
    params, request = languages.spec.params, replace(request, spec=languages.spec)
    for name, group in group_titles([*params.values()], graph).items():
        param, node = params[name], program.variables.get(name)
        standing, sources = evidence(param, request)
        ends = program.ranges.get(name) if node else None
        scale, unit = _scale_and_unit(param, variant, graph)
        yield {
            "name": name,
            "title": languages.title(param),
            "about": languages.text(param, "about", "note"),
            "unit": unit,
            "group": group,
            "standing": languages.each(partial(_standing, param, standing)),
            "sources": [_citation(languages.spec.sources[source]) for source in sources],
            "isUser": param.user,
            "form": _form(param, variant),
            "node": graph.node(node) if node else None,
            "formula": ir.formula_text(param.base) if param.base and not node else "",
            "scale": scale,
            "isWhole": bool(node) and program.inputs[name].kind.name in ("years", "count"),
            "bounds": list(map(figure, bounds(param))),
            "range": graph.nodes(ends) if ends else None,
            "options": [
                {"code": code, "title": _option(program.texts[code], variant, graph)}
                for code in variant.options.get(name, ())
            ],
            "variation": _variation(name, variant, graph),
            "distribution": _distribution(name, variant, graph) if node else None,
        }


def _form(param: ir.Param, variant: Variant) -> str:
    if param.name not in variant.program.variables:
        return "formula"
    if param.name in variant.options:
        return "text"
    is_switch = isinstance(param.base, ir.Name) and param.base.name in ("true", "false")
    return "switch" if is_switch and not (param.range or param.distribution) else "number"


def _scale_and_unit(
    param: ir.Param, variant: Variant, graph: GraphWriter
) -> tuple[float, list[str]]:
    """A field takes a number as the spec writes it: as a percentage, or in its unit of time."""
    languages, program = graph.languages, variant.program
    node, written = program.inputs.get(param.name), getattr(param.base, "unit", "")
    if ValueFormatter(languages.labellers[0]).is_percentage(param.name):
        return 0.01, languages.each(lambda own: f"% {own.unit(param.name).lstrip('%')}".strip())
    if written in UNIT_YEARS or (node and node.kind.name == "years" and not param.text("unit")):
        unit = written if written in UNIT_YEARS else "year"
        return UNIT_YEARS[unit], languages.each(
            lambda x: x.words(f"timing.{unit}s", number="").strip()
        )
    threshold = program.decision.get("threshold")
    if node and threshold and is_same(node, threshold) and not param.text("unit"):
        return 1, languages.each(partial(threshold_unit, variant))
    return 1, languages.each(lambda own: own.unit(param.name))


def threshold_unit(variant: Variant, labeller: Labeller) -> str:
    """Such as "USD per QALY gained"."""
    decision = DecisionWords(labeller, variant.units)
    currency, unit = decision.units.currency, decision.effect("gained")
    return decision.words("decision.ratio", ratio=currency, unit=unit).strip()


def _standing(param: ir.Param, standing: str, labeller: Labeller) -> str:
    keys = _STANDINGS[standing] + ["standing.confidential"] * param.confidential
    return ". ".join(map(labeller.words, keys))


def _citation(source: ir.Source) -> str:
    doi = source.text("doi").removeprefix("https://doi.org/")
    address = f"https://doi.org/{doi}" if doi else source.text("url")
    return f"{source.citation.rstrip('.')}. {address}".strip()


def _option(text: str, variant: Variant, graph: GraphWriter) -> list[str]:
    """As readers see it, if it is a label of a dimension that texts are looked up in."""
    lookups = (node.op for node in variant.program.nodes if isinstance(node.op, ops.Locate))
    dim = next((op.dimension.name for op in lookups if text in op.dimension.labels), "")
    return graph.languages.label(dim, text)


def _variation(name: str, variant: Variant, graph: GraphWriter) -> Json | None:
    if not (varied := variant.varied.get(name)):
        return None
    distribution = variant.program.distributions.get(name)
    return {
        "apart": [axis.position for axis in varied.apart],
        "parallel": [axis.position for axis in varied.parallel],
        "shares": varied.shares,
        "interval": varied.interval and list(map(graph.arrays.stored, varied.interval)),
        "isCorrelated": bool(distribution and distribution.covariance is not None),
    }


def _distribution(name: str, variant: Variant, graph: GraphWriter) -> Json | None:
    drawn = variant.program.drawn
    if name not in drawn:
        return None
    parts = drawn[name].parts
    shaping: list[Node] = [node for part in parts for node in (part.base, *part.arguments)]
    return {
        "nodes": graph.nodes(shaping),
        "behind": sorted(parameters_behind(*shaping) & (drawn.keys() - {name})),
        "joint": sorted({part.over.position for part in parts if part.over}),
        "draws": graph.arrays.stored(variant.draws[name]) if name in variant.draws else None,
    }
