"""What a formula reads, through all the values and arguments in between."""

from collections.abc import Collection, Iterator
from functools import cached_property

from modelspec import ir
from modelspec.results.request import Request


class Dependencies:
    """Follows the names in a spec's formulas to their definitions."""

    def __init__(self, request: Request) -> None:
        self.request, self.spec = request, request.spec
        self.bodies: list[ir.Record] = [*self.spec.strategies.values(), *self.spec.parts.values()]

    @cached_property
    def _locals(self) -> dict[str, list[ir.Record]]:
        """All that an argument or a local value of each name could stand for."""
        spec, found = self.spec, dict[str, list[ir.Record]]()
        owners = (
            *self.bodies,
            *spec.functions.values(),
            *spec.lets.values(),
            *spec.indicators.values(),
        )
        for record in (record for owner in owners for record in ir.descendants(owner)):
            meanings: list[tuple[str, ir.Record | None]] = []
            if isinstance(record, ir.Jump) or (isinstance(record, ir.Call) and not record.builtin):
                meanings = [(argument.name, argument.value) for argument in record.arguments]
            elif isinstance(record, ir.Formal):
                meanings = [(record.name, record.default)]
            elif isinstance(record, ir.Body | ir.Markov):
                meanings = [(let.name, let.formula) for let in record.lets]
            for name, meaning in meanings:
                found.setdefault(name, []).extend([meaning] if meaning else [])
        return found

    def behind(self, *records: ir.Record, stop: Collection[str] = ()) -> Iterator[ir.Record]:
        """These records, and those of all the values that they read, except past those in `stop`."""
        spec, pending, seen = self.spec, list(records), {(name, False) for name in stop}
        while pending:
            for record in ir.descendants(pending.pop()):
                yield record
                if isinstance(record, ir.Name) and (key := (record.name, record.local)) not in seen:
                    seen.add(key)
                    pending += (
                        self._locals.get(record.name, [])
                        if record.local
                        else self._defining(record.name)
                    )
                elif (
                    isinstance(record, ir.Call)
                    and not record.builtin
                    and (record.function, False) not in seen
                ):
                    seen.add((record.function, False))
                    pending.append(spec.functions[record.function].formula)

    def _defining(self, name: str) -> list[ir.Record]:
        spec = self.spec
        if value := spec.lets.get(name) or spec.indicators.get(name):
            return [value.formula]
        param, changes = (
            spec.params.get(name),
            [c.formula for c in self.request.changes if c.name == name],
        )
        written = param and (param.base or param.distribution)
        return [written, *changes] if written else []

    def names_behind(self, *records: ir.Record) -> set[str]:
        return {r.name for r in self.behind(*records) if isinstance(r, ir.Name) and not r.local}
