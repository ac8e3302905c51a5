"""Tests that need only read the spec and its base case."""

from collections import defaultdict

from modelspec import ir
from modelspec.analysis.verify.tested_model import TestedModel
from modelspec.analysis.verify.verdicts import judged, skipped
from modelspec.depth import inputs_first
from modelspec.functions.kinds import is_currency
from modelspec.results.evidence import evidence
from modelspec.results.review import Note, Verdict


def unused_parameters(model: TestedModel) -> list[str]:
    spec = model.spec
    records: list[ir.Record | None] = [spec.header, spec.decision, *model.bodies]
    records += [
        *spec.outcomes.values(),
        *spec.indicators.values(),
        *spec.card.values(),
        *spec.expectations,
    ]
    records += [
        change.formula for scenario in spec.scenarios.values() for change in scenario.changes
    ]
    used = set[str]()
    while more := model.names_behind(*filter(None, records)) - used:
        used |= more
        records = [spec.params.get(name) for name in more]  # for their ranges and spreads
    return [name for name in spec.params if name not in used]


def unused(model: TestedModel) -> Verdict:
    params = model.spec.params
    warnings = [
        Note("unused", {"name": name}, params[name].span) for name in unused_parameters(model)
    ]
    return judged(warnings=warnings) if params else skipped("no_parameters")


def unreachable(model: TestedModel) -> Verdict:
    """States that no written move leads to. A chance of 0 counts as a move, since it may be changed."""
    if not model.entries:
        return skipped("no_markov")
    processes = [process for *_, process in model.entries]
    states = {(process.name, s.name): s for process in processes for s in process.states}
    for process in processes:
        targets = defaultdict(list)
        for move in process.moves:
            targets[move.source].append(move.target)
        starts = [i for i, s in enumerate(process.states) if s.start.id != model.graph.zero.id]
        for i in inputs_first(starts, targets.__getitem__, int):
            states.pop((process.name, process.states[i].name), None)
    return judged(
        warnings=[Note("unreachable", {"state": s.name}, s.span) for s in states.values()]
    )


def unsourced(model: TestedModel) -> Verdict:
    inputs = [*model.spec.params.values(), *model.spec.tables.values()]
    standings = [(declared.name, evidence(declared, model.request)[0]) for declared in inputs]
    warnings, facts = (
        [Note(key, {"names": names})] if (names := [n for n, s in standings if s == key]) else []
        for key in ("unsourced", "assumed")
    )
    return judged(warnings=warnings, facts=facts) if inputs else skipped("no_parameters")


def price_years(model: TestedModel) -> Verdict:
    """A price counts as brought to another year if a value declared for that year reads it."""
    spec = model.spec
    values: list[ir.Param | ir.Value] = [
        *spec.params.values(),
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
    for record in (r for owner in (*values, *model.bodies) for r in ir.descendants(owner)):
        if isinstance(record, ir.Call) and record.builtin and record.function == "inflate":
            converted |= model.names_behind(record)
        elif isinstance(record, ir.Param | ir.Value) and record.name in dated:
            formula = record.base if isinstance(record, ir.Param) else record.formula
            scales = isinstance(formula, ir.Binary) and formula.operator in "*/"
            read = model.names_behind(record) if scales else ()
            converted |= {name for name in read if dated.get(name) != dated[record.name]}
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
        if node is None or not (values := model.base.value(node))[values < -1e-9].size:
            continue
        note = Note(
            "negative", {"name": total.name, "found": float(values[values < 0].min())}, total.span
        )
        if isinstance(total, ir.Outcome):
            signed = any(_is_signed(p.amount) for p in model.payoffs if p.outcome == total.name)
            (warnings if signed else fails).append(note)
        elif not _is_signed(total.formula) and not any(map(_compares, model.behind(total.formula))):
            warnings.append(note)
    return judged(fails, warnings) if totals else skipped("no_costs")


def _is_signed(formula: ir.Formula) -> bool:
    if isinstance(formula, ir.Binary) and formula.operator in "*/+":
        return _is_signed(formula.left) or (formula.operator != "*" and _is_signed(formula.right))
    return isinstance(formula, ir.Unary | ir.Binary) and formula.operator == "-"


def _compares(record: ir.Record) -> bool:
    if isinstance(record, ir.Call):
        return record.function in ("incremental", "averted")
    return isinstance(record, ir.Argument | ir.Name) and record.name in (
        "strategy",
        "net_benefit",
        "icer",
    )
