"""Tests that need only read the spec and its base case."""

from collections.abc import Sequence

from modelspec import ir
from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import judged, skipped
from modelspec.depth import inputs_first
from modelspec.functions.kinds import is_currency
from modelspec.lower.unused import names_in_use, unused_definitions
from modelspec.program import Node, Program, ops
from modelspec.program.kinds import INFLATION
from modelspec.program.reach import upstream
from modelspec.program.shapes import operands, operation
from modelspec.results.evidence import evidence
from modelspec.results.review import Note, Verdict


def unused_parameters(model: TestedModel) -> list[str]:
    used = names_in_use(model.spec, model.request.changes) | model.life_tables.parameters
    return [name for name in model.spec.params if name not in used]


def unused(model: TestedModel) -> Verdict:
    """An imported file may hold functions and parts for other models, so those are not listed."""
    spec = model.spec
    idle: list[ir.Described] = [spec.params[name] for name in unused_parameters(model)]
    used = names_in_use(spec, model.request.changes) if spec.persons else set()
    idle += [person for name, person in spec.persons.items() if name not in used]
    idle += [one for one in unused_definitions(spec) if one.span.file == spec.header.span.file]
    warnings = [Note("unused", {"name": one.name}, one.span) for one in idle]
    return judged(warnings=warnings) if spec.params or idle else skipped("no_parameters")


def unsourced(model: TestedModel) -> Verdict:
    spec = model.spec
    inputs = [*spec.params.values(), *spec.persons.values(), *spec.tables.values()]
    standings = [(declared.name, evidence(declared, model.request)[0]) for declared in inputs]
    warnings, facts = (
        [Note(key, {"names": names})] if (names := [n for n, s in standings if s == key]) else []
        for key in ("unsourced", "assumed")
    )
    return judged(warnings=warnings, facts=facts) if inputs else skipped("no_parameters")


def _names_behind(node: Node) -> set[str]:
    return {n.op.name for n in upstream([node]) if isinstance(n.op, ops.Named)}


def price_years(model: TestedModel) -> Verdict:
    """A price counts as brought to another year if a value declared for that year reads it."""
    spec = model.spec
    values: list[ir.Param | ir.Person | ir.Value] = [
        *spec.params.values(),
        *spec.persons.values(),
        *spec.lets.values(),
        *spec.indicators.values(),
    ]
    dated = {
        v.name: v.kind.year for v in (*values, *spec.outcomes.values()) if v.kind and v.kind.year
    }
    stated = (
        {spec.header.currency.year} if spec.header.currency and spec.header.currency.year else set()
    )
    if not dated and not stated:
        return skipped("no_price_years")
    converted = set[str]()
    for node in model.program.nodes:
        if node.inputs and node.inputs[-1].kind == INFLATION:
            converted |= _names_behind(node)
        elif isinstance(node.op, ops.Named) and operation(node.inputs[0]) in ("*", "/"):
            year = dated.get(node.op.name)
            converted |= {n for n in _names_behind(node) if dated.get(n) != year} if year else set()
    left = {name: year for name, year in dated.items() if name not in converted}
    years = sorted({*left.values(), *stated})
    notes = [
        Note("priced_in", {"year": str(y), "names": [n for n in left if left[n] == y] or ["model"]})
        for y in years
    ]
    return judged(warnings=[*notes, Note("convert")] if len(years) > 1 else [])


def negative_totals(model: TestedModel) -> Verdict:
    """A total can be negative if its author wrote a minus sign, or a difference between strategies."""
    spec, program, fails, warnings = model.spec, model.program, list[Note](), list[Note]()
    declared: list[ir.Outcome | ir.Value] = [
        *spec.outcomes.values(),
        *spec.indicators.values(),
        *spec.lets.values(),
    ]
    totals = [d for d in declared if d.kind and (d.kind.name == "daly" or is_currency(d.kind.name))]
    for total in totals:
        node = program.outputs.get(total.name) or program.inputs.get(total.name)
        if node is None or not (values := model.value(node))[values < -1e-9].size:
            continue
        note = Note(
            "negative", {"name": total.name, "found": float(values[values < 0].min())}, total.span
        )
        if isinstance(total, ir.Outcome):
            flows = (f for strategy in program.strategies for f in strategy.flows)
            signed = _is_signed([f.written for f in flows if f.outcome == total.name])
            (warnings if signed else fails).append(note)
        elif not _is_signed([node]) and not _compares(program, node):
            warnings.append(note)
    return judged(fails, warnings) if totals else skipped("no_costs")


def _is_signed(nodes: list[Node]) -> bool:
    """Whether a term of these values is taken away, or is an input with a minus sign."""

    def terms(node: Node) -> Sequence[Node]:
        return () if operation(node) in ("MINIMUM", "MAXIMUM") else operands(node)

    return any(
        operation(node) in ("-", "NEGATIVE")
        or (isinstance(node.op, ops.Constant) and (node.op.values < 0).any())
        for node in inputs_first(nodes, terms, id)
    )


def _compares(program: Program, node: Node) -> bool:
    """Whether a value reads one strategy's result, a row of the decision, or a budget's impact."""
    rows = {program.decision[name].id for name in ir.DECISION_ROWS if name in program.decision}
    rows |= {program.budget.totals["budget_impact"].id} if program.budget else set()
    return any(
        read.id in rows or (isinstance(read.op, ops.Take) and read.inputs[0].axis("strategy"))
        for read in upstream([node])
    )
