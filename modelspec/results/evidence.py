"""The evidence behind each input: its sources, or that it has none."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from modelspec import ir
from modelspec.depth import inputs_first
from modelspec.results.request import Request

Standing: TypeAlias = Literal["sourced", "user", "changed", "assumed", "unsourced"]

POSTERIOR = "posterior"  # the text of a calibrated element's distribution


def evidence(declared: ir.Described, request: Request) -> tuple[Standing, Sequence[str]]:
    """An input's standing and its sources.

    A parameter, a person or a target that reads one table, and says nothing of its own standing, has
    that table's. Those of a calibrated parameter are its prior's.
    """
    if isinstance(declared, ir.Table) and declared.name in request.replaced:
        return "changed", ()
    is_user, written = getattr(declared, "user", False), list[ir.Record | None]()
    if isinstance(declared, ir.Param):
        if any(change.name == declared.name for change in request.changes):
            return "changed", ()
        written = [declared.base or declared.distribution]
    if isinstance(declared, ir.Target):
        written = [declared.observed]
    if isinstance(declared, ir.Person):
        written = [declared.distribution, *picked_columns(declared, request.spec)]
    if written:
        parts = (part for record in written if record for part in ir.descendants(record))
        owners = {part.owner.name for part in parts if isinstance(part, ir.Field)}
        tables = [table for name, table in request.spec.tables.items() if name in owners]
        if any(table.name in request.replaced for table in tables):
            return "changed", ()
        if len(tables) == 1 and not (declared.sources or declared.assumed or is_user):
            return evidence(tables[0], request)
    if declared.assumed or declared.sources:
        return "assumed" if declared.assumed else "sourced", declared.sources
    return "user" if is_user else "unsourced", ()


def target_sources(request: Request) -> list[str]:
    """Those of all the targets, to which each calibrated parameter is fitted."""
    targets = request.spec.targets.values()
    return list(dict.fromkeys(name for one in targets for name in evidence(one, request)[1]))


def direct_columns(spec: ir.Spec) -> list[ir.Field]:
    """The tables' columns that the model reads without a parameter in between."""
    groups = (spec.lets, spec.functions, spec.indicators, spec.parts, spec.strategies)
    owners: list[ir.Record] = [owner for group in groups for owner in group.values()]
    owners += spec.persons.values()
    owners += filter(None, [spec.header.people, spec.budget])
    records = (record for owner in owners for record in ir.descendants(owner))
    fields = (r for r in records if isinstance(r, ir.Field) and not r.owner.local)
    return list({ir.formula_text(f): f for f in fields if f.owner.name in spec.tables}.values())


def picked_columns(person: ir.Person, spec: ir.Spec) -> list[ir.Field]:
    """The tables' columns that are read at the label which a person picks, as in `t.age[id: who]`."""
    found = {
        ir.formula_text(record.base): record.base
        for record in spec.records()
        if isinstance(record, ir.Select) and isinstance(record.base, ir.Field)
        if record.base.owner.name in spec.tables and person.name in ir.names_used(record.keys)
    }
    return list(found.values()) if person.distribution.name == "pick" else []


def lets_of_individuals(spec: ir.Spec) -> set[str]:
    """The `let`s that read a person, by whatever steps, and so have no one value."""
    declared: dict[str, ir.Record] = {**spec.lets, **spec.functions}

    def read(name: str) -> list[str]:
        return [*ir.names_used([declared[name]])] if name in declared else []

    found = set(spec.persons)
    for name in inputs_first(spec.lets if found else (), read, str):
        found |= set() if found.isdisjoint(read(name)) else {name}
    return found & spec.lets.keys()


def undoes(later: ir.Change, earlier: ir.Change) -> bool:
    """Whether a change replaces an earlier one's value, which `price = price * 2` does not."""
    if later.name != earlier.name or not (later.formula and earlier.formula):
        return False
    first, second = (ir.arguments_text(change.keys) for change in (earlier, later))
    reads = (record.name for record in ir.descendants(later.formula) if isinstance(record, ir.Name))
    return (first == second or not (first and second)) and later.name not in reads


def is_overridden(scenario: ir.Scenario, request: Request) -> bool:
    """Whether the request's own changes, which come last, undo any of a scenario's."""
    return any(undoes(later, earlier) for later in request.changes for earlier in scenario.changes)
